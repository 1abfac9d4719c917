#include "db/parts.h"

#include "base/bytes.h"
#include "base/text.h"
#include "db/idt.h"
#include "db/msi.h"

#include <limits.h>

struct db *db_new(struct error *err)
{
    return mem_new(1, sizeof(struct db), err);
}

struct db *db_open(const char *path, struct error *err)
{
    struct os_stat stat;
    struct db *db = os_stat(path, &stat, err) ? db_new(err) : NULL;
    if (!db)
        return NULL;
    if (stat.kind == OS_DIRECTORY ? idt_read_directory(db, path, err) : msi_open(db, path, err))
        return db;
    db_free(db);
    return NULL;
}

void db_free(struct db *db)
{
    if (!db)
        return;
    msi_free(db->msi);
    tableset_free(&db->tables);
    free(db->origins.at);
    free(db->inputs.at);
    free(db->attachments.at);
    map_free(&db->attachment_by_name);
    arena_free(&db->arena);
    free(db);
}

struct tableset *db_tables(struct db *db)
{
    return &db->tables;
}

bool db_is_msi(const struct db *db)
{
    return db->msi != NULL;
}

const os_names *db_inputs(const struct db *db)
{
    return &db->inputs;
}

unsigned db_codepage(const struct db *db)
{
    return db->codepage;
}

static size_t property_row(const struct table *summary, int id)
{
    for (size_t row = 0; summary && row < summary->row_count; row++)
        if (table_int(summary, row, 0, 0) == id)
            return row;
    return NO_INDEX;
}

const char *db_property(const struct db *db, int id)
{
    size_t row = property_row(db->summary, id);
    return row == NO_INDEX ? NULL : table_text(db->summary, row, 1);
}

int db_word_count(const struct db *db)
{
    const char *text = db_property(db, PID_WORD_COUNT);
    int64_t value = 0;
    return text && text_to_int(text, &value) && value >= 0 && value <= INT_MAX ? (int)value
                                                                               : DB_UNKNOWN;
}

const char *db_package_code(const struct db *db)
{
    return db_property(db, PID_PACKAGE_CODE);
}

const char *db_template(const struct db *db)
{
    return db_property(db, PID_TEMPLATE);
}

bool db_set_package_code(struct db *db, const char *guid, struct error *err)
{
    const char *old = db_property(db, PID_PACKAGE_CODE);
    if (!db->summary || (old && strcmp(old, guid) == 0))
        return true;
    size_t row = property_row(db->summary, PID_PACKAGE_CODE);
    if (row == NO_INDEX)
        row = table_add_row(db->summary, err);
    return row != NO_INDEX && table_set_int(db->summary, row, 0, PID_PACKAGE_CODE, err) &&
           table_set(db->summary, row, 1, guid, err);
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

bool db_changed(const struct db *db)
{
    if (db->codepage != db->read_codepage || db->tables.tables.count != db->origins.count)
        return true;
    if (db->msi && (db->msi->streams_changed || (db->summary && db->summary->changed)))
        return true;
    /* Rows that were removed and made again are no change. */
    for (size_t i = 0; i < db->origins.count; i++) {
        const struct table *table = db->tables.tables.at[i];
        if (table->changed && !hash_equal(table_digest(table), db->origins.at[i].digest))
            return true;
    }
    return false;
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
        const uint8_t type[] = {(uint8_t)column->kind, (uint8_t)column->width, column->is_key,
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
