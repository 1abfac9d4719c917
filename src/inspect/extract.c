/* extract: the source tree of a package, in the form that pack reads back. */
#include "base/os_write.h"
#include "inspect/destination.h"

struct extraction {
    const struct subject *subject;
    struct os_tree tree;
    struct destination *destinations;
    struct os_tree_file *drafts; /* one for each thread */
    bool *wanted, *is_written;
    struct arena arena;
};

static bool begin_file(void *context, size_t file, unsigned thread, struct error *err)
{
    const struct extraction *job = context;
    os_tree_abandon(&job->drafts[thread]); /* the one before may have met damage */
    return os_tree_create(&job->drafts[thread], job->tree, job->destinations[file].path, thread,
                          err);
}

static bool write_file(void *context, size_t file, unsigned thread, const uint8_t *data,
                       size_t size, struct error *err)
{
    (void)file;
    return os_tree_append(&((const struct extraction *)context)->drafts[thread], data, size, err);
}

static bool end_file(void *context, size_t file, unsigned thread, struct error *err)
{
    const struct extraction *job = context;
    job->is_written[file] =
        os_tree_finish(&job->drafts[thread], job->subject->package.files[file].modified_s, err);
    return job->is_written[file];
}

static bool write_files(struct extraction *job, struct error *err)
{
    const struct subject *subject = job->subject;
    size_t count = subject->model->files.count, threads = pool_threads(subject->pool);
    job->destinations = arena_new(&job->arena, count, sizeof *job->destinations, err);
    job->drafts = arena_new(&job->arena, threads, sizeof *job->drafts, err);
    job->wanted = arena_new(&job->arena, count, sizeof *job->wanted, err);
    job->is_written = arena_new(&job->arena, count, sizeof *job->is_written, err);
    if (!job->destinations || !job->drafts || !job->wanted || !job->is_written ||
        !destinations_choose(subject, job->tree, job->destinations, &job->arena, err) ||
        !observer_may_publish(subject->observer, err))
        return false;
    for (size_t i = 0; i < count; i++)
        job->wanted[i] = job->destinations[i].path && job->destinations[i].twin == i;
    struct package_visitor visitor = {begin_file, write_file, end_file, job, .skips_damage = true};
    bool ok = package_read(&subject->package, job->wanted, &visitor, subject->pool, err);
    for (size_t i = 0; i < threads; i++)
        os_tree_abandon(&job->drafts[i]);
    return ok;
}

static void tell_of_loss(const struct subject *subject, size_t index)
{
    const struct model_file *file = &subject->model->files.at[index];
    const struct package_file *found = &subject->package.files[index];
    struct place_text place = place_of_file(subject, index);
    if (!file->is_compressed) {
        finding_tell(subject->observer, FIND_NOT_EXTRACTED, place.text,
                     "the loose file %s is missing", file->loose_path);
    } else if (file->media == NO_INDEX || !subject->model->media.at[file->media].cabinet) {
        finding_tell(subject->observer, FIND_NOT_EXTRACTED, place.text,
                     "no Media row names a cabinet for it");
    } else {
        const struct package_medium *medium = &subject->package.media[file->media];
        const char *fault = !medium->cabinet                            ? "is missing"
                            : !medium->is_readable || found->is_present ? "is damaged"
                            : found->member                             ? "holds only a part of it"
                                                                        : "does not hold it";
        finding_tell(subject->observer, FIND_NOT_EXTRACTED, place.text, "%s %s",
                     place_of_cabinet(subject, file->media).text, fault);
    }
}

/* Without tables, nothing tells which files a cabinet that cannot be read would have held. */
static void tell_of_gaps(const struct subject *subject)
{
    for (size_t i = 0; subject->package.is_bare && i < subject->model->media.count; i++)
        if (!subject->package.media[i].is_readable)
            finding_tell(subject->observer, FIND_NOT_EXTRACTED, place_of_cabinet(subject, i).text,
                         "it is %s", subject->package.media[i].cabinet ? "damaged" : "missing");
}

static bool sum_up(const struct extraction *job, struct outcome *outcome, struct error *err)
{
    if (!subject_describe(job->subject, outcome, err))
        return false;
    tell_of_gaps(job->subject);
    for (size_t i = 0; i < outcome->files.count; i++) {
        const struct destination *destination = &job->destinations[i];
        outcome->outputs_written += job->is_written[i];
        if (!destination->path || !job->is_written[destination->twin]) {
            tell_of_loss(job->subject, i);
            continue;
        }
        outcome->files.at[i].path = arena_text(&outcome->arena, destination->path, err);
        if (!outcome->files.at[i].path)
            return false;
    }
    return true;
}

static bool warn_of_disputes(const struct subject *subject, struct error *err)
{
    if (!cabset_compare_readings(subject->set, subject->pool, err))
        return false;
    struct finding row = finding_of(FIND_LZX_AMBIGUOUS);
    row.remedy = "compare it with the original";
    for (size_t i = 0; i < subject->set->chains.count; i++) {
        const struct cabset_member *member = subject->set->chains.at[i].disputed;
        if (member)
            finding_tell_as(subject->observer, row, place_of_cabinet(subject, member->cabinet).text,
                            "Microsoft's LZX decoder expands %s to other bytes than these",
                            member->name);
    }
    return true;
}

bool inspect_extract(const struct inspect_request *request, struct outcome *outcome,
                     struct observer *observer, struct error *err)
{
    *outcome = (struct outcome){0};
    struct subject subject;
    struct extraction job = {.subject = &subject, .tree = {-1, request->target}};
    unsigned made = 0;
    bool ok = subject_open(&subject, request, observer, err) &&
              cabset_survey(subject.set, subject.pool, err) && warn_of_disputes(&subject, err) &&
              os_make_directories(request->target, &made, err);
    if (ok)
        job.tree.fd = os_open_directory(request->target, err);
    ok = job.tree.fd >= 0 && write_files(&job, err) && sum_up(&job, outcome, err);
    os_close(job.tree.fd);
    if (!ok)
        os_prune_directories(request->target, made);
    arena_free(&job.arena);
    subject_close(&subject);
    return ok;
}
