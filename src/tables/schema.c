#include "tables/schema.h"

#include <string.h>

/* A column as an .idt file declares it, with what _Validation says of it. */
struct column_spec {
    const char *name, *type;
    const char *category, *least, *most, *refers_to;
};

#define LARGEST_I2 "32767"
#define LARGEST_I4 "2147483647"

static const struct table_spec {
    const char *name;
    size_t keys;
    struct column_spec columns[SCHEMA_MOST_COLUMNS];
} SPECS[] = {
    [TABLE_FILE] = {"File",
                    1,
                    {
                        {"File", "s72", .category = "Identifier"},
                        {"Component_", "s72", .category = "Identifier", .refers_to = "Component"},
                        {"FileName", "l255", .category = "Filename"},
                        {"FileSize", "i4", .least = "0", .most = LARGEST_I4},
                        {"Version", "S72", .category = "Version", .refers_to = "File"},
                        {"Language", "S20", .category = "Language"},
                        {"Attributes", "I2", .least = "0", .most = LARGEST_I2},
                        {"Sequence", "i4", .least = "1", .most = LARGEST_I4},
                    }},
    [TABLE_MEDIA] = {"Media",
                     1,
                     {
                         {"DiskId", "i2", .least = "1", .most = LARGEST_I2},
                         {"LastSequence", "i4", .least = "0", .most = LARGEST_I4},
                         {"DiskPrompt", "L64", .category = "Text"},
                         {"Cabinet", "S255", .category = "Cabinet"},
                         {"VolumeLabel", "S32", .category = "Text"},
                         {"Source", "S72", .category = "Property"},
                     }},
    [TABLE_HASH] = {"MsiFileHash",
                    1,
                    {
                        {"File_", "s72", .category = "Identifier", .refers_to = "File"},
                        {"Options", "i2", .least = "0", .most = LARGEST_I2},
                        {"HashPart1", .type = "i4"},
                        {"HashPart2", .type = "i4"},
                        {"HashPart3", .type = "i4"},
                        {"HashPart4", .type = "i4"},
                    }},
    [TABLE_DIRECTORY] = {"Directory",
                         1,
                         {
                             {"Directory", "s72", .category = "Identifier"},
                             {"Directory_Parent", "S72", .category = "Identifier",
                              .refers_to = "Directory"},
                             {"DefaultDir", "l255", .category = "DefaultDir"},
                         }},
    [TABLE_COMPONENT] = {"Component",
                         1,
                         {
                             {"Component", "s72", .category = "Identifier"},
                             {"ComponentId", "S38", .category = "Guid"},
                             {"Directory_", "s72", .category = "Identifier",
                              .refers_to = "Directory"},
                             {"Attributes", .type = "i2"},
                             {"Condition", "S255", .category = "Condition"},
                             {"KeyPath", "S72", .category = "Identifier",
                              .refers_to = "File;Registry;ODBCDataSource"},
                         }},
    [TABLE_FEATURE] = {"Feature",
                       1,
                       {
                           {"Feature", "s38", .category = "Identifier"},
                           {"Feature_Parent", "S38", .category = "Identifier",
                            .refers_to = "Feature"},
                           {"Title", "L64", .category = "Text"},
                           {"Description", "L255", .category = "Text"},
                           {"Display", "I2", .least = "0", .most = LARGEST_I2},
                           {"Level", "i2", .least = "0", .most = LARGEST_I2},
                           {"Directory_", "S72", .category = "UpperCase", .refers_to = "Directory"},
                           {"Attributes", .type = "i2"},
                       }},
    [TABLE_FEATURE_COMPONENTS] =
        {"FeatureComponents",
         2,
         {
             {"Feature_", "s38", .category = "Identifier", .refers_to = "Feature"},
             {"Component_", "s72", .category = "Identifier", .refers_to = "Component"},
         }},
    [TABLE_PATCH_PACKAGE] = {"PatchPackage",
                             1,
                             {
                                 {"PatchId", "s38", .category = "Guid"},
                                 {"Media_", "i2", .least = "0", .most = LARGEST_I2},
                             }},
};

static const struct {
    const char *table, *column;
} SEQUENCES[] = {{"File", "Sequence"}, {"Media", "LastSequence"}, {"Patch", "Sequence"}};

static size_t count_columns(const struct table_spec *spec)
{
    size_t count = 0;
    while (count < SCHEMA_MOST_COLUMNS && spec->columns[count].name)
        count++;
    return count;
}

bool rows_find(struct rows *rows, const struct tableset *set, enum standard_table which,
               struct error *err)
{
    const struct table_spec *spec = &SPECS[which];
    *rows = (struct rows){tableset_find(set, spec->name), .column_count = count_columns(spec)};
    for (size_t i = 0; rows->table && i < rows->column_count; i++) {
        rows->column[i] = table_column(rows->table, spec->columns[i].name);
        if (rows->column[i] == NO_INDEX)
            return FAIL_DAMAGED(err, "table %s: it has no column %s; add it, with the type %s",
                                spec->name, spec->columns[i].name, spec->columns[i].type);
    }
    return true;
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

static bool add_rule(struct table *validation, const char *table, const struct column_spec *column,
                     bool is_nullable, struct error *err)
{
    if (find_rule(validation, table, column->name) != NO_INDEX)
        return true;
    const char *const cells[][2] = {
        {"Table", table},
        {"Column", column->name},
        {"Nullable", is_nullable ? "Y" : "N"},
        {"MinValue", column->least},
        {"MaxValue", column->most},
        {"KeyTable", column->refers_to},
        {"KeyColumn", column->refers_to ? "1" : NULL},
        {"Category", column->category},
    };
    size_t row = table_add_row(validation, err);
    bool ok = row != NO_INDEX;
    for (size_t i = 0; ok && i < COUNT_OF(cells); i++)
        ok = set_named(validation, row, cells[i][0], cells[i][1], err);
    return ok;
}

static bool create(struct tableset *set, const struct table_spec *spec, struct error *err)
{
    struct table *validation = tableset_find(set, "_Validation");
    struct column columns[SCHEMA_MOST_COLUMNS];
    size_t count = count_columns(spec);
    for (size_t i = 0; i < count; i++) {
        const char *type = spec->columns[i].type;
        columns[i] = (struct column){
            .name = spec->columns[i].name,
            .kind = strchr("iI", *type) ? COLUMN_INTEGER : COLUMN_TEXT,
            .width = (unsigned)strtoul(type + 1, NULL, 10),
            .is_key = i < spec->keys,
            .is_nullable = strchr("SLI", *type) != NULL,
            .is_localizable = strchr("lL", *type) != NULL,
        };
        if (validation &&
            !add_rule(validation, spec->name, &spec->columns[i], columns[i].is_nullable, err))
            return false;
    }
    return tableset_add(set, spec->name, columns, count, err) != NULL;
}

bool rows_need(struct rows *rows, struct tableset *set, enum standard_table which,
               struct error *err)
{
    return (tableset_find(set, SPECS[which].name) || create(set, &SPECS[which], err)) &&
           rows_find(rows, set, which, err);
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
        if (rule != NO_INDEX && !set_named(validation, rule, "MaxValue", LARGEST_I4, err))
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
