/* _Tables and _Columns, the two tables that describe all others. */
#include "db/msi.h"

#include "base/bytes.h"

bool msi_add_catalog(struct msi *msi, struct error *err)
{
    static const struct column tables[] = {
        {.name = "Name", .kind = COLUMN_TEXT, .width = 64, .is_key = true},
    };
    static const struct column columns[] = {
        {.name = "Table", .kind = COLUMN_TEXT, .width = 64, .is_key = true},
        {.name = "Number", .kind = COLUMN_INTEGER, .width = 2, .is_key = true},
        {.name = "Name", .kind = COLUMN_TEXT, .width = 64},
        {.name = "Type", .kind = COLUMN_INTEGER, .width = 2},
    };
    msi->table_list = tableset_add(&msi->system, "_Tables", tables, COUNT_OF(tables), err);
    msi->column_list = tableset_add(&msi->system, "_Columns", columns, COUNT_OF(columns), err);
    return msi->table_list && msi->column_list;
}

unsigned db_cell_size(const struct column *column, unsigned reference_size)
{
    if (column->kind == COLUMN_TEXT)
        return reference_size;
    return column->kind == COLUMN_INTEGER && column->width == 4 ? 4 : 2;
}

uint32_t db_integer_bias(const struct column *column)
{
    return column->width == 4 ? 0x80000000 : 0x8000;
}

bool db_decode_type(int64_t type, struct column *column)
{
    column->width = (unsigned)(type & TYPE_WIDTH);
    column->is_key = type & TYPE_KEY;
    column->is_nullable = type & TYPE_NULLABLE;
    column->is_localizable = type & TYPE_LOCALIZABLE;
    if (type & TYPE_NOT_INTEGER) {
        bool is_binary = (type & ~TYPE_NULLABLE) == (TYPE_NOT_INTEGER | TYPE_VALID);
        column->kind = is_binary ? COLUMN_BINARY : COLUMN_TEXT;
        return true;
    }
    column->kind = COLUMN_INTEGER;
    if (column->width == 0)
        column->width = 2;
    return column->width <= 2 || column->width == 4;
}

int64_t db_encode_type(const struct column *column)
{
    int64_t type = TYPE_VALID | (column->width & TYPE_WIDTH);
    if (column->kind != COLUMN_INTEGER)
        type |= TYPE_NOT_INTEGER;
    if (column->kind == COLUMN_TEXT || (column->kind == COLUMN_INTEGER && column->width != 4))
        type |= TYPE_SHORT_OR_TEXT;
    return type | (column->is_localizable ? TYPE_LOCALIZABLE : 0) |
           (column->is_nullable ? TYPE_NULLABLE : 0) | (column->is_key ? TYPE_KEY : 0);
}

static struct hash column_key(const char *table, int64_t number)
{
    uint8_t bytes[sizeof number];
    store_le64(bytes, (uint64_t)number);
    return hash_pair(map_key(table), hash_of(bytes, sizeof bytes));
}

bool msi_index_columns(const struct msi *msi, struct map *columns, struct error *err)
{
    const struct table *list = msi->column_list;
    for (size_t row = 0; row < list->row_count; row++) {
        const char *table = table_text(list, row, COLUMNS_TABLE);
        int64_t number = table_int(list, row, COLUMNS_NUMBER, 0);
        if (!table || !table_text(list, row, COLUMNS_NAME) || number < 1 ||
            number > DB_MAX_COLUMNS || map_get(columns, column_key(table, number)) != NO_INDEX)
            return FAIL_DAMAGED(err, "row %zu of _Columns describes no column", row + 1);
        if (!map_put(columns, column_key(table, number), row, err))
            return false;
    }
    return true;
}

static bool find_columns(const struct table *list, const struct map *index, const char *name,
                         struct column *columns, size_t *count, struct error *err)
{
    for (size_t number = 1; number <= DB_MAX_COLUMNS; number++) {
        size_t row = map_get(index, column_key(name, (int64_t)number));
        if (row == NO_INDEX)
            continue;
        struct column *column = &columns[(*count)++];
        column->name = table_text(list, row, COLUMNS_NAME);
        if (*count != number || strlen(column->name) > MSI_LONGEST_NAME ||
            !db_decode_type(table_int(list, row, COLUMNS_TYPE, 0), column))
            return FAIL_DAMAGED(err, "column %zu of table %s is missing or of no known type",
                                *count, name);
    }
    return *count || FAIL_DAMAGED(err, "table %s has no columns", name);
}

struct table *msi_declare_table(struct db *db, const struct map *columns, const char *name,
                                struct error *err)
{
    packed_name raw;
    if (!name || !msi_pack_name(name, true, raw)) {
        error_set(err, ERROR_DAMAGED, "a row of _Tables names no table");
        return NULL;
    }
    const struct stream *stream = msi_find_raw(db->msi, raw);
    if (tableset_find(&db->tables, name) || (stream && stream->role == STREAM_REBUILT)) {
        error_set(err, ERROR_DAMAGED, "table %s is declared twice", name);
        return NULL;
    }
    struct column found[DB_MAX_COLUMNS];
    size_t count = 0;
    return find_columns(db->msi->column_list, columns, name, found, &count, err)
               ? tableset_add(&db->tables, name, found, count, err)
               : NULL;
}

static bool update_column(struct table *list, const struct map *index, const struct table *table,
                          size_t at, struct error *err)
{
    const struct column *column = &table->columns[at];
    int64_t number = (int64_t)at + 1, type = db_encode_type(column);
    size_t row = map_get(index, column_key(table->name, number));
    struct column stored = {0};
    if (row == NO_INDEX)
        row = table_add_row(list, err);
    else if (db_decode_type(table_int(list, row, COLUMNS_TYPE, 0), &stored) &&
             db_encode_type(&stored) == type)
        type = table_int(list, row, COLUMNS_TYPE, 0); /* with any bits that mean nothing here */
    return row != NO_INDEX && table_set(list, row, COLUMNS_TABLE, table->name, err) &&
           table_set_int(list, row, COLUMNS_NUMBER, number, err) &&
           table_set(list, row, COLUMNS_NAME, column->name, err) &&
           table_set_int(list, row, COLUMNS_TYPE, type, err);
}

bool msi_update_catalog(struct db *db, struct error *err)
{
    const struct msi *msi = db->msi;
    struct map columns = {0};
    bool ok = msi_index_columns(msi, &columns, err);
    /* The set has the tables in the order of _Tables, and new ones after them. */
    for (size_t i = 0; ok && i < db->tables.tables.count; i++) {
        const struct table *table = db->tables.tables.at[i];
        ok = (i < msi->table_list->row_count || table_add_row(msi->table_list, err) != NO_INDEX) &&
             table_set(msi->table_list, i, 0, table->name, err);
        for (size_t at = 0; ok && at < table->column_count; at++)
            ok = update_column(msi->column_list, &columns, table, at, err);
    }
    map_free(&columns);
    return ok;
}
