/* The string pool to be written: every cell is counted, then the numbers are settled and used. */
#ifndef DB_NEW_POOL_H
#define DB_NEW_POOL_H

#include "base/arena.h"
#include "base/map.h"
#include "db/string_pool.h"

struct cell_encoder;

struct new_pool {
    const struct strings *old;
    VEC(struct new_string) strings;   /* by number */
    VEC(struct new_string) strangers; /* texts that did not come from `old` */
    struct map stranger_by_text;
    unsigned reference_size;
};

/* Needs new_pool_free(), even on failure. */
bool new_pool_start(struct new_pool *pool, const struct strings *old, struct error *err);

bool new_pool_count(struct new_pool *pool, const char *text, struct error *err);
bool new_pool_settle(struct new_pool *pool, struct error *err);
uint32_t new_pool_id(const struct new_pool *pool, const char *text);

/* In place of those three, for a pool without old strings: counts a copy and numbers it at once. */
bool new_pool_add(struct new_pool *pool, struct arena *arena, const char *text, uint32_t *id,
                  struct error *err);

bool new_pool_write(const struct new_pool *pool, unsigned codepage, struct cell_encoder *encoder,
                    struct buf *index, struct buf *data, struct error *err);
void new_pool_free(struct new_pool *pool);

#endif
