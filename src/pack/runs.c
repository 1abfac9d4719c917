/* Divides the items into runs: the layout's sections, or else the input's own Media rows. */
#include "pack/job.h"

#include "base/text.h"
#include "cab/cabset.h"

#include <string.h>

static bool keeps_media(const struct job *job)
{
    const struct model *model = &job->package.model;
    if (job->is_append || job->layout->sections.count || !model->media.count)
        return job->is_append;
    /* A package with no files and no cabinet yet says nothing about where files should go. */
    return model->files.count || !job->items.count ||
           model->media.at[model->media.count - 1].cabinet;
}

static bool section_takes(const struct layout_section *section, const struct item *item)
{
    return !section->files.list.count || patterns_match(&section->files, item->path, false);
}

static bool assign_to_sections(struct job *job, struct error *err)
{
    const struct layout *layout = job->layout;
    size_t count = GREATER(layout->sections.count, 1);
    for (size_t i = 0; i < count; i++) {
        struct run run = {.rules = layout->sections.count ? layout->sections.at[i]
                                                          : layout->default_section};
        if (!VEC_PUSH(&job->runs, run, err))
            return false;
    }
    for (size_t i = 0; i < job->items.count; i++) {
        struct item *item = &job->items.at[i];
        while (item->run < count && !section_takes(&job->runs.at[item->run].rules, item))
            item->run++;
        if (item->run < count)
            item->is_loose = !job->runs.at[item->run].rules.cabinet.text;
        else
            observer_say(
                job->observer, SEVERITY_ERROR, "no-section", job->runs.at[count - 1].rules.place,
                "add it to a section's Files, end with a section without Files, or Exclude it",
                "no [Media] section takes %s", item->path);
    }
    return observer_no_errors(job->observer, err);
}

/* A run for each Media row, or for each chain of rows that split files join. */
static bool list_old_runs(struct job *job, size_t *run_of, struct error *err)
{
    const struct package *package = &job->package;
    for (size_t i = 0; i < package->model.media.count; i++) {
        if (i == 0 || !package->media[i].continues_previous) {
            struct run run = {.rules = job->layout->default_section, .old_first = i};
            run.rules.place = job->input;
            if (!VEC_PUSH(&job->runs, run, err))
                return false;
        }
        run_of[i] = job->runs.count - 1;
        job->runs.at[run_of[i]].old_count++;
    }
    for (size_t i = 0; i < package->model.media.count; i++) {
        struct run *run = &job->runs.at[run_of[i]];
        const struct blob *cabinet = package->media[i].cabinet;
        if (run->old_count > 1)
            run->rules.max_cabinet_size =
                GREATER(GREATER(run->rules.max_cabinet_size, LAYOUT_SMALLEST_CABINET),
                        cabinet ? cabinet->size : 0);
    }
    return true;
}

static bool assign_to_old_rows(struct job *job, struct error *err)
{
    const struct model *model = &job->package.model;
    if (!model->media.count)
        return true;
    size_t *run_of = mem_new(model->media.count, sizeof *run_of, err),
           last = model->media.count - 1;
    bool ok = run_of && list_old_runs(job, run_of, err);
    for (size_t i = 0; ok && i < model->files.count; i++)
        if (job->is_gone[i] && model->files.at[i].is_compressed)
            job->runs.at[run_of[LESSER(model->files.at[i].media, last)]].has_lost_files = true;
    for (size_t i = 0; ok && i < job->items.count; i++) {
        struct item *item = &job->items.at[i];
        const struct model_file *old = item->old == NO_INDEX ? NULL : &model->files.at[item->old];
        size_t medium = old ? LESSER(old->media, last) : last;
        item->run = run_of[medium];
        item->is_loose = !model->media.at[medium].cabinet || (old && !old->is_compressed);
    }
    free(run_of);
    return ok;
}

bool job_assign_runs(struct job *job, struct error *err)
{
    return keeps_media(job) ? assign_to_old_rows(job, err) : assign_to_sections(job, err);
}

static bool names_a_cabinet(const struct model *model, const char *name)
{
    for (size_t i = 0; i < model->media.count; i++)
        if (model->media.at[i].cabinet && text_same_caseless(model->media.at[i].cabinet, name))
            return true;
    return false;
}

