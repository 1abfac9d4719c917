/* What only the interface can reach. tests/e2e/test_package_bytes.py judges the bytes. */
#include "db_helpers.h"

#include "base/pool.h"
#include "db/msi.h"

#include <errno.h>

#define CODE "{01234567-89AB-CDEF-0123-456789ABCDEF}"

static struct db *db;
static struct arena arena;
static struct buf file;
static struct observer observer;
static unsigned writes, failing_write;

static bool write_at(void *context, uint64_t offset, const void *data, size_t size,
                     struct error *error)
{
    (void)context;
    if (++writes == failing_write)
        return FAIL_ERRNO(error, ENOSPC, "out.msi");
    if (offset + size > file.size)
        buf_extend(&file, (size_t)offset + size - file.size);
    memcpy(file.data + offset, data, size);
    return true;
}

static bool write_package(void)
{
    buf_cut(&file, 0);
    writes = 0;
    return db_write_msi(db, (struct db_file){write_at, NULL}, &observer, &err);
}

static void open_written(void)
{
    db_free(db);
    scratch_write("p.msi", file.data, file.size);
    db = db_open("p.msi", &err);
    assert_ok(db);
}

static void rewrite(void)
{
    uint64_t bound = db_size_bound(db, 0);
    assert_ok(write_package());
    assert_true(file.size <= bound);
    open_written();
}

static const struct blob *blob(const void *bytes, size_t size)
{
    return blob_of_memory(&arena, "bytes", bytes, size, &err);
}

/* A package with no table, the stream "Binary.a", a signature, and only a Word Count. */
static int set_up(void **state)
{
    static const uint8_t summary[] = {
        0xFE,      0xFF,      [24] = 1, [44] = 48, [48] = 24, [52] = 1,
        [56] = 15, [60] = 16, [64] = 3, [68] = 2,  [71] = 0};
    packed_name pool, binary;
    msi_pack_name("_StringPool", true, pool);
    msi_pack_name("Binary.a", false, binary);
    struct compound_entry list[] = {
        {"", 0, NULL, {0}},
        {pool, 1, blob("\0\0\0", 4), {0}},
        {binary, 1, blob("data", 4), {0}},
        {SUMMARY_STREAM, 1, blob(summary, sizeof summary), {0}},
        {SIGNATURE_STREAM, 1, blob("signed", 6), {0}},
    };
    compound_entries entries = {list, COUNT_OF(list), COUNT_OF(list)};
    msi_class_of(DB_PACKAGE, list[0].clsid);
    failing_write = 0;
    observer = (struct observer){0};
    if (scratch_enter(state) ||
        !compound_write(&entries, (struct db_file){write_at, NULL}, &observer, &err))
        return 1;
    open_written();
    return 0;
}

static int tear_down(void **state)
{
    db_free(db);
    db = NULL;
    buf_free(&file);
    arena_free(&arena);
    return scratch_leave(state);
}

static struct table *add_table(const char *name, struct column value)
{
    const struct column columns[] = {{.name = "Key", .width = 72, .is_key = true}, value};
    struct table *table = tableset_add(db_tables(db), name, columns, 2, &err);
    assert_non_null(table);
    return table;
}

static void add_row(struct table *table, const char *key, const char *value)
{
    size_t row = table_add_row(table, &err);
    assert_ok(table_set(table, row, 0, key, &err) && table_set(table, row, 1, value, &err));
}

static const struct column SHORT = {.name = "Value", .kind = COLUMN_INTEGER, .width = 2};
static const struct column TEXT = {.name = "Value", .is_nullable = true};

static void a_number_too_large_needs_a_wider_column(void **state)
{
    (void)state;
    add_row(add_table("T", SHORT), "a", "-32767");
    rewrite();
    struct table *table = tableset_find(db_tables(db), "T");
    add_row(table, "b", "32768");
    assert_false(write_package());
    assert_error_has("T row b: Value is 32768");
    table_set_width(table, 1, 4);
    rewrite();
    assert_string_equal(cell(db, "T", 0, 1), "-32767");
    assert_string_equal(cell(db, "T", 1, 1), "32768");
}

