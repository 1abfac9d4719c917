/* Cells as the bytes of a code page. A string that was read in that code page keeps its bytes. */
#ifndef DB_CELL_ENCODER_H
#define DB_CELL_ENCODER_H

#include "db/charset.h"

struct cell_encoder {
    struct charset charset;
    const struct strings *originals; /* NULL, or strings that were read in this code page */
};

/* Needs charset_free() of its `charset`, even on failure. */
bool cell_encoder_open(struct cell_encoder *encoder, const struct db *db, unsigned number,
                       struct error *err);

/* As charset_encode(). */
bool cell_encode(struct cell_encoder *encoder, const char *text, struct error *err);

/* Whether the text that was just encoded takes STRINGS_DOUBLE_BYTE in a string pool. */
bool cell_is_flagged(const struct cell_encoder *encoder, const char *text);

#endif
