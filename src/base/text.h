/* UTF-8 text. Nothing here depends on the locale. */
#ifndef BASE_TEXT_H
#define BASE_TEXT_H

#include "base/arena.h"
#include "base/buf.h"

/* text_next() gives TEXT_RAW_BYTE + b for a byte b that is not part of valid UTF-8. */
enum { TEXT_RAW_BYTE = 0x110000 };

/* Reads one character of a NUL-terminated string and steps past it. */
uint32_t text_next(const char **text);
void text_add_char(struct buf *out, uint32_t character);

/* Writes UTF-8 without a NUL, and returns its size. TEXT_RAW_BYTE + b is taken for a character. */
enum { TEXT_LONGEST_CHAR = 4 };
size_t text_put_char(char out[TEXT_LONGEST_CHAR], uint32_t character);

/* One-to-one case mappings, as Windows compares names. They are the same in every release. */
uint32_t text_upper(uint32_t character);
uint32_t text_lower(uint32_t character);

bool text_is_ascii(const char *text);
bool text_is_utf8(const char *text);
bool text_same(const char *a, const char *b); /* exactly; NULL equals only NULL */
bool text_same_caseless(const char *a, const char *b);
bool text_starts_with(const char *text, const char *start);
bool text_ends_with_caseless(const char *text, const char *end);

/* The length as Windows counts it, in UTF-16 units. */
size_t text_utf16_length(const char *text);

/* The columns that printable text takes on a terminal. */
size_t text_width(const char *text);

/* What follows the last '/'. */
const char *text_base_name(const char *path);

/* Turns each backslash into '/'. */
void text_use_slashes(char *path);

/* A path with each decomposed name in composed form (NFC). Any other name is copied as it is. */
char *text_compose(struct arena *arena, const char *text, struct error *err);

/* A decimal integer with an optional sign, and nothing else. */
bool text_to_int(const char *text, int64_t *value);

/* Appends text that is safe on a terminal: controls and stray bytes become \xNN or \uNNNN. */
void text_add_printable(struct buf *out, const char *text);

#endif
