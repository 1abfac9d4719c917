#include "state/migrate.h"

#include "base/text.h"

/* Version 1 does not name its result, but its list of outputs ends with the package or a table. */
static const char *guess_name(const struct state *state)
{
    for (size_t i = 0; i < state->cabinets.count; i++)
        if (state->cabinets.at[i].is_stream)
            return text_base_name(state->cabinets.at[i].path);
    if (!state->outputs.count)
        return "";
    const struct state_output *last = &state->outputs.at[state->outputs.count - 1];
    bool is_table =
        text_ends_with_caseless(last->path, ".idt") || text_ends_with_caseless(last->path, ".ibd");
    return is_table || last->is_cabinet ? "" : text_base_name(last->path);
}

/* A run in place left a member key with every compressed file. In doubt, the result is the user's.
 */
static bool was_output(const struct state *state)
{
    for (size_t i = 0; i < state->files.count; i++)
        if (!hash_equal(state->files.at[i].member_key, (struct hash){{0}}))
            return false;
    return state->cabinets.count && state->files.count;
}

bool migrate_to_results(struct state *state, struct error *err)
{
    const struct state_result result = {guess_name(state), was_output(state)};
    return VEC_PUSH(&state->results, result, err);
}
