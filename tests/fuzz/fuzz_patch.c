/*
 * Patches and transforms, applied to one small package. Whatever tables they leave must be reached
 * again by a transform that cabgen makes, writes and reads back.
 */
#include "fuzz.h"

#include "db/storage.h"
#include "package/package.h"
#include "patch/msp.h"
#include "patch/rules.h"
#include "tables/schema.h"

#include <string.h>

static void add_rows(struct db *db, enum standard_table which, const struct row *list, size_t count)
{
    struct error err;
    struct rows rows;
    REQUIRE(rows_need(&rows, db_tables(db), which, &err));
    for (size_t i = 0; i < count; i++)
        REQUIRE(rows_add(&rows, list[i], &err));
}

#define ADD_ROWS(db, which, ...)                                                                   \
    add_rows(db, which, (const struct row[]){__VA_ARGS__},                                         \
             sizeof((const struct row[]){__VA_ARGS__}) / sizeof(struct row))

/* tests/fuzz/patch_seeds.py makes its patches for a product with these codes and keys. */
static struct db *new_base(void)
{
    struct error err;
    struct db *db = db_new(&err);
    REQUIRE(db && db_make_file(db, DB_PACKAGE, "base.msi", &err));
    ADD_ROWS(db, TABLE_PROPERTY, {{"ProductCode", "{11111111-1111-4111-8111-111111111111}"}},
             {{"UpgradeCode", "{22222222-2222-4222-8222-222222222222}"}},
             {{"ProductVersion", "1.0.0"}});
    ADD_ROWS(db, TABLE_DIRECTORY, {{"TARGETDIR", NULL, "SourceDir"}},
             {{"INSTALLDIR", "TARGETDIR", "Widget"}});
    ADD_ROWS(db, TABLE_FEATURE, {{"Main", NULL, NULL, NULL, NULL, "1", NULL, "0"}});
    ADD_ROWS(db, TABLE_COMPONENT, {{"c_a", NULL, "INSTALLDIR", "0", NULL, "a"}});
    ADD_ROWS(db, TABLE_FEATURE_COMPONENTS, {{"Main", "c_a"}});
    ADD_ROWS(db, TABLE_FILE, {{"a", "c_a", "a", "1", NULL, NULL, "16384", "1"}});
    ADD_ROWS(db, TABLE_HASH, {{"a", "0", "1", "2", "3", "4"}});
    ADD_ROWS(db, TABLE_MEDIA, {{"1", "1", NULL, "#data.cab"}});
    return db;
}

static void require_leads_to(const struct buf *bytes, struct db *patched)
{
    struct error err;
    struct arena arena = {0};
    struct shelf shelf = {0};
    struct difference rest;
    const char *misfit = NULL;
    struct db *base = new_base();
    const struct blob *blob = blob_of_memory(&arena, "again.mst", bytes->data, bytes->size, &err);
    const struct db *file = shelf_keep(&shelf, db_read(blob, &err), &err);
    REQUIRE(file);
    if (msp_apply(file, base, &shelf, &misfit, &err)) {
        REQUIRE(!misfit && difference_find(&rest, base, patched, &err));
        REQUIRE(rest.tables.count == 0);
        difference_free(&rest);
    } else {
        fuzz_outcome(false, &err);
    }
    db_free(base);
    shelf_free(&shelf);
    arena_free(&arena);
}

static void try_transform(const struct difference *difference, struct db *base, struct db *patched)
{
    struct error err;
    struct observer observer = {0};
    struct transform transform;
    struct buf bytes = {0};
    if (!transform_check(difference, patched, &observer))
        return;
    struct transform_ends ends = transform_ends_of(base, patched);
    ends.to = ends.from;
    ends.new_codepage = 65001;
    REQUIRE(transform_make(&transform, &difference, 1, patched, TRANSFORM_ALONE, &err));
    struct db *file = transform_encode(&transform, &ends, TRANSFORM_ALONE, &observer, &err);
    if (fuzz_outcome(
            file && observer_no_errors(&observer, &err) &&
                db_write_msi(file, (struct db_file){fuzz_write_at, &bytes}, &observer, &err),
            &err))
        require_leads_to(&bytes, patched);
    db_free(file);
    transform_free(&transform);
    buf_free(&bytes);
}

static void try_result(struct db *patched)
{
    struct error err;
    struct observer observer = {0};
    struct db *base = new_base();
    struct model before, after;
    REQUIRE(model_read(&before, db_tables(base), DB_UNKNOWN, &err));
    if (fuzz_outcome(model_read(&after, db_tables(patched), DB_UNKNOWN, &err), &err)) {
        struct content *unread = mem_new(after.files.count + 1, sizeof *unread, &err);
        struct edition from = {"base.msi", base, &before, unread, identity_of(base)};
        struct edition to = {"fuzz.msp", patched, &after, unread, identity_of(patched)};
        struct comparison comparison;
        REQUIRE(unread && comparison_make(&comparison, &from, &to, &err));
        rules_check_product(&comparison, DELIVERY_PACKAGE, &observer);
        REQUIRE(rules_check_components(&comparison, &observer, &err) &&
                rules_check_files(&comparison, &observer, &err));
        try_transform(&comparison.difference, base, patched);
        comparison_free(&comparison);
        free(unread);
    }
    model_free(&before);
    model_free(&after);
    db_free(base);
}

static bool try_update(const struct db *update)
{
    struct error err;
    struct shelf shelf = {0};
    const char *misfit = NULL;
    struct db *package = new_base();
    bool ok = fuzz_outcome(msp_apply(update, package, &shelf, &misfit, &err), &err) && !misfit;
    if (ok)
        try_result(package);
    db_free(package);
    shelf_free(&shelf);
    return ok;
}

bool fuzz_patch(const uint8_t *bytes, size_t size)
{
    struct error err;
    struct arena arena = {0};
    struct db *update = db_read(blob_of_memory(&arena, "fuzz.msp", bytes, size, &err), &err);
    bool ok = fuzz_outcome(update != NULL, &err) && db_kind(update) != DB_PACKAGE;
    if (ok && db_kind(update) == DB_PATCH) {
        os_names versions = {0};
        fuzz_outcome(msp_survey(update, &versions, &arena, &err), &err);
        free(versions.at);
    }
    ok = ok && try_update(update);
    struct package cabinets = {0};
    if (update)
        fuzz_outcome(package_open_streams(&cabinets, "fuzz.msp", update, &err), &err);
    package_free(&cabinets);
    arena_free(&arena);
    return ok;
}
