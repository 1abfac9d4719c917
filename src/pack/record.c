#include "pack/record.h"

#include "pack/member_keys.h"

/* In the builder's order, since its chunks name their cabinets by number. */
static bool list_built_cabinets(struct state *state, const struct media *media,
                                const struct delivery *delivery, const struct target *target,
                                struct error *err)
{
    for (size_t i = 0; i < media->rows.count; i++) {
        const struct media_row *row = &media->rows.at[i];
        const struct build_cabinet *built = row->built;
        if (!built)
            continue;
        const struct state_cabinet cabinet = {
            .name = row->cabinet,
            .path = delivery->rows[i].path,
            .is_stream = row->is_embedded && target_has_streams(target),
            .cap = built->cap,
            .disk_cap = built->disk_cap,
            .header_size = built->header_size,
            .data_size = built->data_size,
            .header = built->header,
            .key = built->key,
        };
        if (!VEC_PUSH(&state->cabinets, cabinet, err))
            return false;
    }
    return builder_list_folders(media->builder, state, err);
}

/* A cabinet that stayed in place can still serve a later rebuild. */
static bool inherit_cabinets(struct state *state, const struct state *old,
                             const struct delivery *delivery, size_t row_count, struct error *err)
{
    bool *stays = mem_new(old->cabinets.count, sizeof *stays, err);
    if (!stays)
        return false;
    for (size_t i = 0; i < row_count; i++)
        if (delivery->rows[i].inherited)
            stays[delivery->rows[i].inherited - old->cabinets.at] = true;
    bool ok = state_inherit_cabinets(state, old, stays, err);
    free(stays);
    return ok;
}

/* In place, this run's cabinets are the next run's input, so the member keys are made of them. */
static bool list_files(struct state *state, const struct media *media,
                       const struct delivery *delivery, bool in_place, struct pool *pool,
                       struct error *err)
{
    struct hashed_cabinet *cabinets = mem_new(media->rows.count, sizeof *cabinets, err);
    for (size_t i = 0; cabinets && in_place && i < media->rows.count; i++)
        cabinets[i].blob = delivery->rows[i].blob;
    bool ok = cabinets && member_keys_hash(cabinets, media->rows.count, pool, err);
    for (size_t i = 0; ok && i < media->file_count; i++) {
        const struct placed_file *at = &media->files[i];
        bool is_built = !at->is_loose && media->rows.at[at->media_row].built;
        struct state_file file = {at->file->path, at->file->size, at->content->stamp,
                                  at->content->old_member_key, *at->facts};
        if (is_built && in_place)
            file.member_key =
                member_key(cabinets, at->media_row, at->last_media_row, at->file->row->key);
        ok = !(is_built || at->content->has_facts) || VEC_PUSH(&state->files, file, err);
    }
    free(cabinets);
    return ok;
}

bool record_state(const struct media *media, const struct delivery *delivery,
                  const struct outputs *outputs, struct pool *pool, struct error *err)
{
    const struct target *target = outputs->target;
    struct state state = {0};
    struct buf bytes = {0};
    const struct blob *blob;
    bool ok = true;
    for (size_t i = 0; ok && i < outputs->own.count; i++)
        ok = VEC_PUSH(&state.outputs, outputs->own.at[i], err);
    ok = ok && list_files(&state, media, delivery, target_is_in_place(target), pool, err) &&
         list_built_cabinets(&state, media, delivery, target, err) &&
         inherit_cabinets(&state, &outputs->previous->state, delivery, media->rows.count, err) &&
         state_render(&state, &bytes, err) &&
         (blob = blob_of_memory(&state.arena, STATE_NAME, bytes.data, bytes.size, err)) &&
         publish_put(outputs->publish, STATE_NAME, blob, NULL, err);
    buf_free(&bytes);
    state_free(&state);
    return ok;
}
