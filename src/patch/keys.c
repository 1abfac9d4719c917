#include "patch/keys.h"

#include <string.h>

struct shape shape_of(const struct table *table)
{
    return (struct shape){table->columns, table->column_count};
}

void row_cells(const struct table *table, size_t row, const char **cells)
{
    for (size_t i = 0; i < table->column_count; i++)
        cells[i] = table_text(table, row, i);
}

struct hash cells_key(struct shape shape, const char *const *cells)
{
    struct hash key = {{0}};
    for (size_t i = 0; i < shape.count; i++)
        if (shape.columns[i].is_key)
            key = hash_pair(key, map_key(cells[i] ? cells[i] : ""));
    return key;
}

struct hash row_key(const struct table *table, size_t row)
{
    const char *cells[MOST_COLUMNS];
    row_cells(table, row, cells);
    return cells_key(shape_of(table), cells);
}

bool index_rows(const struct table *table, struct map *map, struct error *err)
{
    for (size_t row = table->row_count; row-- > 0;)
        if (!map_put(map, row_key(table, row), row, err))
            return false;
    return true;
}

void cells_add_key(struct shape shape, const char *const *cells, char joint, struct buf *out)
{
    bool is_first = true;
    for (size_t i = 0; i < shape.count; i++) {
        if (!shape.columns[i].is_key)
            continue;
        if (!is_first)
            buf_add(out, &joint, 1);
        buf_add_text(out, cells[i] ? cells[i] : "");
        is_first = false;
    }
}

void row_add_key(const struct table *table, size_t row, char joint, struct buf *out)
{
    const char *cells[MOST_COLUMNS];
    row_cells(table, row, cells);
    cells_add_key(shape_of(table), cells, joint, out);
}

uint64_t column_bit(size_t column)
{
    return column < MOST_COLUMNS ? UINT64_C(1) << column : 0;
}
