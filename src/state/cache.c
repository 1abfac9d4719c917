#include "state/cache.h"

#include "cab/unsign.h"
#include "cab/write.h"
#include "cabfmt/cabfmt.h"
#include "db/db.h"

#include <string.h>

/* Each result that serves as a cache is read through, so a directory of many must not slow a run.
 */
enum { OTHER_RESULTS_CHECKED = 3 };

bool cache_open(struct cache *cache, const char *directory, struct error *err)
{
    *cache = (struct cache){.directory = directory, .result = NO_INDEX};
    return state_load(&cache->state, directory, err);
}

static struct hash place_key(const char *name, const char *path)
{
    return hash_pair(map_key(name), map_key(path));
}

/* Indexes the records of the chosen result, or those of the others. */
static bool index_records(struct cache *cache, bool chosen, struct error *err)
{
    const struct state *state = &cache->state;
    bool ok = true;
    for (size_t i = 0; ok && i < state->files.count; i++) {
        const struct state_file *file = &state->files.at[i];
        if ((file->result == cache->result) == chosen)
            ok = map_put(&cache->file_by_path, map_key(file->path), i, err) &&
                 (file->facts_are_stale ||
                  map_put(&cache->file_by_content, file->facts->content, i, err));
    }
    for (size_t i = 0; ok && i < state->outputs.count; i++)
        if ((state->outputs.at[i].result == cache->result) == chosen)
            ok = map_put(&cache->output_by_path, map_key(state->outputs.at[i].path), i, err);
    for (size_t i = 0; ok && i < state->cabinets.count; i++) {
        const struct state_cabinet *cabinet = &state->cabinets.at[i];
        if ((cabinet->result == cache->result) == chosen)
            ok = map_put(&cache->cabinet_by_place, place_key(cabinet->name, cabinet->path), i, err);
    }
    return ok;
}

bool cache_choose_result(struct cache *cache, const char *package_path, struct error *err)
{
    const char *name = state_result_name(package_path);
    for (size_t i = 0; i < cache->state.results.count; i++)
        if (strcmp(cache->state.results.at[i].name, name) == 0)
            cache->result = i;
    return index_records(cache, false, err) && index_records(cache, true, err);
}

void cache_free(struct cache *cache)
{
    map_free(&cache->file_by_path);
    map_free(&cache->file_by_content);
    map_free(&cache->output_by_path);
    map_free(&cache->cabinet_by_place);
    map_free(&cache->folder_by_key);
    map_free(&cache->chunk_by_key);
    free(cache->chunks.at);
    for (size_t i = 0; i < cache->packages.count; i++)
        db_free(cache->packages.at[i].db);
    free(cache->packages.at);
    state_free(&cache->state);
}

const struct state_file *cache_file(const struct cache *cache, const char *path)
{
    size_t at = map_get(&cache->file_by_path, map_key(path));
    return at == NO_INDEX ? NULL : &cache->state.files.at[at];
}

const struct state_file *cache_file_like(const struct cache *cache, struct hash content)
{
    size_t at = map_get(&cache->file_by_content, content);
    return at == NO_INDEX ? NULL : &cache->state.files.at[at];
}

const struct state_output *cache_output(const struct cache *cache, const char *path)
{
    size_t at = map_get(&cache->output_by_path, map_key(path));
    return at == NO_INDEX ? NULL : &cache->state.outputs.at[at];
}

const struct state_folder *cache_folder(const struct cache *cache, struct hash key)
{
    size_t at = map_get(&cache->folder_by_key, key);
    return at == NO_INDEX ? NULL : &cache->state.folders.at[at];
}

const struct state_chunk *cache_chunk(const struct cache *cache, struct hash key)
{
    size_t at = map_get(&cache->chunk_by_key, key);
    return at == NO_INDEX ? NULL : cache->chunks.at[at];
}

const struct state_cabinet *cache_cabinet(const struct cache *cache, const char *name,
                                          const char *path, bool is_stream)
{
    size_t at = map_get(&cache->cabinet_by_place, place_key(name, path));
    const struct state_cabinet *cabinet = at == NO_INDEX ? NULL : &cache->state.cabinets.at[at];
    return cabinet && cabinet->is_intact && cabinet->is_stream == is_stream ? cabinet : NULL;
}

/* Whatever is wrong with the previous output only makes it useless as a cache. */
static bool is_tolerable(const struct error *err)
{
    return err->kind != ERROR_MEMORY && err->kind != ERROR_CANCELLED;
}

