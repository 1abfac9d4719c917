/* Windows code pages, to and from UTF-8. */
#ifndef BASE_CODEPAGE_H
#define BASE_CODEPAGE_H

#include "base/buf.h"

enum {
    CODEPAGE_NEUTRAL = 0, /* ASCII */
    CODEPAGE_UTF16LE = 1200,
    CODEPAGE_UTF16BE = 1201,
    CODEPAGE_WESTERN = 1252,
    CODEPAGE_UTF8 = 65001,
};

/* One thread at a time. Opening fails for a code page that this system cannot convert. */
struct codepage;
struct codepage *codepage_open(unsigned number, struct error *err);
void codepage_free(struct codepage *codepage);

/*
 * Both append to `out`, and return false at the first character that cannot be converted exactly;
 * `out` then holds what came before it. A lack of memory shows in buf_ok(out).
 */
bool codepage_decode(struct codepage *codepage, const void *bytes, size_t size, struct buf *out);
bool codepage_encode(struct codepage *codepage, const char *text, size_t size, struct buf *out);

/*
 * Appends a text file as an editor saved it: a byte order mark is dropped, and UTF-16, with or
 * without one, becomes UTF-8. Other bytes stay as they are. `is_unicode` tells whether the file
 * showed its encoding in one of those ways.
 */
bool codepage_read_saved(const uint8_t *bytes, size_t size, struct buf *out, bool *is_unicode,
                         struct error *err);

#endif
