/* Writes the Media table, and what hangs on its rows. */
#ifndef PACK_MEDIA_ROWS_H
#define PACK_MEDIA_ROWS_H

#include "pack/delivery.h"

/* It changes the input's tables, and does no I/O. */
bool media_rows_update(const struct media *media, const struct delivery *delivery,
                       const struct target *target, const struct package *input,
                       const struct tools *tools, struct error *err);

/* The row's Cabinet cell, which has '#' before an embedded cabinet's name; NULL for none. */
bool media_row_cell(const struct media_row *row, const char **cell, struct arena *arena,
                    struct error *err);

#endif