static void the_hash_part_that_is_stored_as_null_comes_back(void **state)
{
    (void)state;
    struct table *table = add_table("MsiFileHash", SHORT);
    table_set_width(table, 1, 4);
    add_row(table, "a", "-2147483648");
    rewrite();
    assert_string_equal(cell(db, "MsiFileHash", 0, 1), "-2147483648");
}

static void two_rows_with_one_key_are_refused(void **state)
{
    (void)state;
    struct table *table = add_table("T", TEXT);
    add_row(table, "a", "1");
    add_row(table, "b", "2");
    add_row(table, "a", "3");
    assert_false(write_package());
    assert_error_has("T row a: two rows");
}

static void references_widen_when_the_pool_outgrows_them(void **state)
{
    (void)state;
    enum { NAMES = 3 }; /* T, Key and Value */
    struct table *table = add_table("T", TEXT);
    for (unsigned i = 0; i < UINT16_MAX - NAMES; i++)
        add_row(table, arena_printf(&arena, &err, "k%u", i), "Key");
    rewrite();
    assert_int_equal(db->msi->strings.reference_size, 2);
    add_row(tableset_find(db_tables(db), "T"), "last", "T");
    rewrite();
    assert_int_equal(db->msi->strings.reference_size, 3);
    assert_string_equal(cell(db, "T", UINT16_MAX - NAMES, 0), "last");
    assert_string_equal(cell(db, "T", 0, 1), "Key");
}

static void the_numbers_of_dropped_strings_are_used_again(void **state)
{
    (void)state;
    add_row(add_table("T", TEXT), "a", "first");
    rewrite();
    size_t count = db->msi->strings.count;
    assert_ok(table_set(tableset_find(db_tables(db), "T"), 0, 1, "second", &err));
    rewrite();
    assert_int_equal(db->msi->strings.count, count);
    assert_string_equal(cell(db, "T", 0, 1), "second");
}

static void the_data_of_a_removed_row_goes_with_it(void **state)
{
    (void)state;
    add_row(add_table("Binary", (struct column){.name = "Data", .kind = COLUMN_BINARY}), "a", "x");
    rewrite();
    assert_string_equal(cell(db, "Binary", 0, 1), "Binary.a");
    assert_false(db_put_stream(db, "Binary.a", blob("", 0), &err));
    rewrite();
    assert_non_null(db_stream(db, "Binary.a"));
    table_remove_rows(tableset_find(db_tables(db), "Binary"), (const bool[]){true});
    rewrite();
    assert_null(db_stream(db, "Binary.a"));
}

static void a_package_code_is_added_where_there_was_none(void **state)
{
    (void)state;
    assert_ok(db_set_package_code(db, "{short}", &err));
    assert_true(db_changed(db));
    rewrite();
    assert_ok(db_set_package_code(db, CODE, &err));
    rewrite();
    assert_string_equal(db_property(db, PID_PACKAGE_CODE), CODE);
    assert_int_equal(db_word_count(db), 2);
}

static struct hash digest(void)
{
    struct hash key;
    assert_ok(db_digest(db, &key, &err));
    return key;
}

static void the_digest_ignores_only_the_signature_and_the_package_code(void **state)
{
    (void)state;
    struct hash before = digest();
    assert_true(db_remove_signature(db));
    assert_ok(db_set_package_code(db, CODE, &err));
    rewrite();
    assert_false(db_remove_signature(db));
    assert_true(hash_equal(digest(), before));
    assert_ok(db_put_stream(db, "Binary.a", blob("else", 4), &err));
    rewrite();
    assert_false(hash_equal(digest(), before));
}

