#include "db/parts.h"

#include "base/text.h"
#include "db/idt.h"
#include "db/msi.h"

#include <limits.h>
#include <string.h>

struct db *db_new(struct error *err)
{
    return mem_new(1, sizeof(struct db), err);
}

struct db *db_open_any(const char *path, struct error *err)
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

struct db *db_open(const char *path, struct error *err)
{
    struct db *db = db_open_any(path, err);
    if (!db || db_kind(db) == DB_DIRECTORY || db_kind(db) == DB_PACKAGE)
        return db;
    error_set(err, ERROR_FAILED, "%s: this is %s, not a package; name an .msi or .msm file", path,
              db_kind(db) == DB_PATCH ? "a patch (.msp)" : "a transform (.mst)");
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

enum db_kind db_kind(const struct db *db)
{
    return db->msi ? db->msi->kind : DB_DIRECTORY;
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

static bool set_property(struct table *summary, int id, const char *value, struct error *err)
{
    size_t row = property_row(summary, id);
    if (row == NO_INDEX && !value)
        return true;
    if (row == NO_INDEX)
        row = table_add_row(summary, err);
    return row != NO_INDEX && table_set_int(summary, row, 0, id, err) &&
           table_set(summary, row, 1, value, err);
}

bool db_set_package_code(struct db *db, const char *guid, struct error *err)
{
    return !db->summary || set_property(db->summary, PID_PACKAGE_CODE, guid, err);
}

bool db_set_property(struct db *db, int id, const char *value, struct error *err)
{
    if (!db->msi)
        return FAIL(err, "a directory of tables has no summary stream; use --msi");
    const char *old = db_property(db, id);
    if (old && value ? strcmp(old, value) == 0 : old == value)
        return true;
    db->msi->is_summary_new |= !db->summary || !value || id != PID_PACKAGE_CODE;
    if (!db->summary)
        db->summary = msi_add_summary(db->msi, err);
    return db->summary && set_property(db->summary, id, value, err);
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
