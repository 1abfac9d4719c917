/* A table of text for a terminal. A column that has only its heading is left out. */
#ifndef REPORT_GRID_H
#define REPORT_GRID_H

#include "base/buf.h"

enum { GRID_MAX_COLUMNS = 10 };

/* Set `sides`, and leave the rest zero. The first row holds the headings. */
struct grid {
    const char *sides; /* 'l' or 'r' for each column */
    struct buf cells;  /* each ends in a NUL */
    size_t cell_count;
    size_t widths[GRID_MAX_COLUMNS];
    bool is_used[GRID_MAX_COLUMNS];
};

/* Appends the next cell, made safe for a terminal. NULL is an empty one. */
void grid_add(struct grid *grid, const char *text);
void grid_add_all(struct grid *grid, const char *const *texts);

/* Appends the table to `out`, which inherits a lack of memory, and frees it. */
void grid_finish(struct grid *grid, struct buf *out);

#endif
