#include "tables/schema.h"

#include "base/text.h"

#include <string.h>

static const struct {
    const char *table, *column;
} SEQUENCES[] = {{"File", "Sequence"}, {"Media", "LastSequence"}, {"Patch", "Sequence"}};

bool rows_find_some(struct rows *rows, const struct tableset *set, enum standard_table which,
                    unsigned needed, struct error *err)
{
    const struct standard *spec = standard_of(which);
    *rows = (struct rows){tableset_find(set, spec->name), .column_count = spec->column_count};
    for (size_t i = 0; rows->table && i < rows->column_count; i++) {
        rows->column[i] = table_column(rows->table, spec->columns[i].name);
        if (rows->column[i] == NO_INDEX && (needed >> i & 1))
            return FAIL_DAMAGED(err, "table %s: it has no column %s; add it, with the type %s",
                                spec->name, spec->columns[i].name, spec->columns[i].type);
    }
    return true;
}

bool rows_find(struct rows *rows, const struct tableset *set, enum standard_table which,
               struct error *err)
{
    return rows_find_some(rows, set, which, ~0u, err);
}

const char *schema_cell(const struct table *table, size_t row, const char *column)
{
    size_t at = table ? table_column(table, column) : NO_INDEX;
    return at == NO_INDEX ? NULL : table_text(table, row, at);
}

bool schema_cell_is(const struct table *table, size_t row, const char *column, const char *text)
{
    const char *cell = schema_cell(table, row, column);
    return cell && strcmp(cell, text) == 0;
}

bool schema_has_value(const struct table *table, const char *column, const char *text)
{
    for (size_t row = 0; table && row < table->row_count; row++)
        if (schema_cell_is(table, row, column, text))
            return true;
    return false;
}

static bool set_named(struct table *table, size_t row, const char *column, const char *text,
                      struct error *err)
{
    size_t at = table_column(table, column);
    return at == NO_INDEX || table_set(table, row, at, text, err);
}

static size_t find_rule(const struct table *validation, const char *table, const char *column)
{
    for (size_t row = 0; row < validation->row_count; row++)
        if (schema_cell_is(validation, row, "Table", table) &&
            schema_cell_is(validation, row, "Column", column))
            return row;
    return NO_INDEX;
}

static bool add_rule(struct table *validation, const char *table, const struct column *column,
                     struct error *err)
{
    if (find_rule(validation, table, column->name) != NO_INDEX)
        return true;
    const struct standard_column *known =
        standard_column_named(standard_named(table), column->name);
    struct standard_column rule = {.category = column->kind == COLUMN_BINARY ? "Binary" : NULL};
    if (known)
        rule = *known;
    const char *const cells[][2] = {
        {"Table", table},
        {"Column", column->name},
        {"Nullable", column->is_nullable ? "Y" : "N"},
        {"MinValue", rule.least},
        {"MaxValue", rule.most},
        {"KeyTable", rule.refers_to},
        {"KeyColumn", rule.refers_to ? "1" : NULL},
        {"Category", rule.category},
        {"Set", rule.set},
    };
    size_t row = table_add_row(validation, err);
    bool ok = row != NO_INDEX;
    for (size_t i = 0; ok && i < COUNT_OF(cells); i++)
        ok = set_named(validation, row, cells[i][0], cells[i][1], err);
    return ok;
}

static bool describe(const struct tableset *set, const struct table *table, struct error *err)
{
    struct table *validation = tableset_find(set, "_Validation");
    for (size_t i = 0; validation && i < table->column_count; i++)
        if (!add_rule(validation, table->name, &table->columns[i], err))
            return false;
    return true;
}

static bool create(struct tableset *set, const struct standard *spec, struct error *err)
{
    struct column columns[SCHEMA_MOST_COLUMNS];
    for (size_t i = 0; i < spec->column_count; i++)
        columns[i] = standard_column_at(spec, i);
    const struct table *table = tableset_add(set, spec->name, columns, spec->column_count, err);
    return table && describe(set, table, err);
}

