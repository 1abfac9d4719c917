/* A package, patch or transform that was never read. */
#include "db/msi.h"

#include <string.h>

/* A file's tables are its own; these two of an .idt directory stand for streams and storages. */
static bool refuse_stand_ins(const struct db *db, struct error *err)
{
    static const char *const names[] = {"_Streams", "_Storages", "_Tables", "_Columns"};
    for (size_t i = 0; i < COUNT_OF(names); i++)
        if (tableset_find(&db->tables, names[i]))
            return FAIL(err, "a new package cannot be made from the table %s; remove its .idt file",
                        names[i]);
    return true;
}

static bool take_attachments(struct db *db, struct table *table, size_t column, struct error *err)
{
    for (size_t row = 0; row < table->row_count; row++) {
        const struct blob *content = db_attachment(db, table, row, column);
        if (content && !db_put_binary(db, table, row, column, content, err))
            return false;
    }
    return true;
}

static bool take_binary_cells(struct db *db, struct error *err)
{
    for (size_t i = 0; i < db->tables.tables.count; i++) {
        struct table *table = db->tables.tables.at[i];
        for (size_t column = 0; column < table->column_count; column++)
            if (table->columns[column].kind == COLUMN_BINARY &&
                !take_attachments(db, table, column, err))
                return false;
        /* Only a table that changed is sorted, and an .idt file has any order. */
        table->changed = true;
    }
    return true;
}

/* The summary of a file is a stream, and no table of its set. */
static bool take_summary(struct db *db, struct error *err)
{
    db->msi->is_summary_new = true;
    if (!db->summary) {
        db->summary = msi_add_summary(db->msi, err);
        return db->summary != NULL;
    }
    if (!VEC_PUSH(&db->msi->system.tables, db->summary, err))
        return false;
    size_t kept = 0;
    for (size_t i = 0; i < db->tables.tables.count; i++)
        if (db->tables.tables.at[i] != db->summary)
            db->tables.tables.at[kept++] = db->tables.tables.at[i];
    db->tables.tables.count = kept;
    return true;
}

bool db_make_file(struct db *db, enum db_kind kind, const char *name, struct error *err)
{
    if (db->msi || kind == DB_DIRECTORY)
        return FAIL(err, "%s: only a directory of tables can be made into a new file", name);
    if (!refuse_stand_ins(db, err) || !msi_start(db, name, err))
        return false;
    struct msi *msi = db->msi;
    struct compound_entry root = {.name = ""};
    msi_class_of(kind, root.clsid);
    msi->kind = kind;
    msi->streams_changed = true;
    db->origins.count = 0;
    return VEC_PUSH(&msi->entries, root, err) && strings_start(&msi->strings, err) &&
           new_pool_start(&msi->added_strings, &msi->strings, err) && msi_add_catalog(msi, err) &&
           take_summary(db, err) && take_binary_cells(db, err);
}