bool cache_package(struct cache *cache, const char *path, struct db **package, struct error *err)
{
    *package = NULL;
    if (!cache->directory)
        return true;
    for (size_t i = 0; i < cache->packages.count; i++)
        if (strcmp(cache->packages.at[i].path, path) == 0) {
            *package = cache->packages.at[i].db;
            return true;
        }
    const char *location = arena_path(&cache->state.arena, cache->directory, path, err);
    if (!location || !VEC_PUSH(&cache->packages, (struct opened_package){.path = path}, err))
        return false;
    *package = cache->packages.at[cache->packages.count - 1].db = db_open(location, err);
    return *package || is_tolerable(err);
}

bool cache_find(struct cache *cache, const char *path, const char *stream,
                struct cache_found *found, struct error *err)
{
    struct arena *arena = &cache->state.arena;
    *found = (struct cache_found){0};
    if (!cache->directory)
        return true;
    if (stream) {
        struct db *package;
        if (!cache_package(cache, path, &package, err))
            return false;
        found->bare = found->whole = package ? db_stream(package, stream) : NULL;
        return true;
    }
    const char *location = arena_path(arena, cache->directory, path, err);
    const struct blob *whole = location ? blob_of_file(arena, location, err) : NULL;
    found->bare = whole ? cab_unsign(arena, whole, err) : NULL;
    found->whole = found->bare ? whole : NULL;
    return found->bare || is_tolerable(err);
}

/* Whether the first `size` bytes have that hash. */
static bool starts_as(const struct blob *blob, uint64_t size, struct hash hash, bool *matches,
                      struct error *err)
{
    struct hash actual;
    *matches = false;
    if (!blob || blob->size < size)
        return true;
    if (!blob_hash_start(blob, size, &actual, err))
        return is_tolerable(err);
    *matches = hash_equal(actual, hash);
    return true;
}

bool cache_is_ours(struct cache *cache, const struct state_output *output, bool *is_ours,
                   struct error *err)
{
    struct cache_found found;
    if (!cache_find(cache, output->path, NULL, &found, err))
        return false;
    const struct blob *blob = output->is_cabinet                                 ? found.bare
                              : found.whole && found.whole->size == output->size ? found.whole
                                                                                 : NULL;
    return starts_as(blob, output->size, output->hash, is_ours, err);
}

const struct state_output *cache_own_output(const struct cache *cache, const char *path)
{
    const struct state_output *output = cache_output(cache, path);
    return output && output->result == cache->result ? output : NULL;
}

bool cache_wrote(struct cache *cache, const char *path, bool *is_ours, struct error *err)
{
    const struct state_output *output = cache_own_output(cache, path);
    *is_ours = false;
    return !output || cache_is_ours(cache, output, is_ours, err);
}

static bool find_cabinet(struct cache *cache, struct state_cabinet *cabinet, struct error *err)
{
    struct cache_found found;
    bool matches;
    if (!cache_find(cache, cabinet->path, cabinet->is_stream ? cabinet->name : NULL, &found, err) ||
        !starts_as(found.bare, cabinet->header_size, cabinet->header, &matches, err))
        return false;
    cabinet->blob = matches ? found.bare : NULL;
    cabinet->is_intact =
        cabinet->blob && cabinet->blob->size == (uint64_t)cabinet->header_size + cabinet->data_size;
    return true;
}

/* Steps through the stretches that a chunk has in consecutive cabinets. */
struct stretch {
    size_t cabinet;
    uint64_t offset, size, left;
};

static bool next_stretch(const struct state *state, struct stretch *stretch)
{
    if (stretch->size) {
        /* The block that was cut has a second header in the next cabinet. */
        stretch->left -= stretch->size;
        stretch->left += stretch->left ? CAB_BLOCK_HEADER_SIZE : 0;
        stretch->offset = 0;
        stretch->cabinet++;
    }
    if (!stretch->left || stretch->cabinet >= state->cabinets.count)
        return false;
    uint64_t there = state->cabinets.at[stretch->cabinet].data_size;
    stretch->size = LESSER(stretch->left, there - LESSER(there, stretch->offset));
    return stretch->size > CAB_BLOCK_HEADER_SIZE;
}

static struct stretch stretches_of(const struct state_chunk *chunk)
{
    return (struct stretch){
        .cabinet = chunk->cabinet, .offset = chunk->offset, .left = chunk->size};
}

