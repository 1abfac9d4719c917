/* .idt text, and packages. Whatever is read must be written, and read back the same. */
#include "fuzz.h"

#include "base/text.h"
#include "db/idt.h"
#include "db/msi.h"
#include "tables/model.h"

#include <string.h>

#define NEW_CODE "{01234567-89AB-CDEF-0123-456789ABCDEF}"

/* It is no directory, so that no binary cell finds a file. */
#define NOWHERE "/dev/null"

static void try_tables(struct db *db)
{
    const struct tableset *set = db_tables(db);
    for (size_t i = 0; i < set->tables.count; i++) {
        const struct table *table = set->tables.at[i];
        for (size_t cell = 0; cell < table->row_count * table->column_count; cell++) {
            const char *text =
                table_text(table, cell / table->column_count, cell % table->column_count);
            REQUIRE(!text || (text[0] && text_is_utf8(text)));
        }
    }
    struct model model;
    struct error err;
    fuzz_outcome(model_read(&model, set, db_word_count(db), &err), &err);
    model_free(&model);
    REQUIRE(!db_changed(db));
}

static void require_same_tables(struct db *first, struct db *second)
{
    const struct tableset *a = db_tables(first), *b = db_tables(second);
    REQUIRE(a->tables.count == b->tables.count);
    for (size_t i = 0; i < a->tables.count; i++) {
        const struct table *other = tableset_find(b, a->tables.at[i]->name);
        REQUIRE(other && hash_equal(table_digest(a->tables.at[i]), table_digest(other)));
    }
}

/* `context` is the db to read the file into, or NULL. */
static bool read_back(void *context, const char *name, const struct blob *content,
                      struct error *err)
{
    REQUIRE(name[0] != '/' && name[0] != '.' && !strstr(name, "/."));
    if (!context)
        return true;
    uint8_t *bytes = mem_raw((size_t)content->size, err);
    REQUIRE(bytes && blob_read(content, 0, bytes, (size_t)content->size, err));
    REQUIRE(idt_read_file(context, NOWHERE, "again.idt", bytes, (size_t)content->size, err));
    free(bytes);
    return true;
}

static bool settle_codepage(struct db *db)
{
    struct observer observer = {0};
    struct error err;
    return fuzz_outcome(db_choose_codepage(db, DB_UNKNOWN, "fuzz", &observer, &err), &err) &&
           !observer.errors;
}

bool fuzz_idt(const uint8_t *bytes, size_t size)
{
    struct error err;
    struct db *db = db_new(&err);
    REQUIRE(db);
    bool ok = fuzz_outcome(idt_read_file(db, NOWHERE, "fuzz.idt", bytes, size, &err), &err);
    REQUIRE(ok || text_starts_with(err.text, NOWHERE "/fuzz.idt:"));
    if (ok)
        try_tables(db);
    /* A value that looks quoted once a spreadsheet's quotes are gone cannot be told from one. */
    bool has_quotes = memchr(bytes, '"', size) != NULL;
    for (int dialect = 0; ok && dialect < 2 && settle_codepage(db); dialect++) {
        struct db *again = db_new(&err);
        REQUIRE(again);
        struct db_files files = {read_back, has_quotes ? NULL : again};
        if (fuzz_outcome(db_write_idt(db, dialect, files, &err), &err) && !has_quotes)
            require_same_tables(db, again);
        db_free(again);
    }
    db_free(db);
    return ok;
}

static struct db *open_bytes(struct arena *arena, const uint8_t *bytes, size_t size)
{
    struct error err;
    struct db *db = db_new(&err);
    const struct blob *file = blob_of_memory(arena, "fuzz.msi", bytes, size, &err);
    REQUIRE(db && file);
    if (fuzz_outcome(msi_read(db, file, &err), &err))
        return db;
    REQUIRE(text_starts_with(err.text, "fuzz.msi"));
    db_free(db);
    return NULL;
}

static void edit(struct db *db)
{
    struct error err;
    struct table *file = tableset_find(db_tables(db), "File");
    size_t column = file ? table_column(file, "Version") : NO_INDEX;
    if (column != NO_INDEX && file->row_count && file->columns[column].kind == COLUMN_TEXT &&
        !file->columns[column].is_key)
        REQUIRE(table_set(file, 0, column, "9.8.7.6", &err));
    REQUIRE(db_set_package_code(db, NEW_CODE, &err));
}

static void try_rewriting(struct db *db, struct arena *arena)
{
    struct observer observer = {0};
    struct error err;
    struct buf file = {0};
    struct hash before, after;
    edit(db);
    uint64_t bound = db_size_bound(db, 0);
    if (fuzz_outcome(db_digest(db, &before, &err) &&
                         db_write_msi(db, (struct db_file){fuzz_write_at, &file}, &observer, &err),
                     &err)) {
        REQUIRE(file.size <= bound);
        struct db *again = open_bytes(arena, file.data, file.size);
        REQUIRE(again);
        require_same_tables(db, again);
        REQUIRE(!db->summary || strcmp(db_property(again, PID_PACKAGE_CODE), NEW_CODE) == 0);
        REQUIRE(db_digest(again, &after, &err) && hash_equal(before, after));
        db_free(again);
    }
    buf_free(&file);
}

bool fuzz_msi(const uint8_t *bytes, size_t size)
{
    struct arena arena = {0};
    struct error err;
    struct db *db = open_bytes(&arena, bytes, size);
    bool ok = db != NULL;
    if (ok)
        try_tables(db);
    if (ok && settle_codepage(db)) {
        fuzz_outcome(db_write_idt(db, size % 2, (struct db_files){read_back, NULL}, &err), &err);
        try_rewriting(db, &arena);
    }
    db_free(db);
    arena_free(&arena);
    return ok;
}
