/* Delivers uncompressed files, to where the installer will look for them. */
#include "pack/delivery.h"

#include "base/findings.h"

struct copying {
    struct delivery *delivery;
    const struct media *media;
    const struct package *input;
    struct outputs *outputs;
    struct map written; /* each path so far, to its file, since rows may share one */
};

static bool copy_source(struct outputs *outputs, const struct source_file *source, const char *path,
                        struct error *err)
{
    struct os_stat there;
    const char *location = arena_path(outputs->arena, outputs->target->output, path, err);
    if (!location || !os_stat(location, &there, err))
        return false;
    if (target_is_in_place(outputs->target) && os_same_file(&there, &source->stat))
        return outputs_leave(outputs, path, err);
    struct source_reader reader = {0};
    bool ok = source_open(&reader, source, err) &&
              outputs_put(outputs, path, &reader.blob, NULL, err) && source_finish(&reader, err);
    source_abandon(&reader);
    return ok;
}

static bool copy_kept(const struct copying *c, const char *old_path, const char *path,
                      struct error *err)
{
    const char *location = arena_path(c->outputs->arena, c->input->directory, old_path, err);
    const struct blob *blob = location ? blob_of_file(c->outputs->arena, location, err) : NULL;
    return blob && outputs_put(c->outputs, path, blob, NULL, err);
}

static bool deliver(struct copying *c, size_t index, struct error *err)
{
    const struct target *target = c->outputs->target;
    const struct placed_file *at = &c->media->files[index];
    const struct media_row *row = &c->media->rows.at[at->media_row];
    const char *old_path =
        at->file->old == NO_INDEX ? NULL : c->input->files[at->file->old].loose_path;
    bool in_place = target_is_in_place(target);
    bool stays = in_place && old_path && at->content->equals_input && !target->disk_directory;
    const char *path =
        stays ? old_path
              : target_path(target, row->disk, at->file->row->loose_path,
                            in_place || row->old ? old_path : NULL, c->outputs->arena, err);
    if (!path)
        return false;
    size_t other = map_get(&c->written, map_key_caseless(path));
    if (other != NO_INDEX && contents_agree(c->media->files[other].content, at->content))
        return true;
    c->delivery->rows[at->media_row].loose_size += at->file->size;
    c->delivery->differs_from_input |= !at->content->equals_input;
    return map_put(&c->written, map_key_caseless(path), index, err) &&
           (stays        ? outputs_leave(c->outputs, path, err)
            : at->source ? copy_source(c->outputs, at->source, path, err)
                         : !old_path || copy_kept(c, old_path, path, err));
}

bool deliver_loose_files(struct delivery *delivery, const struct media *media,
                         const struct package *input, struct outputs *outputs,
                         struct observer *observer, struct error *err)
{
    uint64_t done = 0, total = 0;
    for (size_t i = 0; i < media->file_count; i++)
        total += media->files[i].is_loose ? media->files[i].file->size : 0;
    struct copying c = {delivery, media, input, outputs, {0}};
    bool ok = true;
    for (size_t i = 0; ok && i < media->file_count; i++)
        if (media->files[i].is_loose)
            ok = deliver(&c, i, err) &&
                 observer_progress(observer, "copying", done += media->files[i].file->size, total,
                                   err);
    if (ok && c.written.count && db_word_count(input->db) == DB_UNKNOWN)
        finding_tell(observer, FIND_NOT_COMPRESSED, NULL,
                     "uncompressed files follow the Directory tree, so the package must not be "
                     "marked compressed");
    map_free(&c.written);
    return ok;
}