static void stream_names_are_exact_and_limited(void **state)
{
    (void)state;
    char name[64] = {0};
    memset(name, 'x', 62);
    assert_ok(db_put_stream(db, name, blob("1", 1), &err));
    assert_ok(db_put_stream(db, "caf\xC3\xA9-1.cab", blob("", 0), &err));
    rewrite();
    assert_non_null(db_stream(db, name));
    assert_null(db_stream(db, "Caf\xC3\xA9-1.cab"));
    assert_string_equal(db_stream_like(db, "Caf\xC3\xA9-1.cab"), "caf\xC3\xA9-1.cab");
    name[62] = 'x';
    const char *const bad[] = {name, "", "a/b", "a:b", "\005a", "\xE4\xA1\x80", "\xFF"};
    for (size_t i = 0; i < COUNT_OF(bad); i++)
        assert_false(db_check_stream_name(bad[i], &err));
}

/* Each four bytes hold their own offset. */
static bool read_ramp(const struct blob *ramp, uint64_t offset, void *data, size_t size,
                      struct error *error)
{
    (void)ramp, (void)error;
    for (uint64_t at = offset; at < offset + size; at++)
        ((uint8_t *)data)[at - offset] = (uint8_t)(at / 4 * 4 >> at % 4 * 8);
    return true;
}

static bool compare_piece(void *stream, size_t index, unsigned thread, struct error *error)
{
    (void)thread;
    uint8_t got[9000], wanted[sizeof got];
    size_t size = index * 37 % sizeof got;
    uint64_t offset = index * 1000003 % (((const struct blob *)stream)->size - size);
    read_ramp(NULL, offset, wanted, size, error);
    return blob_read(stream, offset, got, size, error) &&
           (memcmp(got, wanted, size) == 0 || FAIL(error, "piece %zu differs", index));
}

static void threads_read_a_stream_at_once_even_after_the_file_is_gone(void **state)
{
    (void)state;
    /* Beyond 7 MB the list of the allocation table's sectors no longer fits in the header. */
    const struct blob ramp = {"ramp", 16 << 20, read_ramp};
    assert_ok(db_put_stream(db, "big", &ramp, &err));
    rewrite();
    assert_int_equal(remove("p.msi"), 0);
    struct pool *pool = pool_new(4, &observer, &err);
    assert_ok(pool_each(pool, 2000, compare_piece, (void *)db_stream(db, "big"), "", 0, &err));
    pool_free(pool);
}

static void every_failed_write_is_reported(void **state)
{
    (void)state;
    const struct blob ramp = {"ramp", 1000000, read_ramp};
    assert_ok(db_put_stream(db, "big", &ramp, &err));
    assert_ok(write_package());
    assert_true(writes > 4);
    for (failing_write = writes; failing_write; failing_write--) {
        assert_false(write_package());
        assert_error_has("No space left");
        assert_int_equal(writes, failing_write);
    }
}

static void two_gib_are_refused_before_any_write(void **state)
{
    (void)state;
    const struct blob ramp = {"ramp", 2040u << 20, read_ramp};
    assert_ok(db_put_stream(db, "big", &ramp, &err));
    assert_false(write_package());
    assert_error_has("under 2 GiB");
    assert_int_equal(writes, 0);
}

static bool always(void *context)
{
    (void)context;
    return true;
}

static void writing_can_be_cancelled(void **state)
{
    (void)state;
    observer.cancelled = always;
    assert_false(write_package());
    assert_int_equal(err.kind, ERROR_CANCELLED);
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(a_number_too_large_needs_a_wider_column),
        TEST(the_hash_part_that_is_stored_as_null_comes_back),
        TEST(two_rows_with_one_key_are_refused),
        TEST(references_widen_when_the_pool_outgrows_them),
        TEST(the_numbers_of_dropped_strings_are_used_again),
        TEST(the_data_of_a_removed_row_goes_with_it),
        TEST(a_package_code_is_added_where_there_was_none),
        TEST(the_digest_ignores_only_the_signature_and_the_package_code),
        TEST(stream_names_are_exact_and_limited),
        TEST(threads_read_a_stream_at_once_even_after_the_file_is_gone),
        TEST(every_failed_write_is_reported),
        TEST(two_gib_are_refused_before_any_write),
        TEST(writing_can_be_cancelled),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
