#include "db_helpers.h"
#include "tables/model.h"

#define DIRECTORY "Directory\tDirectory_Parent\tDefaultDir\ns72\tS72\tl255\nDirectory\tDirectory\n"
#define COMPONENT "Component\tDirectory_\ns72\ts72\nComponent\tComponent\n"
#define FILES                                                                                      \
    "File\tComponent_\tFileName\tFileSize\tVersion\tLanguage\tAttributes\tSequence\n"              \
    "s72\ts72\tl255\ti4\tS72\tS20\tI2\ti2\nFile\tFile\n"
#define MEDIA                                                                                      \
    "DiskId\tLastSequence\tDiskPrompt\tCabinet\tVolumeLabel\ni2\ti2\tL64\tS255\tS32\nMedia\tDiskI" \
    "d\n"

static struct db *db;
static struct model model;

static int set_up(void **state)
{
    (void)state;
    db = db_new(&err);
    return !db;
}

static int tear_down(void **state)
{
    (void)state;
    model_free(&model);
    db_free(db);
    return 0;
}

static bool read_model(int word_count)
{
    model_free(&model);
    return model_read(&model, db_tables(db), word_count, &err);
}

static const struct model_file *file(const char *key)
{
    size_t index = map_get(&model.file_by_key, map_key(key));
    assert_true(index != NO_INDEX);
    return &model.files.at[index];
}

static void add_tree(void)
{
    assert_ok(add_idt(db, DIRECTORY "sub\tapp\tT|Target:S|Source\napp\tpf\tAPP|My App\n"
                                    "pf\troot\t.\nroot\troot\tSourceDir\nlost\tnobody\tLost\n"));
    assert_ok(add_idt(db, COMPONENT "c\tsub\nl\tlost\nx\tnowhere\n"));
    assert_ok(add_idt(db, FILES "a\tc\tA.TXT|a file.txt\t1\t\t\t\t5\nb\tl\tb.txt\t1\t\t\t8192\t2\n"
                                "c\tx\tc.txt\t1\t\t\t16384\t6\nd\tnone\td.txt\t1\t\t\t\t11\n"));
}

static void paths_follow_both_halves_of_default_dir(void **state)
{
    (void)state;
    add_tree();
    assert_ok(read_model(DB_UNKNOWN));
    assert_string_equal(file("a")->source_path, "My App/Source/a file.txt");
    assert_string_equal(file("a")->target_path, "My App/Target/a file.txt");
    assert_string_equal(file("b")->source_path, "Lost/b.txt");
    assert_string_equal(file("c")->source_path, "c.txt");
    assert_true(file("c")->directory == NO_INDEX && file("d")->directory == NO_INDEX);
}

static void the_word_count_places_loose_files(void **state)
{
    (void)state;
    const char *const paths[] = {"My App/Source/a file.txt", "APP/S/A.TXT", "a file.txt", "A.TXT"};
    add_tree();
    for (int word_count = 0; word_count < 4; word_count++) {
        assert_ok(read_model(word_count));
        assert_string_equal(file("a")->loose_path, paths[word_count]);
        assert_int_equal(file("a")->is_compressed, word_count >= 2);
        assert_true(!file("b")->is_compressed && file("c")->is_compressed);
    }
}

static void a_file_belongs_to_the_first_row_that_reaches_it(void **state)
{
    (void)state;
    add_tree();
    assert_ok(add_idt(db, MEDIA "3\t10\tTwo\n1\t5\tOne\t#a.cab\n2\t5\tOne\tb.cab\n"));
    assert_ok(read_model(DB_UNKNOWN));
    assert_string_equal(model.files.at[0].key, "b");
    assert_true(file("a")->media == 0 && file("c")->media == 2 && file("d")->media == NO_INDEX);
    assert_true(file("a")->is_compressed && !file("d")->is_compressed);
    assert_true(model.media.at[0].is_embedded);
    assert_string_equal(model.media.at[0].cabinet, "a.cab");
    assert_true(model.media.at[1].disk == 1 && model.media.at[2].disk == 2);
}

static void a_cycle_is_refused_by_a_directory_in_it(void **state)
{
    (void)state;
    assert_ok(add_idt(db, DIRECTORY "outside\tring1\tO\nring1\tring2\tA\nring2\tring1\tB\n"));
    assert_false(read_model(0));
    assert_int_equal(err.kind, ERROR_DAMAGED);
    assert_error_has("cycle: ring");
}

/* A nest of `depth` directories, and `leaves` more in the innermost. */
static bool read_nest(int depth, const char *name, int leaves)
{
    struct buf text = {0};
    buf_add_text(&text, DIRECTORY);
    for (int i = 1; i <= depth + leaves; i++)
        buf_printf(&text, "d%d\td%d\t%s\n", i, LESSER(i - 1, depth), name);
    tear_down(NULL);
    set_up(NULL);
    assert_ok(add_idt(db, buf_text(&text)));
    buf_free(&text);
    return read_model(0);
}

static void absurd_nests_are_refused(void **state)
{
    (void)state;
    assert_ok(read_nest(MODEL_MAX_DEPTH, "a", 0));
    assert_false(read_nest(MODEL_MAX_DEPTH + 1, ".", 0));
    assert_error_has("nested more than");
    assert_false(read_nest(500, "ten bytes.", 0));
    assert_error_has("longer than");
    assert_false(read_nest(360, "ten bytes.", 15000));
    assert_error_has("bytes a row");
}

static void a_missing_column_is_named(void **state)
{
    (void)state;
    assert_ok(add_idt(db, "File\ns72\nFile\tFile\n"));
    assert_false(read_model(0));
    assert_error_has("no column Component_");
}

static void rows_keep_their_order_when_others_go(void **state)
{
    (void)state;
    enum { ROWS = 200 };
    bool odd[ROWS];
    assert_ok(add_idt(db, "N\ni4\nT\tN\n"));
    struct table *table = tableset_find(db_tables(db), "T");
    for (size_t row = 0; row < ROWS; row++) {
        assert_int_equal(table_add_row(table, &err), row);
        assert_ok(table_set_int(table, row, 0, -(int64_t)row, &err));
        odd[row] = row % 2;
    }
    table->changed = false;
    assert_ok(table_set(table, 7, 0, "-7", &err));
    assert_false(table->changed);
    table_remove_rows(table, odd);
    assert_true(table->changed && table->row_count == ROWS / 2);
    for (size_t row = 0; row < table->row_count; row++)
        assert_true(table_int(table, row, 0, 1) == -2 * (int64_t)row);
    assert_null(table_text(table, table_add_row(table, &err), 0));
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(paths_follow_both_halves_of_default_dir),
        TEST(the_word_count_places_loose_files),
        TEST(a_file_belongs_to_the_first_row_that_reaches_it),
        TEST(a_cycle_is_refused_by_a_directory_in_it),
        TEST(absurd_nests_are_refused),
        TEST(a_missing_column_is_named),
        TEST(rows_keep_their_order_when_others_go),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
