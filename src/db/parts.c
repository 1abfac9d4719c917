#include "db/parts.h"

#include "base/bytes.h"

struct hash db_attachment_key(const char *table, const char *cell)
{
    return hash_pair(map_key(table), map_key(cell));
}

const struct blob *db_attachment(const struct db *db, const struct table *table, size_t row,
                                 size_t column)
{
    const char *cell = table_text(table, row, column);
    size_t index =
        cell ? map_get(&db->attachment_by_name, db_attachment_key(table->name, cell)) : NO_INDEX;
    return index == NO_INDEX ? NULL : db->attachments.at[index].content;
}

bool db_admit_rows(struct db *db, const struct table *table, size_t rows, struct error *err)
{
    if (rows > (DB_MAX_CELLS - db->cell_count) / table->column_count)
        return FAIL_DAMAGED(err, "the tables hold more than %d cells; split the package",
                            DB_MAX_CELLS);
    db->cell_count += rows * table->column_count;
    return true;
}

bool db_note_origin(struct db *db, const char *file_name, struct error *err)
{
    if (db->tables.tables.count > DB_MAX_TABLES)
        return FAIL_DAMAGED(err, "there are more than %d tables; remove some", DB_MAX_TABLES);
    struct table *table = db->tables.tables.at[db->tables.tables.count - 1];
    struct origin origin = {file_name, table_digest(table)};
    table->changed = false;
    return VEC_PUSH(&db->origins, origin, err);
}

void digest_add(struct hash *sum, struct hash part)
{
    for (size_t at = 0; at < sizeof sum->bytes; at += sizeof(uint64_t))
        store_le64(sum->bytes + at, load_le64(sum->bytes + at) + load_le64(part.bytes + at));
}

static struct hash row_digest(const struct table *table, size_t row)
{
    /* Most rows fit here whole, and cost one call of the hash. */
    uint8_t bytes[512];
    size_t used = 0;
    struct hash overflow = {{0}};
    for (size_t column = 0; column < table->column_count; column++) {
        const char *text = table_text(table, row, column);
        if (!text)
            text = "";
        size_t size = strlen(text) + 1;
        if (size > sizeof bytes - used) {
            overflow = hash_pair(hash_pair(overflow, hash_of(bytes, used)), hash_of(text, size));
            used = 0;
        } else {
            memcpy(bytes + used, text, size);
            used += size;
        }
    }
    return hash_pair(overflow, hash_of(bytes, used));
}

struct hash table_digest(const struct table *table)
{
    struct hash head = map_key(table->name), rows = {{0}};
    for (size_t i = 0; i < table->column_count; i++) {
        const struct column *column = &table->columns[i];
        /* An i1 is stored as an i2 is. */
        unsigned width = column->kind == COLUMN_INTEGER ? GREATER(column->width, 2) : column->width;
        const uint8_t type[] = {(uint8_t)column->kind, (uint8_t)width, column->is_key,
                                column->is_nullable, column->is_localizable};
        head = hash_pair(hash_pair(head, map_key(column->name)), hash_of(type, sizeof type));
    }
    for (size_t row = 0; row < table->row_count; row++)
        digest_add(&rows, row_digest(table, row));
    return hash_pair(head, rows);
}

void table_add_key(const struct table *table, size_t row, char joint, struct buf *out)
{
    bool is_first = true;
    for (size_t column = 0; column < table->column_count; column++) {
        if (!table->columns[column].is_key)
            continue;
        const char *text = table_text(table, row, column);
        if (!is_first)
            buf_add(out, &joint, 1);
        buf_add_text(out, text ? text : "");
        is_first = false;
    }
}
