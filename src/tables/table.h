/* The tables of a package in memory, whichever form they were stored in. */
#ifndef TABLES_TABLE_H
#define TABLES_TABLE_H

#include "base/arena.h"
#include "base/map.h"
#include "base/mem.h"

enum column_kind { COLUMN_TEXT, COLUMN_INTEGER, COLUMN_BINARY };

struct column {
    const char *name;
    enum column_kind kind;
    unsigned width; /* characters, 0 for any number; 2 or 4 bytes for an integer */
    bool is_key, is_nullable, is_localizable;
};

/* Read the fields freely; change a table only through the functions, which track `changed`. */
struct table {
    const char *name;
    struct column *columns;
    size_t column_count, row_count;
    bool changed; /* since it was loaded; a new table is */
    struct table_rows *rows;
};

/* All zeros is an empty set. Texts and tables stay in place until tableset_free(). */
struct tableset {
    VEC(struct table *) tables;
    struct arena arena;
};

void tableset_free(struct tableset *set);
struct table *tableset_find(const struct tableset *set, const char *name);

/* An empty table. The columns are copied. */
struct table *tableset_add(struct tableset *set, const char *name, const struct column *columns,
                           size_t column_count, struct error *err);

/* The other tables keep their order. The table's name, columns and texts stay in place. */
void tableset_remove(struct tableset *set, struct table *table);

/* Appends a column of nulls. It is copied. */
bool table_add_column(struct table *table, const struct column *column, struct error *err);

/* NO_INDEX when there is no such column. */
size_t table_column(const struct table *table, const char *name);

/* Every cell is UTF-8 text, an integer in plain decimal. NULL is null; no cell is "". */
const char *table_text(const struct table *table, size_t row, size_t column);

/* `otherwise` for null, and for text that is no integer. */
int64_t table_int(const struct table *table, size_t row, size_t column, int64_t otherwise);

/* Appends a row of nulls and returns its index, or NO_INDEX. */
size_t table_add_row(struct table *table, struct error *err);

/* The text is copied; "" is null. Setting the value that a cell has changes nothing. */
bool table_set(struct table *table, size_t row, size_t column, const char *text, struct error *err);
bool table_set_int(struct table *table, size_t row, size_t column, int64_t value,
                   struct error *err);

/* table_set() without the copy, for text that lasts as long as the set. */
void table_share(struct table *table, size_t row, size_t column, const char *text);

void table_set_width(struct table *table, size_t column, unsigned width);

/* Removes each row whose flag is set, in one pass; the others keep their order. */
void table_remove_rows(struct table *table, const bool *flags);

/* Maps map_key() of each value in the column to the first row that has it. */
bool table_index(const struct table *table, size_t column, struct map *map, struct error *err);

#endif
