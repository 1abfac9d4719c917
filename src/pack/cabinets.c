/* Delivers each cabinet: written anew, left as the previous run wrote it, or carried over. */
#include "pack/delivery.h"

struct shipping {
    const struct target *target;
    const struct media *media;
    const struct package *input;
    struct cache *cache;
    struct outputs *outputs;
    struct map input_by_name; /* the input's Media rows, by name_key() */

    /* For each row with a built cabinet: what the previous output has there, and what replaces it.
     */
    struct cache_found *previous;
    struct build_output *staging;
};

/* The names of streams are case-sensitive, and those of files are not. */
static struct hash name_key(const char *name, bool is_embedded)
{
    return is_embedded ? map_key(name) : map_key_caseless(name);
}

/* The name of the row's cabinet if it is a stream of the output, else NULL. */
static const char *stream_of(const struct shipping *s, const struct media_row *row)
{
    return row->is_embedded && target_has_streams(s->target) ? row->cabinet : NULL;
}

static const char *choose_path(const struct shipping *s, const struct media_row *row,
                               const struct package_medium *old, struct error *err)
{
    bool stays = old && (target_is_in_place(s->target) || row->old);
    return target_cabinet_path(s->target, row->disk, row->cabinet, row->is_embedded,
                               stays ? old->path : NULL, s->outputs->arena, err);
}

/* A copy in the previous output that the user has signed since is worth keeping. */
static bool copy_old(const struct shipping *s, const struct media_row *row,
                     const struct package_medium *old, struct delivered_row *delivered,
                     struct error *err)
{
    const char *path = choose_path(s, row, old, err);
    struct cache_found previous;
    bool is_signed_copy = false, is_written = false;
    bool ok = path && cache_find(s->cache, path, NULL, &previous, err) &&
              (previous.bare == previous.whole ||
               blob_compare(previous.bare, old->cabinet, &is_signed_copy, err)) &&
              (is_signed_copy ? outputs_leave(s->outputs, path, err)
                              : outputs_put(s->outputs, path, old->cabinet, &is_written, err));
    delivered->equals_previous = !is_written;
    if (ok && is_signed_copy)
        delivered->blob = previous.whole;
    return ok;
}

static bool carry(const struct shipping *s, size_t index, struct delivered_row *delivered,
                  struct error *err)
{
    const struct media_row *row = &s->media->rows.at[index];
    const struct package_medium *old = &s->input->media[index];
    delivered->equals_input = delivered->equals_previous = true;
    if (!old->cabinet)
        return true;
    delivered->size = old->cabinet->size;
    /* Of several rows that name one cabinet, the last delivers it. */
    if (map_get(&s->input_by_name, name_key(row->cabinet, row->is_embedded)) != index)
        return true;
    delivered->blob = old->cabinet;
    if (!target_is_in_place(s->target))
        return stream_of(s, row) || copy_old(s, row, old, delivered, err);
    delivered->inherited = cache_cabinet(
        s->cache, row->cabinet, old->path ? old->path : s->target->package_path, !old->path);
    return !old->path || outputs_leave(s->outputs, old->path, err);
}

static const struct package_medium *old_medium(const struct shipping *s,
                                               const struct media_row *row)
{
    size_t index = map_get(&s->input_by_name, name_key(row->cabinet, row->is_embedded));
    return index == NO_INDEX ? NULL : &s->input->media[index];
}

/* Settles the path of a built cabinet, and whether the builder must write it. */
static bool plan_built(const struct shipping *s, size_t index, struct delivered_row *delivered,
                       struct error *err)
{
    const struct media_row *row = &s->media->rows.at[index];
    const char *stream = stream_of(s, row), *path = choose_path(s, row, old_medium(s, row), err);
    struct cache_found *previous = &s->previous[index];
    if (!path || (!row->built->staged && !cache_find(s->cache, path, stream, previous, err)))
        return false;
    delivered->path = path;
    const struct state_cabinet *known = cache_cabinet(s->cache, row->cabinet, path, stream);
    /* Publishing compares whole files, and a stream or a signed cabinet is not one of those. */
    bool is_plain = !stream && previous->bare == previous->whole;
    if (!known || !previous->whole || !hash_equal(known->key, row->built->key))
        s->staging[index] = (struct build_output){row->built, .name = is_plain ? path : NULL};
    return true;
}

