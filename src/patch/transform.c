#include "patch/transform.h"

void transform_free(struct transform *transform)
{
    for (size_t i = 0; i < transform->edits.count; i++)
        free(transform->edits.at[i].records.at);
    free(transform->edits.at);
    arena_free(&transform->arena);
    *transform = (struct transform){0};
}

struct table_edit *transform_add_edit(struct transform *transform, const char *name,
                                      struct shape shape, struct error *err)
{
    struct table_edit *edit = VEC_ADD(&transform->edits, err);
    if (edit)
        *edit = (struct table_edit){.name = name, .shape = shape, .first_added = shape.count};
    return edit;
}

struct record *transform_add_record(struct transform *transform, struct table_edit *edit,
                                    enum record_kind kind, struct error *err)
{
    const char **cells = arena_new(&transform->arena, edit->shape.count, sizeof *cells, err);
    struct record *record = cells ? VEC_ADD(&edit->records, err) : NULL;
    if (record)
        *record = (struct record){.kind = kind, .cells = cells};
    return record;
}

bool record_has(const struct record *record, struct shape shape, size_t column)
{
    return record->kind == RECORD_INSERT || shape.columns[column].is_key ||
           (record->columns & column_bit(column));
}

static const struct column catalog_columns[CATALOG_COLUMNS] = {
    {.name = "Table", .kind = COLUMN_TEXT, .width = 64, .is_key = true},
    {.name = "Number", .kind = COLUMN_INTEGER, .width = 2, .is_key = true},
    {.name = "Name", .kind = COLUMN_TEXT, .width = 64},
    {.name = "Type", .kind = COLUMN_INTEGER, .width = 2},
};

struct shape catalog_tables_shape(void)
{
    return (struct shape){catalog_columns, 1};
}

struct shape catalog_columns_shape(void)
{
    return (struct shape){catalog_columns, CATALOG_COLUMNS};
}