/* The layout's last section gives the rules of an update, and its name if that is still free. */
static struct layout_section update_rules(const struct job *job)
{
    const struct layout *layout = job->layout;
    const struct model *model = &job->package.model;
    struct layout_section rules = layout->default_section;
    for (size_t i = 0; i < model->media.count; i++)
        if (model->media.at[i].cabinet)
            rules.is_embedded = model->media.at[i].is_embedded;
    const struct layout_section *last =
        layout->sections.count ? &layout->sections.at[layout->sections.count - 1] : NULL;
    if (last)
        rules.level = last->level;
    if (job->request->patch_id) {
        rules.cabinet.text = "P{n}.cab";
        rules.is_embedded = true;
    } else if (last && last->cabinet.text) {
        rules.place = last->place;
        rules.max_cabinet_size = last->max_cabinet_size;
        rules.reserve = last->reserve;
        rules.split = last->split;
        rules.is_embedded = last->has_cabinet_key ? last->is_embedded : rules.is_embedded;
        if (!names_a_cabinet(model, last->cabinet.text))
            rules.cabinet = last->cabinet;
    }
    return rules;
}

static bool move_changes_to_update(struct job *job, struct error *err)
{
    const struct package *package = &job->package;
    for (size_t i = 0; i < job->runs.count; i++)
        job->runs.at[i].is_carried = true;
    for (size_t i = 0; i < package->model.media.count && package->model.files.count; i++)
        if (package->model.media.at[i].cabinet && !package->media[i].is_readable)
            observer_say(
                job->observer, job->request->patch_id ? SEVERITY_WARNING : SEVERITY_ERROR,
                "old-cabinet-missing", package->model.media.at[i].cabinet,
                "put the released cabinet beside the input", "it is missing or damaged, so %s",
                job->request->patch_id ? "each of its files that has no hash counts as changed"
                                       : "nothing can be appended to it");
    size_t moved = 0;
    for (size_t i = 0; i < job->items.count; i++) {
        struct item *item = &job->items.at[i];
        if (!item->is_same) {
            item->run = job->runs.count;
            item->is_loose = false;
            moved++;
        }
    }
    if (!moved && job->request->patch_id)
        observer_say(job->observer, SEVERITY_WARNING, "empty-patch", job->request->source,
                     "check that it holds the new files",
                     "no file differs from the package's, so there is no patch cabinet");
    return observer_no_errors(job->observer, err) &&
           (!moved || VEC_PUSH(&job->runs, (struct run){.rules = update_rules(job)}, err));
}

static int compare_items(const void *left, const void *right)
{
    const struct item *a = left, *b = right;
    return a->run != b->run ? ORDER(a->run, b->run) : ORDER(a->rank, b->rank);
}

/* Its cabinets must hold the same files, and in the order that the rows now give. */
static bool can_carry(const struct job *job, const struct run *run)
{
    const struct package *package = &job->package;
    if (!run->old_count || run->has_lost_files || job->request->clean ||
        job->layout->level != LEVEL_UNSET)
        return false;
    for (size_t i = 0; i < run->old_count; i++)
        if (!package->media[run->old_first + i].is_readable)
            return false;
    const struct cabset_member *before = NULL;
    for (size_t i = run->first; i < run->end; i++) {
        const struct item *item = &job->items.at[i];
        if (item->is_loose)
            continue;
        const struct cabset_member *member =
            item->is_same ? package->files[item->old].member : NULL;
        if (!member || !member->is_whole || strcmp(member->name, item->row->key) != 0 ||
            member->cabinet != package->model.files.at[item->old].media ||
            (before && before->cabinet == member->cabinet && before >= member))
            return false;
        before = member;
    }
    return true;
}

bool job_settle_runs(struct job *job, struct error *err)
{
    if (job->is_append && !move_changes_to_update(job, err))
        return false;
    mem_sort(job->items.at, job->items.count, sizeof *job->items.at, compare_items);
    size_t at = 0;
    for (size_t i = 0; i < job->runs.count; i++) {
        struct run *run = &job->runs.at[i];
        run->first = at;
        while (at < job->items.count && job->items.at[at].run == i)
            at++;
        run->end = at;
        run->is_carried = run->is_carried || can_carry(job, run);
        if (run->rules.level == LEVEL_UNSET)
            run->rules.level =
                job->layout->level == LEVEL_UNSET ? LEVEL_DEFAULT : job->layout->level;
        if (run->first == run->end && !run->old_count && job->layout->sections.count)
            observer_say(job->observer, SEVERITY_WARNING, "empty-section", run->rules.place,
                         "check its Files, and those of the sections before it",
                         "this [Media] section takes no file, so it gets no cabinet and no row");
    }
    return true;
}
