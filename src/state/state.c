#include "state/state.h"

#include "base/bytes.h"

enum {
    LARGEST_STATE = 1 << 30,    /* some five million files */
    TICK_NS = 10 * 1000 * 1000, /* the longest step of the kernel's clock for file times */
    SETTLED_NS = 5 * TICK_NS,
};

void state_free(struct state *state)
{
    free(state->outputs.at);
    free(state->files.at);
    free(state->cabinets.at);
    free(state->folders.at);
    arena_free(&state->arena);
    *state = (struct state){0};
}

bool state_load(struct state *state, const char *directory, struct error *err)
{
    *state = (struct state){0};
    struct buf bytes = {0};
    const char *path = arena_path(&state->arena, directory, STATE_NAME, err);
    bool ok = path && os_read_file(path, LARGEST_STATE, &bytes, err) &&
              state_parse(state, bytes.data, bytes.size, err);
    buf_free(&bytes);
    if (!ok)
        state_free(state);
    return ok || err->kind != ERROR_MEMORY;
}

struct hash state_stamp(const struct os_stat *stat, int64_t started_ns)
{
    /* A file system with round times, such as FAT, has no true change time either. */
    if (stat->kind != OS_FILE || stat->changed_ns % TICK_NS == 0 ||
        stat->changed_ns > started_ns - SETTLED_NS)
        return (struct hash){{0}};
    const uint64_t fields[] = {
        stat->device,      stat->inode,
        stat->size,        (uint64_t)stat->modified_s,
        stat->modified_ns, (uint64_t)stat->changed_ns,
    };
    return hash_of(fields, sizeof fields);
}

bool state_keys_agree(struct hash a, struct hash b)
{
    return hash_equal(a, b) && !hash_equal(a, (struct hash){{0}});
}
