#include "pack/record.h"

#include "pack/member_keys.h"

/* In the builder's order, since its chunks name their cabinets by number. */
static bool list_built_cabinets(struct state *state, const struct media *media,
                                const struct delivery *delivery, const struct target *target,
                                size_t own, struct error *err)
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
            .result = own,
        };
        if (!VEC_PUSH(&state->cabinets, cabinet, err))
            return false;
    }
    return builder_list_folders(media->builder, state, err);
}

/* In place, this run's cabinets are the next run's input, so the member keys are made of them. */
static bool list_files(struct state *state, const struct media *media,
                       const struct delivery *delivery, bool in_place, size_t own,
                       struct pool *pool, struct error *err)
{
    struct hashed_cabinet *cabinets = mem_new(media->rows.count, sizeof *cabinets, err);
    for (size_t i = 0; cabinets && in_place && i < media->rows.count; i++)
        cabinets[i].blob = media->rows.at[i].built ? delivery->rows[i].blob : NULL;
    bool ok = cabinets && member_keys_hash(cabinets, media->rows.count, pool, err);
    for (size_t i = 0; ok && i < media->file_count; i++) {
        const struct placed_file *at = &media->files[i];
        bool is_built = !at->is_loose && media->rows.at[at->media_row].built;
        struct state_file file = {at->file->path,     at->file->size,
                                  at->content->stamp, at->content->old_member_key,
                                  at->facts,          .result = own};
        if (is_built && in_place)
            file.member_key =
                member_key(cabinets, at->media_row, at->last_media_row, at->file->row->key);
        ok = !(is_built || at->content->facts) || VEC_PUSH(&state->files, file, err);
    }
    free(cabinets);
    return ok;
}

static bool is_touched(const struct clearance *clearance, const char *path)
{
    return map_get(&clearance->touched, map_key(path)) != NO_INDEX;
}

/* Sets the flag of each other result that still has a file in the directory. */
static bool find_survivors(bool *survives, const struct outputs *outputs,
                           const struct clearance *clearance, struct error *err)
{
    const struct state *old = &outputs->previous->state;
    for (size_t i = 0; i < old->outputs.count; i++) {
        const struct state_output *output = &old->outputs.at[i];
        struct os_path location;
        struct os_stat stat;
        if (survives[output->result] || output->result == outputs->previous->result ||
            clearance->is_displaced[output->result] || is_touched(clearance, output->path))
            continue;
        if (!os_path_set(&location, err, "%s/%s", outputs->target->output, output->path) ||
            !os_stat_link(location.text, &stat, err))
            return false;
        survives[output->result] = stat.kind != OS_ABSENT;
    }
    return true;
}

/* This result comes last if it has changed. `moved_to` gets each other result's new index. */
static bool list_results(struct state *state, size_t *own, size_t *moved_to,
                         const struct outputs *outputs, const struct clearance *clearance,
                         struct error *err)
{
    const struct target *target = outputs->target;
    const struct state *old = &outputs->previous->state;
    size_t before = outputs->previous->result, count = old->results.count;
    size_t place = before == NO_INDEX || clearance->touched.count ? count : before;
    const struct state_result result = {
        state_result_name(target->package_path),
        target->destination == TO_DIRECTORY ||
            (target->destination == TO_PREVIOUS_OUTPUT && before != NO_INDEX &&
             old->results.at[before].is_output),
    };
    bool *survives = mem_new(count, sizeof *survives, err);
    bool ok = survives && find_survivors(survives, outputs, clearance, err);
    for (size_t i = 0; ok && i <= count; i++) {
        if (i < count)
            moved_to[i] = survives[i] ? state->results.count : NO_INDEX;
        if (i == place)
            *own = state->results.count;
        if (i == place || (i < count && survives[i]))
            ok = VEC_PUSH(&state->results, i == place ? result : old->results.at[i], err);
    }
    free(survives);
    return ok;
}

static bool add_output(struct state *state, struct state_output output, size_t result,
                       struct error *err)
{
    output.result = result;
    return result == NO_INDEX || VEC_PUSH(&state->outputs, output, err);
}

static bool list_outputs(struct state *state, size_t own, const struct outputs *outputs,
                         const struct clearance *clearance, struct error *err)
{
    bool ok = true;
    for (size_t i = 0; ok && i < outputs->files.count; i++)
        ok = !outputs->files.at[i].is_own ||
             add_output(state, outputs->files.at[i].record, own, err);
    for (size_t i = 0; ok && i < clearance->spared.count; i++)
        ok = add_output(state, clearance->spared.at[i], own, err);
    return ok;
}

static bool inherit_others(struct state *state, const struct state *old, const size_t *moved_to,
                           const struct clearance *clearance, struct error *err)
{
    bool ok = true;
    for (size_t i = 0; ok && i < old->outputs.count; i++)
        ok = is_touched(clearance, old->outputs.at[i].path) ||
             add_output(state, old->outputs.at[i], moved_to[old->outputs.at[i].result], err);
    for (size_t i = 0; ok && i < old->files.count; i++) {
        struct state_file file = old->files.at[i];
        file.result = moved_to[file.result];
        ok = file.result == NO_INDEX || VEC_PUSH(&state->files, file, err);
    }
    return ok;
}

/* The other results' cabinets, and this one's that stayed in place, can serve a later rebuild. */
static bool inherit_cabinets(struct state *state, const struct state *old, size_t own,
                             const size_t *moved_to, const struct delivery *delivery,
                             size_t row_count, const struct clearance *clearance, struct error *err)
{
    size_t *result_of = mem_new(old->cabinets.count, sizeof *result_of, err);
    if (!result_of)
        return false;
    for (size_t i = 0; i < old->cabinets.count; i++)
        result_of[i] = is_touched(clearance, old->cabinets.at[i].path)
                           ? NO_INDEX
                           : moved_to[old->cabinets.at[i].result];
    for (size_t i = 0; i < row_count; i++) {
        const struct state_cabinet *cabinet = delivery->rows[i].inherited;
        if (cabinet && result_of[cabinet - old->cabinets.at] == NO_INDEX)
            result_of[cabinet - old->cabinets.at] = own;
    }
    bool ok = state_inherit_cabinets(state, old, result_of, err);
    free(result_of);
    return ok;
}

bool record_state(const struct media *media, const struct delivery *delivery,
                  const struct outputs *outputs, const struct clearance *clearance,
                  struct pool *pool, struct error *err)
{
    const struct target *target = outputs->target;
    const struct state *old = &outputs->previous->state;
    struct state state = {0};
    struct buf bytes = {0};
    const struct blob *blob;
    size_t own = 0, *moved_to = mem_new(old->results.count, sizeof *moved_to, err);
    bool ok =
        moved_to && list_results(&state, &own, moved_to, outputs, clearance, err) &&
        list_outputs(&state, own, outputs, clearance, err) &&
        list_files(&state, media, delivery, target_is_in_place(target), own, pool, err) &&
        list_built_cabinets(&state, media, delivery, target, own, err) &&
        inherit_others(&state, old, moved_to, clearance, err) &&
        inherit_cabinets(&state, old, own, moved_to, delivery, media->rows.count, clearance, err) &&
        state_render(&state, &bytes, err) &&
        (blob = blob_of_memory(&state.arena, STATE_NAME, bytes.data, bytes.size, err)) &&
        publish_put(outputs->publish, STATE_NAME, blob, NULL, err);
    free(moved_to);
    buf_free(&bytes);
    state_free(&state);
    return ok;
}
