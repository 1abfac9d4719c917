/* Cells to and from the bytes of a database's code page. */
#ifndef DB_CHARSET_H
#define DB_CHARSET_H

#include "base/codepage.h"
#include "db/parts.h"

/* One thread at a time. Needs charset_free(), even if opening failed. */
struct charset {
    unsigned number;
    struct codepage *converter;
    struct buf bytes, check;
};

/* Text that is not ASCII has no place in the neutral code page. Readers take it for 1252. */
unsigned charset_effective(unsigned number);

/* For an input's code page: one that this system does not know is taken for ASCII. */
bool charset_open_input(struct charset *charset, unsigned number, struct error *err);

/* Fails for a code page that no package can have. */
bool charset_open(struct charset *charset, unsigned number, struct error *err);
void charset_free(struct charset *charset);

/* Appends any bytes as a cell. A byte b that means nothing becomes the private U+F700 + b. */
void charset_decode(struct charset *charset, const uint8_t *bytes, size_t size, struct buf *out);

/* Leaves the text's bytes in `charset->bytes`. Text that does not fit is ERROR_FAILED. */
bool charset_encode(struct charset *charset, const char *text, struct error *err);

#endif
