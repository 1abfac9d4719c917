/*
 * The string pool of an .msi. Cells refer to strings by number, and rows are sorted by those
 * numbers, so a string keeps its number and its bytes for as long as any cell uses it.
 */
#ifndef DB_STRING_POOL_H
#define DB_STRING_POOL_H

#include "base/buf.h"
#include "base/mem.h"

/* In the first word of _StringPool, beside the code page. */
#define STRINGS_LONG_REFERENCES 0x80000000u

enum {
    STRINGS_LAST_ID = 0xFFFFFF,

    /* The top bit of a string's count of uses. Packages set it on text of double-byte characters.
     */
    STRINGS_DOUBLE_BYTE = 0x8000,
    STRINGS_MOST_USES = 0x7FFF,
};

struct strings {
    unsigned codepage;
    unsigned reference_size; /* 2 or 3 */
    struct string *at;       /* by number; 0 is null */
    size_t count;
    struct buf texts; /* as cells, each after its number */
    struct buf raws;  /* the bytes of those that are not plain ASCII */
};

/* Makes a zeroed pool one without strings. */
bool strings_start(struct strings *strings, struct error *err);

/* From the streams _StringPool and _StringData. */
bool strings_read(struct strings *strings, const struct buf *pool, const struct buf *data,
                  struct error *err);
void strings_free(struct strings *strings);

/* `id` is below `count`. NULL for null, and for a number that is not in use. */
const char *strings_text(const struct strings *strings, uint32_t id, size_t *length);

/* The number of the string if `text` is the very pointer that strings_text() gave, else 0. */
uint32_t strings_id(const struct strings *strings, const char *text);

/* Whether the string was read with STRINGS_DOUBLE_BYTE. */
bool strings_is_flagged(const struct strings *strings, uint32_t id);

/* Appends the bytes as they were read. */
void strings_add_bytes(const struct strings *strings, uint32_t id, struct buf *out);

/* No pair of streams with all of these strings is larger, in any code page. */
uint64_t strings_room(const struct strings *strings);

#endif
