#include "state/state.h"

#include "base/bytes.h"
#include "base/text.h"

enum {
    LARGEST_STATE = 1 << 30,    /* some five million files */
    TICK_NS = 10 * 1000 * 1000, /* the longest step of the kernel's clock for file times */
    SETTLED_NS = 5 * TICK_NS,
};

const char *state_result_name(const char *package_path)
{
    return package_path ? text_base_name(package_path) : "";
}

void state_free(struct state *state)
{
    free(state->results.at);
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

/* Only a folder that lies wholly in cabinets that stay. */
static bool inherit_folder(struct state *state, struct state_folder folder, const size_t *moved_to,
                           struct error *err)
{
    const struct state_chunk *old = folder.chunks;
    for (size_t i = 0; i < folder.chunk_count; i++)
        if (old[i].cabinet == NO_INDEX || moved_to[old[i].cabinet] == NO_INDEX)
            return true;
    folder.chunks = arena_new(&state->arena, folder.chunk_count, sizeof *folder.chunks, err);
    for (size_t i = 0; folder.chunks && i < folder.chunk_count; i++) {
        folder.chunks[i] = old[i];
        folder.chunks[i].cabinet = moved_to[old[i].cabinet];
    }
    return folder.chunks && VEC_PUSH(&state->folders, folder, err);
}

bool state_inherit_cabinets(struct state *state, const struct state *old, const size_t *result_of,
                            struct error *err)
{
    size_t *moved_to = mem_new(old->cabinets.count, sizeof *moved_to, err);
    bool ok = moved_to != NULL;
    for (size_t i = 0; ok && i < old->cabinets.count; i++) {
        struct state_cabinet cabinet = old->cabinets.at[i];
        cabinet.result = result_of[i];
        moved_to[i] = cabinet.result == NO_INDEX ? NO_INDEX : state->cabinets.count;
        ok = cabinet.result == NO_INDEX || VEC_PUSH(&state->cabinets, cabinet, err);
    }
    for (size_t i = 0; ok && i < old->folders.count; i++)
        ok = inherit_folder(state, old->folders.at[i], moved_to, err);
    free(moved_to);
    return ok;
}
