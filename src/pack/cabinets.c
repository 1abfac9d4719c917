/* Delivers each cabinet: written anew, left as the previous run wrote it, or carried over. */
#include "pack/job.h"

#include "pack/direct.h"
#include "pack/header.h"
#include "pack/output.h"
#include "pack/pieces.h"

struct shipping {
    struct job *job;
    struct map input_by_name; /* the input's Media rows, by cabinet_key() */
    struct pieces pieces;
    struct buf header;
};

static struct hash cabinet_key(const char *name, bool is_embedded)
{
    return is_embedded ? map_key(name) : map_key_caseless(name);
}

static bool is_stream(const struct job *job, const struct medium *medium)
{
    return medium->is_embedded && job->writes_msi;
}

static const char *choose_path(struct job *job, size_t index, const struct package_medium *input,
                               struct error *err)
{
    bool stays = input && (job->in_place || job->deliveries[index].old);
    return output_cabinet_path(job, &job->media.at[index], stays ? input->path : NULL, err);
}

/* --clean gives pristine cabinets; otherwise one that the user has signed is worth keeping. */
static bool find_previous(struct job *job, const char *path, const char *stream,
                          struct cache_found *previous, struct error *err)
{
    *previous = (struct cache_found){0};
    return job->request->clean || cache_find(&job->cache, path, stream, previous, err);
}

static bool carry_in_place(struct job *job, size_t index, struct error *err)
{
    const char *path = job->package.media[index].path;
    return job_inherit_cabinet(job, job->media.at[index].cabinet, path ? path : job->package_path,
                               !path, err) &&
           (!path || output_leave(job, path, err));
}

static bool carry(const struct shipping *shipping, size_t index, struct error *err)
{
    struct job *job = shipping->job;
    const struct medium *medium = &job->media.at[index];
    struct delivery *delivery = &job->deliveries[index];
    const struct package_medium *input = &job->package.media[index];
    delivery->is_as_input = delivery->is_as_before = true;
    if (!input->cabinet)
        return true;
    delivery->size = input->cabinet->size;
    /* Of several rows that name one cabinet, the last delivers it. */
    if (map_get(&shipping->input_by_name, cabinet_key(medium->cabinet, medium->is_embedded)) !=
        index)
        return true;
    if (job->in_place)
        return carry_in_place(job, index, err);
    if (is_stream(job, medium))
        return true;

    const char *path = choose_path(job, index, input, err);
    struct cache_found previous;
    bool is_signed_copy = false, is_written = false;
    bool ok = path && find_previous(job, path, NULL, &previous, err) &&
              (previous.bare == previous.whole ||
               blob_compare(previous.bare, input->cabinet, &is_signed_copy, err)) &&
              (is_signed_copy ? output_leave(job, path, err)
                              : output_put(job, path, input->cabinet, &is_written, err));
    delivery->is_as_before = !is_written;
    return ok;
}

static const struct blob *close_staged(struct staged *staged, bool *is_new, struct error *err)
{
    if (!staged_close(staged, err))
        return NULL;
    *is_new = staged_is_new(staged);
    return staged_blob(staged, err);
}

/* With a NULL path the file is not published. */
static const struct blob *stage(struct shipping *shipping, const char *path, bool *is_new,
                                struct error *err)
{
    struct staged *staged = publish_create(shipping->job->publish, path, err);
    if (!staged || !staged_write(staged, 0, shipping->header.data, shipping->header.size, err) ||
        !pieces_write(&shipping->pieces, shipping->job, staged, shipping->header.size, err))
        return NULL;
    return close_staged(staged, is_new, err);
}

/* The cabinet as the output will have it; NULL on failure. */
static const struct blob *produce(struct shipping *shipping, const struct state_cabinet *record,
                                  const struct direct *direct, bool *is_new, struct error *err)
{
    if (direct->staged) {
        const struct blob *blob = direct_finish(direct, &shipping->header, err)
                                      ? close_staged(direct->staged, is_new, err)
                                      : NULL;
        *is_new |= record->is_stream;
        return blob;
    }
    struct job *job = shipping->job;
    struct cache_found previous;
    if (!find_previous(job, record->path, record->is_stream ? record->name : NULL, &previous, err))
        return NULL;
    const struct state_cabinet *known =
        cache_cabinet(&job->cache, record->name, record->path, record->is_stream);
    *is_new = false;
    if (known && previous.whole && hash_equal(known->recipe, record->recipe))
        return previous.whole;
    if (!record->is_stream && previous.bare == previous.whole)
        return stage(shipping, record->path, is_new, err);

    /* Publishing compares whole files, and a stream or a signed cabinet is not one of those. */
    bool same = false;
    const struct blob *blob = stage(shipping, NULL, is_new, err);
    if (!blob || (previous.bare && !blob_compare(previous.bare, blob, &same, err)))
        return NULL;
    *is_new = !same;
    if (same)
        return previous.whole;
    return record->is_stream || publish_put(job->publish, record->path, blob, NULL, err) ? blob
                                                                                         : NULL;
}