bool cache_read_chunk(const struct cache *cache, const struct state_chunk *chunk, struct buf *out,
                      struct error *err)
{
    buf_cut(out, 0);
    bool is_whole = true;
    for (struct stretch at = stretches_of(chunk); is_whole && next_stretch(&cache->state, &at);) {
        const struct state_cabinet *cabinet = &cache->state.cabinets.at[at.cabinet];
        is_whole = cabinet->blob != NULL;
        if (!is_whole)
            break;
        uint8_t *place = buf_extend(out, (size_t)at.size);
        if (!place)
            return FAIL_MEMORY(err);
        if (!blob_read(cabinet->blob, cabinet->header_size + at.offset, place, (size_t)at.size,
                       err))
            return false;
    }
    size_t size = out->size;
    is_whole = is_whole && (size <= chunk->size || cab_join_pieces(out->data, &size));
    buf_cut(out, size);
    if (is_whole && size == chunk->size && hash_equal(hash_of(out->data, size), chunk->packed))
        return true;
    return FAIL_DAMAGED(err, "%s: it changed while it was read; run again when nothing writes it",
                        cache->state.cabinets.at[chunk->cabinet].name);
}

struct check {
    const struct cache *cache;
    struct pool *pool;
    struct buf *buffers; /* one for each thread */
    bool *is_sound;      /* one for each chunk */
};

static bool check_chunk(void *context, size_t index, unsigned thread, struct error *err)
{
    const struct check *check = context;
    const struct state_chunk *chunk = check->cache->chunks.at[index];
    check->is_sound[index] = cache_read_chunk(check->cache, chunk, &check->buffers[thread], err);
    return (check->is_sound[index] || is_tolerable(err)) &&
           pool_go_on(check->pool, thread, chunk->size, err);
}

/* `is_sound` has a flag for each chunk that lies in a cabinet, in the order of the folders. */
static bool offer(struct cache *cache, const bool *is_sound, struct error *err)
{
    struct state *state = &cache->state;
    size_t index = 0;
    for (size_t i = 0; i < state->folders.count; i++) {
        const struct state_folder *folder = &state->folders.at[i];
        bool is_whole = true, is_placed = false;
        for (size_t k = 0; k < folder->chunk_count; k++) {
            const struct state_chunk *chunk = &folder->chunks[k];
            if (chunk->cabinet == NO_INDEX)
                continue;
            is_placed = true;
            is_whole &= is_sound[index];
            if (is_sound[index] && !map_put(&cache->chunk_by_key, chunk->key, index, err))
                return false;
            if (!is_sound[index++])
                for (struct stretch at = stretches_of(chunk); next_stretch(state, &at);)
                    state->cabinets.at[at.cabinet].is_intact = false;
        }
        if (is_whole && (is_placed || !cache_folder(cache, folder->key)) &&
            !map_put(&cache->folder_by_key, folder->key, i, err))
            return false;
    }
    return true;
}

static bool is_checked(const struct cache *cache, size_t result)
{
    size_t newer_others = cache->state.results.count - 1 - result -
                          (cache->result != NO_INDEX && cache->result > result);
    return result == cache->result || newer_others < OTHER_RESULTS_CHECKED;
}

bool cache_check(struct cache *cache, struct pool *pool, struct error *err)
{
    struct state *state = &cache->state;
    uint64_t total = 0;
    for (size_t i = 0; i < state->cabinets.count; i++) {
        struct state_cabinet *cabinet = &state->cabinets.at[i];
        if (!is_checked(cache, cabinet->result))
            continue;
        total += cabinet->data_size;
        if (!find_cabinet(cache, cabinet, err))
            return false;
    }
    for (size_t i = 0; i < state->folders.count; i++)
        for (size_t k = 0; k < state->folders.at[i].chunk_count; k++) {
            const struct state_chunk *chunk = &state->folders.at[i].chunks[k];
            if (chunk->cabinet != NO_INDEX && !VEC_PUSH(&cache->chunks, chunk, err))
                return false;
        }

    struct check check = {.cache = cache, .pool = pool};
    bool ok = (check.buffers = mem_new(pool_threads(pool), sizeof *check.buffers, err)) &&
              (check.is_sound = mem_new(cache->chunks.count, sizeof *check.is_sound, err)) &&
              pool_each(pool, cache->chunks.count, check_chunk, &check, "checking", total, err) &&
              offer(cache, check.is_sound, err);
    for (unsigned i = 0; check.buffers && i < pool_threads(pool); i++)
        buf_free(&check.buffers[i]);
    free(check.buffers);
    free(check.is_sound);
    return ok;
}
