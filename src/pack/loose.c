/* Uncompressed files, copied to where the installer will look for them. */
#include "pack/job.h"

#include "pack/output.h"

static bool are_one_file(const struct item *a, const struct item *b)
{
    return a->is_known && b->is_known ? hash_equal(a->facts.content, b->facts.content)
                                      : a->is_same && b->is_same;
}

static void tell_clash(struct job *job, const struct item *a, const struct item *b)
{
    int word_count = db_word_count(job->package.db);
    bool is_flat = word_count != DB_UNKNOWN && (word_count & WORD_COUNT_COMPRESSED);
    observer_say(job->observer, SEVERITY_ERROR, "loose-name-clash", b->path,
                 "put one of the two in a cabinet", "it and %s would both lie at %s%s", a->path,
                 a->row->loose_path,
                 is_flat ? ", since a compressed package has its uncompressed files at the root"
                         : "");
}

/* With a directory for each disk, the clash depends on the cuts; output_claim() then finds it. */
bool job_check_loose_names(struct job *job, struct error *err)
{
    struct map names = {0};
    bool ok = true;
    for (size_t i = 0; ok && !job->layout->disk_directory.text && i < job->items.count; i++) {
        const struct item *item = &job->items.at[i];
        if (!item->is_loose || job->runs.at[item->run].old_count)
            continue;
        struct hash key = map_key_caseless(item->row->loose_path);
        size_t other = map_get(&names, key);
        if (other != NO_INDEX && !are_one_file(&job->items.at[other], item))
            tell_clash(job, &job->items.at[other], item);
        ok = map_put(&names, key, i, err);
    }
    map_free(&names);
    return ok;
}

static bool copy_source(struct job *job, const struct item *item, const char *path,
                        struct error *err)
{
    struct os_stat target;
    const char *location = arena_path(job->arena, job->output, path, err);
    if (!location || !os_stat(location, &target, err))
        return false;
    if (job->in_place && os_same_file(&target, &item->source->stat))
        return output_leave(job, path, err);
    bool replaces_own = item->old != NO_INDEX && job->package.files[item->old].loose_path;
    if (!replaces_own && !output_refuse_foreign(job, path, err))
        return false;
    struct source_reader reader = {0};
    bool ok = source_open(&reader, item->source, err) &&
              output_put(job, path, &reader.blob, NULL, err) && source_finish(&reader, err);
    source_abandon(&reader);
    return ok;
}

static bool copy_kept(struct job *job, const char *old_path, const char *path, struct error *err)
{
    const char *location = arena_path(job->arena, job->package.directory, old_path, err);
    const struct blob *blob = location ? blob_of_file(job->arena, location, err) : NULL;
    return blob && output_put(job, path, blob, NULL, err);
}

/* `written` maps each path so far to its item, since rows may share one file. */
static bool deliver(struct job *job, size_t index, struct map *written, struct error *err)
{
    const struct item *item = &job->items.at[index];
    const char *old_path = item->old == NO_INDEX ? NULL : job->package.files[item->old].loose_path;
    bool stays = job->in_place && old_path && item->is_same && !job->layout->disk_directory.text;
    bool keeps_path = job->in_place || job->runs.at[item->run].old_count;
    const char *path = stays
                           ? old_path
                           : output_path(job, job->media.at[item->medium].disk,
                                         item->row->loose_path, keeps_path ? old_path : NULL, err);
    if (!path)
        return false;
    size_t other = map_get(written, map_key_caseless(path));
    if (other != NO_INDEX && are_one_file(&job->items.at[other], item))
        return true;
    job->deliveries[item->medium].loose_size += item->size;
    job->content_changed |= !item->is_same;
    return map_put(written, map_key_caseless(path), index, err) &&
           (stays          ? output_leave(job, path, err)
            : item->source ? copy_source(job, item, path, err)
                           : !old_path || copy_kept(job, old_path, path, err));
}

bool job_write_loose_files(struct job *job, struct error *err)
{
    uint64_t done = 0, total = 0;
    for (size_t i = 0; i < job->items.count; i++)
        total += job->items.at[i].is_loose ? job->items.at[i].size : 0;
    struct map written = {0};
    bool ok = true;
    for (size_t i = 0; ok && i < job->items.count; i++)
        if (job->items.at[i].is_loose)
            ok = deliver(job, i, &written, err) &&
                 observer_progress(job->observer, "copying", done += job->items.at[i].size, total,
                                   err);
    if (ok && written.count && db_word_count(job->package.db) == DB_UNKNOWN)
        observer_say(job->observer, SEVERITY_NOTE, "not-compressed", NULL,
                     "leave bit 1 of its Word Count clear",
                     "uncompressed files follow the Directory tree, so the package must not be "
                     "marked compressed");
    map_free(&written);
    return ok;
}
