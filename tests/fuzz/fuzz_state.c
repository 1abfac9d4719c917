#include "fuzz.h"

#include "base/text.h"
#include "state/state.h"

#include <string.h>

static void check_path(const char *path)
{
    REQUIRE(path[0] && path[0] != '/' && strcmp(path, "..") != 0 &&
            !text_starts_with(path, "../") && !strstr(path, "/../") &&
            !text_ends_with_caseless(path, "/.."));
}

static void check(const struct state *state)
{
    for (size_t i = 0; i < state->outputs.count; i++)
        check_path(state->outputs.at[i].path);
    for (size_t i = 0; i < state->cabinets.count; i++)
        check_path(state->cabinets.at[i].path);
    for (size_t i = 0; i < state->folders.count; i++) {
        const struct state_folder *folder = &state->folders.at[i];
        for (size_t k = 0; k < folder->chunk_count; k++) {
            const struct state_chunk *chunk = &folder->chunks[k];
            REQUIRE(chunk->cabinet == NO_INDEX || chunk->cabinet < state->cabinets.count);
            REQUIRE(chunk->blocks + chunk->block_count <= folder->blocks + folder->block_count);
        }
    }
}

/* No mutation would get past the hash at the end of the file, so it is made afresh. */
bool fuzz_state(const uint8_t *bytes, size_t size)
{
    struct state state = {0}, again = {0};
    struct buf sealed = {0}, rendered = {0};
    struct error err;
    size_t body = size - LESSER(size, sizeof(struct hash));
    struct hash seal = hash_of(bytes, body);
    buf_add(&sealed, bytes, body);
    buf_add(&sealed, seal.bytes, sizeof seal.bytes);
    bool ok = fuzz_outcome(state_parse(&state, sealed.data, sealed.size, &err), &err);
    if (ok) {
        check(&state);
        REQUIRE(state_render(&state, &rendered, &err));
        REQUIRE(state_parse(&again, rendered.data, rendered.size, &err));
    }
    state_free(&state);
    state_free(&again);
    buf_free(&sealed);
    buf_free(&rendered);
    return ok;
}
