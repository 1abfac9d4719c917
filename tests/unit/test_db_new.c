/* Packages, patches and transforms that were never read. */
#include "db_helpers.h"

#include "db/storage.h"

#define CODE "{01234567-89AB-CDEF-0123-456789ABCDEF}"

static VEC(struct db *) dbs;
static struct arena arena;
static struct observer observer;

static int tear_down(void **state)
{
    while (dbs.count)
        db_free(dbs.at[--dbs.count]);
    free(dbs.at);
    memset(&dbs, 0, sizeof dbs);
    arena_free(&arena);
    return scratch_leave(state);
}

static struct db *kept(struct db *db)
{
    assert_ok(db && VEC_PUSH(&dbs, db, &err));
    return db;
}

static struct db *new_file(enum db_kind kind)
{
    struct db *db = kept(db_new(&err));
    assert_ok(db_make_file(db, kind, "new", &err));
    return db;
}

static bool write_at(void *context, uint64_t offset, const void *data, size_t size,
                     struct error *error)
{
    struct buf *file = context;
    if (offset + size > file->size)
        buf_extend(file, (size_t)offset + size - file->size);
    memcpy(file->data + offset, data, size);
    return buf_ok(file, error);
}

static bool save(struct db *db, const char *name)
{
    struct buf file = {0};
    bool ok = db_choose_codepage(db, DB_UNKNOWN, name, &observer, &err);
    uint64_t bound = db_size_bound(db, 0);
    ok = ok && db_write_msi(db, (struct db_file){write_at, &file}, &observer, &err);
    if (ok)
        scratch_write(name, file.data, file.size);
    assert_true(db_kind(db) != DB_PACKAGE || file.size <= bound);
    buf_free(&file);
    return ok;
}

static const struct blob *blob(const char *text)
{
    return blob_of_memory(&arena, "bytes", text, strlen(text), &err);
}

static void assert_holds(const struct blob *content, const char *text)
{
    bool same = false;
    assert_non_null(content);
    assert_ok(blob_compare(content, blob(text), &same, &err));
    assert_true(same);
}

static void a_directory_becomes_a_package_with_its_summary_and_binary_data(void **state)
{
    (void)state;
    static const char binary[] = "Name\tData\ns72\tv0\nBinary\tName\nz\tz.ibd\n";
    static const char summary[] = "PropertyId\tValue\ni2\tl255\n_SummaryInformation\tPropertyId\n"
                                  "15\t2\n12\t2024/12/31 23:59:58\n";
    scratch_write("t/Binary.idt", binary, strlen(binary));
    scratch_write("t/_SummaryInformation.idt", summary, strlen(summary));
    scratch_write("t/Binary/z.ibd", "zzz", 3);
    struct db *db = kept(db_open("t", &err));
    assert_ok(db_make_file(db, DB_PACKAGE, "p.msi", &err));
    struct table *table = tableset_find(db_tables(db), "Binary");
    assert_ok(table_set(table, table_add_row(table, &err), 0, "a", &err) &&
              db_put_binary(db, table, 1, 1, blob("aaa"), &err) &&
              db_set_property(db, PID_AUTHOR, "Caf\u00E9", &err) &&
              db_set_package_code(db, CODE, &err) && db_put_stream(db, "c.cab", blob("c"), &err));
    assert_ok(save(db, "p.msi"));
    struct hash before = {{0}}, after = {{0}};
    assert_ok(db_digest(db, &before, &err));

    db = kept(db_open("p.msi", &err));
    assert_ok(db_put_stream(db, "c.cab", blob("other"), &err) && db_digest(db, &after, &err));
    assert_true(hash_equal(before, after));
    assert_int_equal(db_tables(db)->tables.count, 1);
    table = tableset_find(db_tables(db), "Binary");
    assert_holds(db_binary(db, table, 0, 1), "zzz");
    assert_holds(db_binary(db, table, 1, 1), "aaa");
    assert_holds(db_stream(db, "c.cab"), "c");
    assert_int_equal(db_word_count(db), 2);
    assert_string_equal(db_property(db, PID_CODEPAGE), "1252");
    assert_string_equal(db_property(db, PID_AUTHOR), "Caf\u00E9");
    assert_string_equal(db_property(db, PID_CREATED), "2024/12/31 23:59:58");
    assert_string_equal(db_package_code(db), CODE);
}