/* The cabinet as the output will have it; NULL on failure. */
static const struct blob *produce(const struct shipping *s, size_t index, const char *path,
                                  bool *is_new, struct error *err)
{
    const struct build_output *output = &s->staging[index];
    const struct cache_found *previous = &s->previous[index];
    *is_new = false;
    if (!output->cabinet)
        return previous->whole;
    const struct blob *blob = staged_blob(output->staged, err);
    if (output->name) {
        *is_new = staged_is_new(output->staged);
        return blob;
    }
    bool same = false;
    if (!blob || (previous->bare && !blob_compare(previous->bare, blob, &same, err)))
        return NULL;
    *is_new = !same;
    if (same)
        return previous->whole;
    bool is_stream = stream_of(s, &s->media->rows.at[index]);
    return is_stream || publish_put(s->outputs->publish, path, blob, NULL, err) ? blob : NULL;
}

static bool deliver_built(const struct shipping *s, size_t index, struct delivered_row *delivered,
                          struct error *err)
{
    const struct media_row *row = &s->media->rows.at[index];
    const struct package_medium *old = old_medium(s, row);
    const char *stream = stream_of(s, row), *path = delivered->path;
    if (!stream && !outputs_claim(s->outputs, path, err))
        return false;
    bool is_new = false;
    const struct blob *blob = produce(s, index, path, &is_new, err);
    if (!blob ||
        (old && old->cabinet && !blob_compare(blob, old->cabinet, &delivered->equals_input, err)))
        return false;
    delivered->blob = blob;
    delivered->size = blob->size;
    delivered->equals_previous =
        !is_new || (target_is_in_place(s->target) && stream && delivered->equals_input);
    if (stream)
        return delivered->equals_input || db_put_stream(s->input->db, stream, blob, err);
    const struct state_output output = {path, true, row->built->header_size,
                                        .hash = row->built->header};
    return outputs_list(s->outputs, output, is_new, err);
}

/* The streams of cabinets that the Media table no longer names. */
static bool remove_replaced_streams(const struct media *media, const struct package *input,
                                    struct error *err)
{
    struct map kept = {0};
    bool ok = true;
    for (size_t i = 0; ok && i < media->rows.count; i++)
        if (media->rows.at[i].cabinet && media->rows.at[i].is_embedded)
            ok = map_put(&kept, map_key(media->rows.at[i].cabinet), i, err);
    for (size_t i = 0; ok && i < input->model.media.count; i++) {
        const struct model_media *row = &input->model.media.at[i];
        if (!row->cabinet || !row->is_embedded)
            continue;
        const char *stream =
            input->media[i].cabinet ? row->cabinet : db_stream_like(input->db, row->cabinet);
        if (stream && map_get(&kept, map_key(stream)) == NO_INDEX)
            db_remove_stream(input->db, stream);
    }
    map_free(&kept);
    return ok;
}

bool deliver_cabinets(struct delivery *delivery, const struct media *media,
                      const struct package *input, struct cache *cache, struct outputs *outputs,
                      struct error *err)
{
    struct shipping s = {outputs->target, media, input, cache, .outputs = outputs};
    *delivery = (struct delivery){.rows = mem_new(media->rows.count, sizeof *delivery->rows, err)};
    bool ok = delivery->rows &&
              (s.previous = mem_new(media->rows.count, sizeof *s.previous, err)) &&
              (s.staging = mem_new(media->rows.count, sizeof *s.staging, err)) &&
              (!target_has_streams(s.target) || remove_replaced_streams(media, input, err));
    for (size_t i = 0; ok && i < input->model.media.count; i++) {
        const struct model_media *old = &input->model.media.at[i];
        ok = !old->cabinet ||
             map_put(&s.input_by_name, name_key(old->cabinet, old->is_embedded), i, err);
    }
    for (size_t i = 0; ok && i < media->rows.count; i++)
        ok = !media->rows.at[i].built || plan_built(&s, i, &delivery->rows[i], err);
    ok = ok &&
         builder_stage_last(media->builder, s.staging, media->rows.count, outputs->publish, err);
    for (size_t i = 0; ok && i < media->rows.count; i++) {
        const struct media_row *row = &media->rows.at[i];
        if (!row->cabinet)
            continue;
        ok = row->built ? deliver_built(&s, i, &delivery->rows[i], err)
                        : carry(&s, i, &delivery->rows[i], err);
        delivery->differs_from_input |= !delivery->rows[i].equals_input;
    }
    map_free(&s.input_by_name);
    free(s.previous);
    free(s.staging);
    return ok;
}
