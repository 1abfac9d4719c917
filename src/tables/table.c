#include "tables/table.h"

#include "base/text.h"

#include <string.h>

/* Rows lie in pages, so that a growing table is never copied and wastes at most one page. */
enum { ROWS_IN_PAGE = 64 };

struct table_rows {
    struct arena *arena; /* the set's */
    VEC(const char **) pages;
};

static const char **cells_of(const struct table *table, size_t row)
{
    return table->rows->pages.at[row / ROWS_IN_PAGE] + row % ROWS_IN_PAGE * table->column_count;
}

static void free_pages(struct table_rows *rows)
{
    for (size_t page = 0; page < rows->pages.count; page++)
        free(rows->pages.at[page]);
    free(rows->pages.at);
    *rows = (struct table_rows){.arena = rows->arena};
}

void tableset_free(struct tableset *set)
{
    for (size_t i = 0; i < set->tables.count; i++)
        free_pages(set->tables.at[i]->rows);
    free(set->tables.at);
    arena_free(&set->arena);
    *set = (struct tableset){0};
}

struct table *tableset_find(const struct tableset *set, const char *name)
{
    for (size_t i = 0; i < set->tables.count; i++)
        if (strcmp(set->tables.at[i]->name, name) == 0)
            return set->tables.at[i];
    return NULL;
}

struct table *tableset_add(struct tableset *set, const char *name, const struct column *columns,
                           size_t column_count, struct error *err)
{
    struct arena *arena = &set->arena;
    struct table *table = arena_new(arena, 1, sizeof *table, err);
    if (!table)
        return NULL;
    table->name = arena_text(arena, name, err);
    table->columns = arena_new(arena, column_count, sizeof *columns, err);
    table->rows = arena_new(arena, 1, sizeof *table->rows, err);
    if (!table->name || !table->columns || !table->rows)
        return NULL;
    for (size_t i = 0; i < column_count; i++) {
        table->columns[i] = columns[i];
        table->columns[i].name = arena_text(arena, columns[i].name, err);
        if (!table->columns[i].name)
            return NULL;
    }
    table->column_count = column_count;
    table->changed = true;
    table->rows->arena = arena;
    return VEC_PUSH(&set->tables, table, err) ? table : NULL;
}

void tableset_remove(struct tableset *set, struct table *table)
{
    size_t kept = 0;
    for (size_t i = 0; i < set->tables.count; i++)
        if (set->tables.at[i] != table)
            set->tables.at[kept++] = set->tables.at[i];
    set->tables.count = kept;
    free_pages(table->rows);
    table->row_count = 0;
}

bool table_add_column(struct table *table, const struct column *column, struct error *err)
{
    struct table_rows rows = {.arena = table->rows->arena};
    size_t count = table->column_count;
    struct table wider = {
        .name = table->name,
        .columns = arena_new(rows.arena, count + 1, sizeof *column, err),
        .column_count = count + 1,
        .changed = true,
        .rows = &rows,
    };
    const char *name = wider.columns ? arena_text(rows.arena, column->name, err) : NULL;
    for (size_t row = 0; name && row < table->row_count && table_add_row(&wider, err) != NO_INDEX;
         row++)
        memcpy(cells_of(&wider, row), cells_of(table, row), count * sizeof(const char *));
    if (!name || wider.row_count < table->row_count) {
        free_pages(&rows);
        return false;
    }
    memcpy(wider.columns, table->columns, count * sizeof *column);
    wider.columns[count] = *column;
    wider.columns[count].name = name;
    free_pages(table->rows);
    *table->rows = rows;
    wider.rows = table->rows;
    *table = wider;
    return true;
}

size_t table_column(const struct table *table, const char *name)
{
    for (size_t i = 0; i < table->column_count; i++)
        if (strcmp(table->columns[i].name, name) == 0)
            return i;
    return NO_INDEX;
}

const char *table_text(const struct table *table, size_t row, size_t column)
{
    return cells_of(table, row)[column];
}

int64_t table_int(const struct table *table, size_t row, size_t column, int64_t otherwise)
{
    const char *text = table_text(table, row, column);
    int64_t value = 0;
    return text && text_to_int(text, &value) ? value : otherwise;
}

size_t table_add_row(struct table *table, struct error *err)
{
    struct table_rows *rows = table->rows;
    size_t row_size = table->column_count * sizeof(const char *);
    if (table->row_count == rows->pages.count * ROWS_IN_PAGE) {
        const char **page = mem_raw(ROWS_IN_PAGE * row_size, err);
        if (!page || !VEC_PUSH(&rows->pages, page, err)) {
            free(page);
            return NO_INDEX;
        }
    }
    memset(cells_of(table, table->row_count), 0, row_size);
    table->changed = true;
    return table->row_count++;
}

void table_share(struct table *table, size_t row, size_t column, const char *text)
{
    const char **cell = &cells_of(table, row)[column];
    if (text && !*text)
        text = NULL;
    if (!text_same(*cell, text)) {
        *cell = text;
        table->changed = true;
    }
}

bool table_set(struct table *table, size_t row, size_t column, const char *text, struct error *err)
{
    if (text && *text && !text_same(table_text(table, row, column), text)) {
        /* Many columns repeat one value row after row. */
        const char *above = row ? table_text(table, row - 1, column) : NULL;
        text = text_same(above, text) ? above : arena_text(table->rows->arena, text, err);
        if (!text)
            return false;
    }
    table_share(table, row, column, text);
    return true;
}

bool table_set_int(struct table *table, size_t row, size_t column, int64_t value, struct error *err)
{
    char digits[sizeof "-9223372036854775808"];
    char *start = digits + sizeof digits - 1;
    uint64_t rest = value < 0 ? 0 - (uint64_t)value : (uint64_t)value;
    *start = '\0';
    do {
        *--start = (char)('0' + rest % 10);
        rest /= 10;
    } while (rest);
    if (value < 0)
        *--start = '-';
    return table_set(table, row, column, start, err);
}

void table_set_width(struct table *table, size_t column, unsigned width)
{
    table->changed |= table->columns[column].width != width;
    table->columns[column].width = width;
}

void table_remove_rows(struct table *table, const bool *flags)
{
    size_t kept = 0;
    for (size_t row = 0; row < table->row_count; row++)
        if (!flags[row])
            memmove(cells_of(table, kept++), cells_of(table, row),
                    table->column_count * sizeof(const char *));
    table->changed |= kept != table->row_count;
    table->row_count = kept;
}

bool table_index(const struct table *table, size_t column, struct map *map, struct error *err)
{
    for (size_t row = 0; row < table->row_count; row++) {
        const char *text = table_text(table, row, column);
        if (!text)
            continue;
        struct hash key = map_key(text);
        if (map_get(map, key) == NO_INDEX && !map_put(map, key, row, err))
            return false;
    }
    return true;
}