static void a_summary_takes_only_what_it_can_hold(void **state)
{
    (void)state;
    struct db *db = new_file(DB_PACKAGE);
    assert_ok(db_set_property(db, PID_SUBJECT, "\u65E5\u672C", &err) && save(db, "p.msi"));
    assert_string_equal(db_property(kept(db_open("p.msi", &err)), PID_CODEPAGE), "65001");
    static const struct {
        int id;
        const char *value, *complaint;
    } bad[] = {
        {PID_CODEPAGE, "1252", "summary property 3"},
        {PID_CREATED, "2024/02/30 00:00:00", "is no date"},
        {PID_CREATED, "2024/02/01", "is no date"},
        {PID_WORD_COUNT, "two", "is no number"},
        {PID_SECURITY + 1, "1", "knows no summary property 20"},
    };
    for (size_t i = 0; i < COUNT_OF(bad); i++) {
        assert_ok(db_set_property(db, bad[i].id, bad[i].value, &err));
        assert_false(save(db, "p.msi"));
        assert_error_has(bad[i].complaint);
        assert_ok(db_set_property(db, bad[i].id, NULL, &err));
    }
}

static struct db *new_transform(void)
{
    struct db *db = new_file(DB_TRANSFORM);
    static const char *const texts[] = {"b", "a", NULL, "b"};
    static const uint32_t numbers[] = {1, 2, 0, 1};
    for (size_t i = 0; i < COUNT_OF(texts); i++) {
        uint32_t number = 9;
        assert_ok(db_add_string(db, texts[i], &number, &err));
        assert_int_equal(number, numbers[i]);
    }
    assert_ok(db_put_table_stream(db, "Property", "coded", 5, &err) &&
              db_set_property(db, PID_CHARACTER_COUNT, "153223191", &err));
    return db;
}

static void assert_is_that_transform(const struct db *db)
{
    const char *text = NULL;
    size_t cursor = 0;
    struct db_entry entry;
    assert_int_equal(db_kind(db), DB_TRANSFORM);
    assert_int_equal(db_reference_size(db), 2);
    assert_true(db_string(db, 2, &text));
    assert_string_equal(text, "a");
    assert_false(db_string(db, 3, &text));
    assert_string_equal(db_property(db, PID_CHARACTER_COUNT), "153223191");
    assert_true(db_next_entry(db, &cursor, &entry) && entry.kind == DB_ENTRY_TABLE);
    assert_string_equal(entry.name, "Property");
    assert_holds(entry.content, "coded");
    assert_false(db_next_entry(db, &cursor, &entry));
}

static void a_transform_reads_back_alone_and_inside_a_patch(void **state)
{
    (void)state;
    struct db *patch = new_file(DB_PATCH), *transform = new_transform();
    assert_ok(db_put_storage(patch, "T1", transform, &err) &&
              db_put_storage(patch, "#T1", new_transform(), &err));
    assert_false(db_put_storage(patch, "T1", transform, &err));
    assert_ok(save(patch, "p.msp") && save(transform, "t.mst"));
    assert_is_that_transform(kept(db_open_any("t.mst", &err)));
    patch = kept(db_open_any("p.msp", &err));
    assert_int_equal(db_kind(patch), DB_PATCH);
    assert_is_that_transform(kept(db_open_storage(patch, "#T1", &err)));
    assert_null(db_open_storage(patch, "T2", &err));
}

static void neither_a_patch_nor_a_transform_passes_for_a_package(void **state)
{
    (void)state;
    assert_ok(save(new_file(DB_PATCH), "p.msi") && save(new_transform(), "t.msi"));
    assert_null(db_open("p.msi", &err));
    assert_error_has("p.msi: this is a patch (.msp), not a package");
    assert_null(db_open("t.msi", &err));
    assert_error_has("t.msi: this is a transform (.mst), not a package");
}

static void names_that_differ_only_in_case_are_refused(void **state)
{
    (void)state;
    struct db *db = new_file(DB_PACKAGE);
    assert_ok(db_put_stream(db, "\u00E9.cab", blob(""), &err) &&
              db_put_stream(db, "\u00C9.cab", blob(""), &err));
    assert_false(save(db, "p.msi"));
    assert_error_has("more than case");
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, scratch_enter, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(a_directory_becomes_a_package_with_its_summary_and_binary_data),
        TEST(a_summary_takes_only_what_it_can_hold),
        TEST(a_transform_reads_back_alone_and_inside_a_patch),
        TEST(neither_a_patch_nor_a_transform_passes_for_a_package),
        TEST(names_that_differ_only_in_case_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