static bool describe(struct shipping *shipping, size_t index, struct state_cabinet *record,
                     struct error *err)
{
    struct job *job = shipping->job;
    const struct medium *medium = &job->media.at[index];
    buf_cut(&shipping->header, 0);
    if (!header_write(job, index, &shipping->header, err) ||
        !pieces_list(&shipping->pieces, medium, job->state.cabinets.count, err))
        return false;
    record->cap = medium->cap;
    record->disk_cap = medium->disk_cap;
    record->header_size = (uint32_t)shipping->header.size;
    record->data_size = (uint32_t)shipping->pieces.size;
    record->header = hash_of(shipping->header.data, shipping->header.size);
    record->recipe = hash_pair(record->header, shipping->pieces.key);
    return VEC_PUSH(&job->state.cabinets, *record, err);
}

static bool make(struct shipping *shipping, size_t index, struct error *err)
{
    struct job *job = shipping->job;
    const struct medium *medium = &job->media.at[index];
    struct delivery *delivery = &job->deliveries[index];
    size_t old =
        map_get(&shipping->input_by_name, cabinet_key(medium->cabinet, medium->is_embedded));
    const struct package_medium *input = old == NO_INDEX ? NULL : &job->package.media[old];
    struct state_cabinet record = {medium->cabinet, choose_path(job, index, input, err),
                                   .is_stream = is_stream(job, medium)};
    if (!record.path || !describe(shipping, index, &record, err) ||
        (!record.is_stream && !((input || output_refuse_foreign(job, record.path, err)) &&
                                output_claim(job, record.path, err))))
        return false;

    bool is_new = false;
    const struct blob *blob = produce(shipping, &record, &delivery->run->direct, &is_new, err);
    if (!blob || (input && input->cabinet &&
                  !blob_compare(blob, input->cabinet, &delivery->is_as_input, err)))
        return false;
    delivery->blob = blob;
    delivery->size = blob->size;
    delivery->recipe = record.recipe;
    delivery->is_as_before =
        !is_new || (job->in_place && record.is_stream && delivery->is_as_input);
    job->content_changed |= !delivery->is_as_input;
    if (record.is_stream)
        return delivery->is_as_input || db_put_stream(job->package.db, record.name, blob, err);
    return output_list(job,
                       (struct state_output){record.path, true, record.header_size, record.header},
                       is_new, err);
}

/* The streams of cabinets that the Media table no longer names. */
static bool remove_replaced_streams(struct job *job, struct error *err)
{
    const struct model *old = &job->package.model;
    struct map kept = {0};
    bool ok = true;
    for (size_t i = 0; ok && i < job->media.count; i++)
        if (job->media.at[i].cabinet && job->media.at[i].is_embedded)
            ok = map_put(&kept, map_key(job->media.at[i].cabinet), i, err);
    for (size_t i = 0; ok && i < old->media.count; i++) {
        const struct model_media *row = &old->media.at[i];
        if (!row->cabinet || !row->is_embedded)
            continue;
        const char *stream = job->package.media[i].cabinet
                                 ? row->cabinet
                                 : db_stream_like(job->package.db, row->cabinet);
        if (stream && map_get(&kept, map_key(stream)) == NO_INDEX)
            db_remove_stream(job->package.db, stream);
    }
    map_free(&kept);
    return ok;
}

bool job_write_cabinets(struct job *job, struct error *err)
{
    const struct model *old = &job->package.model;
    struct shipping shipping = {.job = job};
    bool ok = !job->writes_msi || remove_replaced_streams(job, err);
    for (size_t i = 0; ok && i < old->media.count; i++)
        if (old->media.at[i].cabinet)
            ok = map_put(&shipping.input_by_name,
                         cabinet_key(old->media.at[i].cabinet, old->media.at[i].is_embedded), i,
                         err);
    for (size_t i = 0; ok && i < job->media.count; i++)
        if (job->media.at[i].cabinet)
            ok = job->media.at[i].slices.count ? make(&shipping, i, err) : carry(&shipping, i, err);
    map_free(&shipping.input_by_name);
    pieces_free(&shipping.pieces, job);
    buf_free(&shipping.header);
    return ok;
}
