#include "pack/stale.h"

#include "base/findings.h"

static bool add_path(struct map *paths, const char *path, struct error *err)
{
    return !path || map_put(paths, map_key(path), 0, err);
}

/* In place, the directory may hold other packages, so only this one's old media are stale. */
static bool list_old_media(const struct package *package, struct map *paths, struct error *err)
{
    bool ok = true;
    for (size_t i = 0; ok && i < package->model.media.count; i++)
        ok = add_path(paths, package->media[i].path, err);
    for (size_t i = 0; ok && i < package->model.files.count; i++)
        ok = add_path(paths, package->files[i].loose_path, err);
    return ok;
}

/* Where the file system ignores case, an old spelling leads to the file that now has the name. */
static bool is_respelled(const struct outputs *outputs, const char *path,
                         const struct os_stat *stat)
{
    size_t at = map_get(&outputs->names, map_key_caseless(path));
    struct os_stat other;
    struct error absent;
    return at != NO_INDEX && os_stat(outputs->locations.at[at], &other, &absent) &&
           os_same_file(stat, &other);
}

static bool remove_if_ours(const struct outputs *outputs, const struct state_output *output,
                           struct observer *observer, struct error *err)
{
    struct os_stat stat;
    bool is_ours;
    const char *location = arena_path(outputs->arena, outputs->target->output, output->path, err);
    if (!location || !os_stat(location, &stat, err) ||
        !cache_is_ours(outputs->previous, output, &is_ours, err))
        return false;
    if (is_ours)
        return publish_is_protected(outputs->publish, &stat) ||
               is_respelled(outputs, output->path, &stat) ||
               publish_remove(outputs->publish, output->path, err);
    if (stat.kind != OS_ABSENT)
        finding_tell(
            observer, FIND_STALE_FILE_KEPT, location,
            "it is no longer part of the output, but it is not as cabgen wrote it, so it stays");
    return true;
}

bool stale_remove(const struct outputs *outputs, const struct package *input,
                  struct observer *observer, struct error *err)
{
    const struct state *old = &outputs->previous->state;
    struct map current = {0}, old_media = {0};
    bool ok = !target_is_in_place(outputs->target) || list_old_media(input, &old_media, err);
    for (size_t i = 0; ok && i < outputs->own.count; i++)
        ok = add_path(&current, outputs->own.at[i].path, err);
    for (size_t i = 0; ok && i < old->outputs.count; i++) {
        struct hash key = map_key(old->outputs.at[i].path);
        if (map_get(&current, key) == NO_INDEX &&
            (!target_is_in_place(outputs->target) || map_get(&old_media, key) != NO_INDEX))
            ok = remove_if_ours(outputs, &old->outputs.at[i], observer, err);
    }
    map_free(&current);
    map_free(&old_media);
    return ok;
}