bool rows_need(struct rows *rows, struct tableset *set, enum standard_table which,
               struct error *err)
{
    const struct standard *spec = standard_of(which);
    return (tableset_find(set, spec->name) || create(set, spec, err)) &&
           rows_find(rows, set, which, err);
}

bool schema_describe_all(struct tableset *set, struct error *err)
{
    struct rows validation;
    bool ok = rows_need(&validation, set, TABLE_VALIDATION, err);
    for (size_t i = 0; ok && i < set->tables.count; i++)
        ok = describe(set, set->tables.at[i], err);
    return ok;
}

size_t rows_count(const struct rows *rows)
{
    return rows->table ? rows->table->row_count : 0;
}

const char *rows_text(const struct rows *rows, size_t row, size_t column)
{
    return table_text(rows->table, row, rows->column[column]);
}

int64_t rows_int(const struct rows *rows, size_t row, size_t column)
{
    return table_int(rows->table, row, rows->column[column], 0);
}

bool rows_set(const struct rows *rows, size_t row, size_t column, const char *text,
              struct error *err)
{
    return table_set(rows->table, row, rows->column[column], text, err);
}

bool rows_set_int(const struct rows *rows, size_t row, size_t column, int64_t value,
                  struct error *err)
{
    return table_set_int(rows->table, row, rows->column[column], value, err);
}

bool rows_index(const struct rows *rows, size_t column, struct map *map, struct error *err)
{
    return !rows->table || table_index(rows->table, rows->column[column], map, err);
}

bool rows_add(const struct rows *rows, struct row row, struct error *err)
{
    size_t at = table_add_row(rows->table, err);
    bool ok = at != NO_INDEX;
    for (size_t i = 0; ok && i < rows->column_count; i++)
        ok = rows_set(rows, at, i, row.cells[i], err);
    return ok;
}

/* The index of a sequence column that has only two bytes, else NO_INDEX. */
static size_t narrow_column(const struct table *table, const char *name)
{
    size_t at = table ? table_column(table, name) : NO_INDEX;
    return at != NO_INDEX && table->columns[at].width < sizeof(int32_t) ? at : NO_INDEX;
}

int64_t schema_sequence_limit(const struct tableset *set)
{
    enum { FILE_AND_MEDIA = 2 };
    for (size_t i = 0; i < FILE_AND_MEDIA; i++)
        if (narrow_column(tableset_find(set, SEQUENCES[i].table), SEQUENCES[i].column) != NO_INDEX)
            return INT16_MAX;
    return INT32_MAX;
}

bool schema_widen_sequences(struct tableset *set, struct error *err)
{
    struct table *validation = tableset_find(set, "_Validation");
    for (size_t i = 0; i < COUNT_OF(SEQUENCES); i++) {
        struct table *table = tableset_find(set, SEQUENCES[i].table);
        size_t column = narrow_column(table, SEQUENCES[i].column);
        if (column == NO_INDEX)
            continue;
        table_set_width(table, column, sizeof(int32_t));
        size_t rule =
            validation ? find_rule(validation, table->name, SEQUENCES[i].column) : NO_INDEX;
        if (rule != NO_INDEX && !set_named(validation, rule, "MaxValue", STANDARD_LARGEST_I4, err))
            return false;
    }
    return true;
}

const char *schema_property(const struct tableset *set, const char *name)
{
    const struct table *table = tableset_find(set, "Property");
    for (size_t row = 0; table && row < table->row_count; row++)
        if (schema_cell_is(table, row, "Property", name))
            return schema_cell(table, row, "Value");
    return NULL;
}

bool schema_is_outline_font(const char *name)
{
    return text_ends_with_caseless(name, ".ttf") || text_ends_with_caseless(name, ".ttc") ||
           text_ends_with_caseless(name, ".otf");
}
