/* Files that have no source come out of the old media, into the spool. */
#include "pack/job.h"

struct unpacking {
    struct spool *spool;
    struct source_file **source_of; /* for each file of the input's model */
};

static bool do_nothing(void *context, size_t file, unsigned thread, struct error *err)
{
    (void)context, (void)file, (void)thread, (void)err;
    return true;
}

/* The size counts up as the bytes arrive. */
static bool spool_piece(void *context, size_t file, unsigned thread, const uint8_t *data,
                        size_t size, struct error *err)
{
    (void)thread;
    const struct unpacking *unpacking = context;
    struct source_file *source = unpacking->source_of[file];
    source->stat.size += size;
    return spool_write(unpacking->spool, source->offset + source->stat.size - size, data, size,
                       err);
}

static bool needs_bytes(const struct job *job, const struct item *item)
{
    if (!item->is_kept || !job->package.files[item->old].is_present)
        return false;
    return item->is_loose ? !job->package.files[item->old].loose_path
                          : !job->runs.at[item->run].is_carried;
}

bool job_unpack_kept(struct job *job, struct error *err)
{
    if (job->missing_files != MISSING_KEEP)
        return true;
    size_t count = job->package.model.files.count;
    struct unpacking unpacking = {.spool = job->spool};
    bool *wanted = mem_new(count, sizeof *wanted, err);
    bool ok = wanted && (unpacking.source_of = mem_new(count, sizeof(struct source_file *), err));
    for (size_t i = 0; ok && i < job->items.count; i++) {
        struct item *item = &job->items.at[i];
        if (!needs_bytes(job, item))
            continue;
        struct source_file *source = arena_new(job->arena, 1, sizeof *source, err);
        ok = source != NULL;
        if (ok)
            *source = (struct source_file){item->path, item->path, .spool = job->spool,
                                           .offset = spool_reserve(job->spool, item->size)};
        item->source = unpacking.source_of[item->old] = source;
        wanted[item->old] = true;
    }
    const struct package_visitor visitor = {do_nothing, spool_piece, do_nothing, &unpacking, false};
    ok = ok && package_read(&job->package, wanted, &visitor, job->pool, err);
    free(wanted);
    free(unpacking.source_of);
    return ok;
}
