/* Removes what the previous run wrote and this one does not, and leaves the state for the next. */
#include "pack/job.h"

#include "pack/encoder.h"
#include "pack/holders.h"

bool job_inherit_cabinet(struct job *job, const char *name, const char *path, bool is_stream,
                         struct error *err)
{
    const struct state *old = &job->cache.state;
    const struct state_cabinet *cabinet = cache_cabinet(&job->cache, name, path, is_stream);
    if (!cabinet)
        return true;
    if (!job->inherited &&
        !(job->inherited = mem_new(old->cabinets.count, sizeof *job->inherited, err)))
        return false;
    job->inherited[cabinet - old->cabinets.at] = job->state.cabinets.count + 1;
    return VEC_PUSH(&job->state.cabinets, *cabinet, err);
}

/* A cabinet that stayed in place can still serve a later rebuild. */
static bool inherit_folders(struct job *job, struct error *err)
{
    const struct state *old = &job->cache.state;
    for (size_t i = 0; job->inherited && i < old->folders.count; i++) {
        const struct state_folder *folder = &old->folders.at[i];
        bool stays = true;
        for (size_t k = 0; stays && k < folder->chunk_count; k++)
            stays =
                folder->chunks[k].cabinet != NO_INDEX && job->inherited[folder->chunks[k].cabinet];
        for (size_t k = 0; stays && k < folder->chunk_count; k++)
            folder->chunks[k].cabinet = job->inherited[folder->chunks[k].cabinet] - 1;
        if (stays && !VEC_PUSH(&job->state.folders, *folder, err))
            return false;
    }
    return true;
}

static bool list_content(struct job *job, struct error *err)
{
    bool ok = true;
    for (size_t i = 0; ok && i < job->items.count; i++) {
        const struct item *item = &job->items.at[i];
        if (item->is_known)
            ok = VEC_PUSH(&job->state.files,
                          ((struct state_file){item->path, item->size, item->stamp, item->holder,
                                               item->facts}),
                          err);
    }
    for (size_t i = 0; ok && i < job->folders.count; i++)
        if (job->folders.at[i]->size)
            ok = VEC_PUSH(&job->state.folders, job->folders.at[i]->record, err);
    return ok && inherit_folders(job, err);
}

static bool add_path(struct map *paths, const char *path, struct error *err)
{
    return !path || map_put(paths, map_key(path), 0, err);
}

/* In place, the directory may hold other packages, so only this one's old media are stale. */
static bool list_old_media(const struct job *job, struct map *paths, struct error *err)
{
    const struct package *package = &job->package;
    bool ok = true;
    for (size_t i = 0; ok && i < package->model.media.count; i++)
        ok = add_path(paths, package->media[i].path, err);
    for (size_t i = 0; ok && i < package->model.files.count; i++)
        ok = add_path(paths, package->files[i].loose_path, err);
    return ok;
}

/* Where the file system ignores case, an old spelling leads to the file that now has the name. */
static bool is_respelled(const struct job *job, const char *path, const struct os_stat *stat)
{
    size_t at = map_get(&job->output_names, map_key_caseless(path));
    struct os_stat other;
    struct error absent;
    return at != NO_INDEX && os_stat(job->outcome->outputs.at[at], &other, &absent) &&
           os_same_file(stat, &other);
}

static bool remove_if_ours(struct job *job, const struct state_output *output, struct error *err)
{
    struct os_stat stat;
    bool is_ours;
    const char *location = arena_path(job->arena, job->output, output->path, err);
    if (!location || !os_stat(location, &stat, err) ||
        !cache_is_ours(&job->cache, output, &is_ours, err))
        return false;
    if (is_ours)
        return publish_is_protected(job->publish, &stat) ||
               is_respelled(job, output->path, &stat) ||
               publish_remove(job->publish, output->path, err);
    if (stat.kind != OS_ABSENT)
        observer_say(
            job->observer, SEVERITY_WARNING, "stale-file-kept", location,
            "remove it if you do not need it",
            "it is no longer part of the output, but it is not as cabgen wrote it, so it stays");
    return true;
}

static bool remove_stale_outputs(struct job *job, struct error *err)
{
    const struct state *old = &job->cache.state;
    struct map current = {0}, old_media = {0};
    bool ok = !job->in_place || list_old_media(job, &old_media, err);
    for (size_t i = 0; ok && i < job->state.outputs.count; i++)
        ok = add_path(&current, job->state.outputs.at[i].path, err);
    for (size_t i = 0; ok && i < old->outputs.count; i++) {
        struct hash key = map_key(old->outputs.at[i].path);
        if (map_get(&current, key) == NO_INDEX &&
            (!job->in_place || map_get(&old_media, key) != NO_INDEX))
            ok = remove_if_ours(job, &old->outputs.at[i], err);
    }
    map_free(&current);
    map_free(&old_media);
    return ok;
}

bool job_record(struct job *job, struct error *err)
{
    struct buf bytes = {0};
    const struct blob *blob;
    bool ok = remove_stale_outputs(job, err) && (!job->in_place || holders_of_output(job, err)) &&
              list_content(job, err) && state_render(&job->state, &bytes, err) &&
              (blob = blob_of_memory(job->arena, STATE_NAME, bytes.data, bytes.size, err)) &&
              publish_put(job->publish, STATE_NAME, blob, NULL, err);
    buf_free(&bytes);
    return ok;
}
