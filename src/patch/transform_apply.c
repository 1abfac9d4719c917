/* Carries edits out, as the installer does. */
#include "patch/transform.h"

#include <string.h>

struct applier {
    struct db *db;
    uint32_t flags;
    enum transform_use use;
    const struct table_edit *edit;
    struct table *table;
    struct map row_by_key;
    bool *is_gone; /* rows are removed together at the end, so that the others keep their index */
    struct error *err;
};

static bool excuse_row(const struct applier *applier, const struct record *record, uint32_t flag,
                       const char *conflict)
{
    if (applier->flags & flag)
        return true;
    struct buf key = {0};
    cells_add_key(applier->edit->shape, record->cells, '/', &key);
    error_set(applier->err, ERROR_DAMAGED, "it %s: %s %.200s", conflict, applier->edit->name,
              buf_text(&key));
    buf_free(&key);
    return false;
}

/* Binary cells come last, since their streams are named after the keys. */
static bool set_cells(const struct applier *applier, const struct record *record, size_t row)
{
    struct shape shape = applier->edit->shape;
    bool ok = true;
    for (size_t i = 0; ok && i < shape.count; i++)
        if (shape.columns[i].kind != COLUMN_BINARY && record_has(record, shape, i))
            ok = table_set(applier->table, row, i, record->cells[i], applier->err);
    for (size_t i = 0; ok && i < shape.count; i++)
        if (shape.columns[i].kind == COLUMN_BINARY && record_has(record, shape, i))
            ok = db_put_binary(applier->db, applier->table, row, i,
                               record->cells[i] ? record->data : NULL, applier->err);
    return ok;
}

static bool apply_record(struct applier *applier, const struct record *record)
{
    struct hash key = cells_key(applier->edit->shape, record->cells);
    size_t row = map_get(&applier->row_by_key, key);
    bool exists = row != NO_INDEX && !applier->is_gone[row];
    if (record->kind == RECORD_UPDATE)
        return exists ? set_cells(applier, record, row)
                      : excuse_row(applier, record, EXCUSE_UPDATED_ROW_MISSING,
                                   "updates a row that is not there");
    if (record->kind == RECORD_DELETE) {
        if (exists)
            applier->is_gone[row] = true;
        return exists || excuse_row(applier, record, EXCUSE_DELETED_ROW_MISSING,
                                    "deletes a row that is not there");
    }
    /* Only within a patch does an insert replace a row. */
    if (exists)
        return excuse_row(applier, record, EXCUSE_ROW_EXISTS, "adds a row that is there already") &&
               (applier->use != TRANSFORM_IN_PATCH || set_cells(applier, record, row));
    if (row == NO_INDEX)
        row = table_add_row(applier->table, applier->err);
    if (row == NO_INDEX || !map_put(&applier->row_by_key, key, row, applier->err))
        return false;
    applier->is_gone[row] = false;
    return set_cells(applier, record, row);
}

static bool apply_records(struct applier *applier)
{
    const struct table_edit *edit = applier->edit;
    applier->is_gone = mem_new(applier->table->row_count + edit->records.count,
                               sizeof *applier->is_gone, applier->err);
    bool ok = applier->is_gone && index_rows(applier->table, &applier->row_by_key, applier->err);
    for (size_t i = 0; ok && i < edit->records.count; i++)
        ok = apply_record(applier, &edit->records.at[i]);
    if (ok)
        table_remove_rows(applier->table, applier->is_gone);
    map_free(&applier->row_by_key);
    free(applier->is_gone);
    return ok;
}

static bool apply_edit(struct applier *applier)
{
    const struct table_edit *edit = applier->edit;
    struct tableset *tables = db_tables(applier->db);
    struct table *table = tableset_find(tables, edit->name);
    struct error *err = applier->err;
    if (edit->drops && !table && !(applier->flags & EXCUSE_TABLE_MISSING))
        return FAIL_DAMAGED(err, "it drops table %s, which is not there", edit->name);
    if (edit->drops && table) {
        tableset_remove(tables, table);
        table = NULL;
    }
    if (edit->creates && table && !(applier->flags & EXCUSE_TABLE_EXISTS))
        return FAIL_DAMAGED(err, "it adds table %s, which is there already", edit->name);
    if (!table && !edit->creates)
        return edit->drops ||
               FAIL_DAMAGED(err, "it changes table %s, which the package lacks", edit->name);
    if (!table)
        table = tableset_add(tables, edit->name, edit->shape.columns, edit->shape.count, err);
    bool ok = table != NULL;
    while (ok && table->column_count < edit->shape.count)
        ok = table_add_column(table, &edit->shape.columns[table->column_count], err);
    applier->table = table;
    return ok && (!edit->records.count || apply_records(applier));
}

bool transform_apply(const struct transform *transform, struct db *db, enum transform_use use,
                     struct error *err)
{
    unsigned codepage = db_codepage(db);
    if (codepage && transform->codepage && codepage != transform->codepage &&
        !(transform->flags & EXCUSE_CODEPAGE))
        return FAIL_DAMAGED(err, "its code page is %u, and the package's is %u",
                            transform->codepage, codepage);
    struct applier applier = {.db = db, .flags = transform->flags, .use = use, .err = err};
    for (size_t i = 0; i < transform->edits.count; i++) {
        applier.edit = &transform->edits.at[i];
        if (!apply_edit(&applier))
            return false;
    }
    return true;
}
