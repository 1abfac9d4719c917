/* Reads every packed byte once, for the facts that the tables state about it. */
#include "inspect/checks.h"

#include "base/spill_buffer.h"

enum { MAGIC_SIZE = 4 };

/* A file that may have a version is held, since finding that takes random access. */
struct examiner {
    struct meta_digest *digest;
    struct spill_buffer spill;
    enum { UNDECIDED, STREAMING, HOLDING } mode;
};

struct gathering {
    const struct subject *subject;
    struct evidence *evidence;
    struct examiner *examiners; /* one for each thread */
    bool *wanted;
    char **damage; /* for each run, why it cannot be expanded, or NULL */
    struct arena arena;
};

static bool begin_file(void *context, size_t file, unsigned thread, struct error *err)
{
    const struct gathering *job = context;
    struct examiner *examiner = &job->examiners[thread];
    examiner->mode = UNDECIDED;
    spill_begin(&examiner->spill, job->subject->model->files.at[file].key);
    if (!examiner->digest)
        examiner->digest = meta_digest_new(err);
    return examiner->digest != NULL;
}

static bool digest_piece(void *context, const void *data, size_t size, struct error *err)
{
    (void)err;
    meta_digest_add(context, data, size);
    return true;
}

static bool take_piece(void *context, size_t file, unsigned thread, const uint8_t *data,
                       size_t size, struct error *err)
{
    const struct gathering *job = context;
    struct examiner *examiner = &job->examiners[thread];
    const struct evidence *evidence = &job->evidence[file];
    if (examiner->mode == UNDECIDED) {
        bool may_have_version = size < MAGIC_SIZE || meta_is_worth_probing(data, size);
        examiner->mode = may_have_version && !job->subject->package.is_bare ? HOLDING : STREAMING;
        if (examiner->mode == STREAMING)
            meta_digest_begin(examiner->digest, &evidence->facts, evidence->hash_row != NO_INDEX);
    }
    return examiner->mode == HOLDING ? spill_add(&examiner->spill, data, size, err)
                                     : digest_piece(examiner->digest, data, size, err);
}

struct replay {
    struct meta_digest *digest;
    struct pool *pool;
    unsigned thread;
};

static bool replay_piece(void *context, const void *data, size_t size, struct error *err)
{
    const struct replay *replay = context;
    return digest_piece(replay->digest, data, size, err) &&
           pool_go_on(replay->pool, replay->thread, 0, err);
}

static bool end_file(void *context, size_t file, unsigned thread, struct error *err)
{
    const struct gathering *job = context;
    const struct examiner *examiner = &job->examiners[thread];
    struct evidence *evidence = &job->evidence[file];
    if (examiner->mode != STREAMING) {
        const struct spill_buffer *spill = &examiner->spill;
        struct replay replay = {examiner->digest, job->subject->pool, thread};
        if (!meta_probe(&spill->blob, &evidence->facts, err))
            return false;
        meta_digest_begin(examiner->digest, &evidence->facts, evidence->hash_row != NO_INDEX);
        if (!spill_replay(spill, 0, spill->blob.size, (struct sink){replay_piece, &replay}, err))
            return false;
    }
    meta_digest_end(examiner->digest, &evidence->facts);
    evidence->is_read = true;
    return true;
}

static bool note_damage(void *context, size_t chain, struct error *err)
{
    const struct gathering *job = context;
    job->damage[chain] = mem_text(err->text, err);
    return job->damage[chain] != NULL;
}

static bool prepare(struct gathering *job, struct error *err)
{
    const struct subject *subject = job->subject;
    size_t count = subject->model->files.count;
    struct map hash_rows = {0};
    job->examiners =
        arena_new(&job->arena, pool_threads(subject->pool), sizeof *job->examiners, err);
    job->wanted = arena_new(&job->arena, count, sizeof *job->wanted, err);
    job->damage = arena_new(&job->arena, subject->set->chains.count, sizeof *job->damage, err);
    bool ok = job->examiners && job->wanted && job->damage &&
              index_by(table_named(subject, "MsiFileHash"), "File_", &hash_rows, err);
    for (size_t i = 0; ok && i < count; i++) {
        job->wanted[i] = !subject->package.is_bare || subject->request->source;
        job->evidence[i].hash_row = map_get(&hash_rows, map_key(subject->model->files.at[i].key));
    }
    map_free(&hash_rows);
    return ok;
}

/* Threads end in any order; findings keep that of the runs. */
static void tell_of_damage(const struct gathering *job)
{
    const struct subject *subject = job->subject;
    for (size_t i = 0; i < subject->set->chains.count; i++) {
        const struct folder_chain *chain = &subject->set->chains.at[i];
        if (job->damage[i] && !chain->faults[FAULT_LONG_BLOCK].is_set)
            finding_tell(subject->observer, FIND_CABINET_DAMAGED,
                         place_of_cabinet(subject, chain->cabinet).text, "in folder %u, %s",
                         chain->folder + 1U, job->damage[i]);
    }
}

bool gather_evidence(const struct subject *subject, struct evidence *evidence, struct error *err)
{
    struct gathering job = {.subject = subject, .evidence = evidence};
    struct package_visitor visitor = {begin_file, take_piece, end_file, .context = &job};
    bool ok = prepare(&job, err) && package_test(&subject->package, job.wanted, &visitor,
                                                 note_damage, subject->pool, err);
    if (ok)
        tell_of_damage(&job);
    for (size_t i = 0; job.damage && i < subject->set->chains.count; i++)
        free(job.damage[i]);
    for (size_t i = 0; job.examiners && i < pool_threads(subject->pool); i++) {
        meta_digest_free(job.examiners[i].digest);
        spill_free(&job.examiners[i].spill);
    }
    arena_free(&job.arena);
    return ok;
}
