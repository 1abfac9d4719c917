/* The previous output as a cache: its state, checked against the bytes that are really there. */
#ifndef STATE_CACHE_H
#define STATE_CACHE_H

#include "base/pool.h"
#include "state/state.h"

struct db;

struct opened_package {
    const char *path;
    struct db *db; /* NULL if it cannot be read */
};

/* All zeros is an empty one, which finds nothing. Once it is filled, any number of threads may read
 * it. */
struct cache {
    const char *directory;
    struct state state;
    size_t result; /* the one that this run makes; NO_INDEX while the state has none such */
    VEC(struct opened_package) packages; /* opened so far */
    struct map file_by_path, file_by_content, output_by_path, cabinet_by_place;
    struct map folder_by_key, chunk_by_key;
    VEC(const struct state_chunk *) chunks; /* that lie in a cabinet */
};

/* Reads the state. No compressed data is offered until cache_check() has run. */
bool cache_open(struct cache *cache, const char *directory, struct error *err);

/* Says which result this run makes: the package at that path, or with NULL the tables. */
bool cache_choose_result(struct cache *cache, const char *package_path, struct error *err);
void cache_free(struct cache *cache);

/* Hashes the old cabinets of the chosen result and of the newest others, and offers the folders and
 * chunks that are as they were written. */
bool cache_check(struct cache *cache, struct pool *pool, struct error *err);

/* Each gives NULL for what it does not know, and of several the chosen result's. */
const struct state_file *cache_file(const struct cache *cache, const char *path);
const struct state_file *cache_file_like(const struct cache *cache, struct hash content);
const struct state_output *cache_output(const struct cache *cache, const char *path);
const struct state_folder *cache_folder(const struct cache *cache, struct hash key);
const struct state_chunk *cache_chunk(const struct cache *cache, struct hash key);

/* The old cabinet of that name, if it is in that place and intact. */
const struct state_cabinet *cache_cabinet(const struct cache *cache, const char *name,
                                          const char *path, bool is_stream);

/* The old package at `path`; `*package` is NULL if it cannot be read. */
bool cache_package(struct cache *cache, const char *path, struct db **package, struct error *err);

/* A file of the previous output, or a stream of its package; both NULL if it cannot be read. */
struct cache_found {
    const struct blob *whole;
    const struct blob *bare; /* the same, but for a signed cabinet, which it shows unsigned */
};

bool cache_find(struct cache *cache, const char *path, const char *stream,
                struct cache_found *found, struct error *err);

/* Replaces the content of `out` with the chunk's sealed blocks, checked against their hash. */
bool cache_read_chunk(const struct cache *cache, const struct state_chunk *chunk, struct buf *out,
                      struct error *err);

/* cache_output(), but only of the chosen result. */
const struct state_output *cache_own_output(const struct cache *cache, const char *path);

/* Whether the file at `path` is one that was written for the chosen result, and is unchanged. */
bool cache_wrote(struct cache *cache, const char *path, bool *is_ours, struct error *err);

/* Whether the file that `output` names is still the one that was written. */
bool cache_is_ours(struct cache *cache, const struct state_output *output, bool *is_ours,
                   struct error *err);

#endif
