/*
 * The string pool of an .msi. Cells refer to strings by number, and rows are sorted by those
 * numbers, so a string keeps its number and its bytes for as long as any cell uses it.
 */
#ifndef DB_STRING_POOL_H
#define DB_STRING_POOL_H

#include "base/buf.h"
#include "base/map.h"
#include "base/mem.h"

struct charset;

/* All zeros is an empty pool. */
struct strings {
    unsigned codepage;
    unsigned reference_size; /* 2 or 3 */
    struct string *at;       /* by number; 0 is null */
    size_t count;
    struct buf texts; /* as cells, each after its number */
    struct buf raws;  /* the bytes of those that are not plain ASCII */
};

/* From the streams _StringPool and _StringData. */
bool strings_read(struct strings *strings, const struct buf *pool, const struct buf *data,
                  struct error *err);
void strings_free(struct strings *strings);

/* `id` is below `count`. NULL for null, and for a number that is not in use. */
const char *strings_text(const struct strings *strings, uint32_t id, size_t *length);

/* The number of the string if `text` is the very pointer that strings_text() gave, else 0. */
uint32_t strings_id(const struct strings *strings, const char *text);

/* Appends the bytes as they were read. */
void strings_add_bytes(const struct strings *strings, uint32_t id, struct buf *out);

/* No pair of streams with all of these strings is larger, in any code page. */
uint64_t strings_room(const struct strings *strings);

/* The pool to be written: first every cell is counted, then the numbers are settled and used. */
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
bool new_pool_write(const struct new_pool *pool, unsigned codepage, struct charset *charset,
                    struct buf *index, struct buf *data, struct error *err);
void new_pool_free(struct new_pool *pool);

#endif
