/* Rows by their primary keys. A row is given as its cells, whether or not a table holds it. */
#ifndef PATCH_KEYS_H
#define PATCH_KEYS_H

#include "base/buf.h"
#include "tables/table.h"

/* No table that a db reads is wider. */
enum { MOST_COLUMNS = 64 };

struct shape {
    const struct column *columns;
    size_t count;
};

struct shape shape_of(const struct table *table);

/* Copies the pointers of one row. */
void row_cells(const struct table *table, size_t row, const char **cells);

struct hash cells_key(struct shape shape, const char *const *cells);
struct hash row_key(const struct table *table, size_t row);

/* Maps row_key() to the first row that has it. */
bool index_rows(const struct table *table, struct map *map, struct error *err);

/* Appends the key's values, with `joint` between them. */
void cells_add_key(struct shape shape, const char *const *cells, char joint, struct buf *out);
void row_add_key(const struct table *table, size_t row, char joint, struct buf *out);

/* The bit of a column in a set of columns; none for NO_INDEX. */
uint64_t column_bit(size_t column);

#endif
