#include "db_helpers.h"

#define NAMES "Key\tText\tNumber\r\ns72\tL0\tI2\r\n"
#define HEAD NAMES "T\tKey\r\n"
#define BINARY "Name\tData\r\ns72\tV0\r\nBinary\tName\r\n"
#define FORCE(number) "\r\n\r\n" number "\t_ForceCodepage\r\n"

static struct db *db;
static struct buf output, findings;

static int tear_down(void **state)
{
    db_free(db);
    db = NULL;
    buf_free(&output);
    buf_free(&findings);
    return scratch_leave(state);
}

static void save(const char *path, const char *text)
{
    scratch_write(path, text, strlen(text));
}

static bool open_tables(void)
{
    db_free(db);
    db = db_open("t", &err);
    return db != NULL;
}

static bool open_text(const char *text)
{
    save("t/T.idt", text);
    return open_tables();
}

static bool collect(void *context, const char *name, const struct blob *content,
                    struct error *error)
{
    (void)context;
    buf_printf(&output, "[%s]", name);
    size_t size = (size_t)content->size;
    return blob_read(content, 0, buf_extend(&output, size), size, error);
}

static void note(void *context, const struct finding *finding)
{
    (void)context;
    buf_printf(&findings, "%s: %s\n", finding->name, finding->message);
}

static void choose(int codepage)
{
    struct observer observer = {.finding = note};
    assert_ok(db_choose_codepage(db, codepage, "media.ini:3", &observer, &err));
}

static const char *written(bool microsoft)
{
    buf_cut(&output, 0);
    choose(DB_UNKNOWN);
    assert_ok(db_write_idt(db, microsoft, (struct db_files){collect, NULL}, &err));
    return buf_text(&output);
}

static void each_saved_form_is_written_as_the_clean_one(void **state)
{
    (void)state;
    static const char *const forms[] = {
        HEAD "a\t\"x\", y\t5\r\nb\t\t\r\n",
        "\xEF\xBB\xBF" HEAD "a\t\"x\", y\t5\r\nb\t\t\r\n\x1A",
        "Key\tText\tNumber\ns72\tL0\tI2\nT\tKey\na\t\"x\", y\t5\nb",
        "Key\tText\tNumber\rs72\tL0\tI2\rT\tKey\ra\t\"x\", y\t5\rb\r",
        "\r\n" HEAD "\r\n  \r\na\t\"x\", y\t +05 \t\t\r\n\t\t\r\nb\r\n\t\t\r\n\r\n",
        "Key \tText\tNumber\t\r\ns72\tL0\tI2\t\r\nT\tKey\t\t\r\na\t\"\"\"x\"\", "
        "y\"\t5\t\r\nb\t\t\t\r\n",
        "\"Key\"\t\"Text\"\t\"Number\"\n\"s72\"\t\"L0\"\t\"I2\"\n\"T\"\t\"Key\"\n"
        "\"a\"\t\"\"\"x\"\", y\"\t\"5\"\n\"b\"\t\"\"\t\"\"\n",
    };
    for (size_t i = 0; i < COUNT_OF(forms); i++) {
        assert_ok(open_text(forms[i]));
        assert_string_equal(written(false), "[T.idt]" HEAD "a\t\"x\", y\t5\r\nb\t\t\r\n");
        assert_false(db_changed(db));
    }
}

static void quotes_and_spaces_in_a_clean_file_are_text(void **state)
{
    (void)state;
    assert_ok(open_text(HEAD "a\t\"[INSTALLDIR]\"\t\r\nb\t x \t\r\n"));
    assert_string_equal(cell(db, "T", 0, 1), "\"[INSTALLDIR]\"");
    assert_string_equal(cell(db, "T", 1, 1), " x ");
    assert_ok(open_text(NAMES "T\tKey\t\r\na\t\"[INSTALLDIR]\"\t\r\n"));
    assert_string_equal(cell(db, "T", 0, 1), "\"[INSTALLDIR]\"");
}

static void doubled_quotes_show_a_spreadsheet_where_padding_cannot(void **state)
{
    (void)state;
    assert_ok(open_text("P\tV\ns72\tl0\nT\tP\na\t\"one, two\"\nb\t\"\"\"x\"\" y\"\n"));
    assert_string_equal(cell(db, "T", 0, 1), "one, two");
    assert_string_equal(cell(db, "T", 1, 1), "\"x\" y");
    assert_ok(open_text(HEAD "a\t\"cmd \"\"x\"\"\"\t\n"));
    assert_string_equal(cell(db, "T", 0, 1), "\"cmd \"\"x\"\"\"");
}

static void controls_have_stand_ins(void **state)
{
    (void)state;
    assert_ok(open_text(HEAD "a\t\x11\x19\x10\x1B\x18\x15\t\r\n"));
    assert_string_equal(cell(db, "T", 0, 1), "\r\n\t\b\f\x15");
    assert_string_equal(written(true), "[T.idt]" HEAD "a\t\x11\x19\x10\x1B\x18\x15\t\r\n");
}

static void a_row_that_msidump_broke_is_joined(void **state)
{
    (void)state;
    assert_ok(open_text("K\tN\tText\tHelp\ns72\ti2\tL0\tL50\nT\tK\n"
                        "a\t1\t{rtf\r\n\r\nmore}\thelp\nb\t2\tshort\nc\t3\n"));
    assert_string_equal(cell(db, "T", 0, 2), "{rtf\r\n\r\nmore}");
    assert_string_equal(cell(db, "T", 0, 3), "help");
    assert_string_equal(cell(db, "T", 1, 2), "short");
    assert_string_equal(cell(db, "T", 2, 0), "c");
}

static void each_fault_names_its_line(void **state)
{
    (void)state;
    static const char *const faults[][2] = {
        {"", "T.idt:1: the file ends early"},
        {"Key;Text\ns72;L0\nT;Key\n", "T.idt:1: this line has no tab"},
        {"Key\tKey\n", "T.idt:1: two columns"},
        {"A\tB\ns72\tx9\n", "T.idt:2: \"x9\" is not a column type"},
        {"A\tB\ns72\n", "T.idt:2: there are 1 types for 2"},
        {NAMES "T\n", "T.idt:3: table T has no key"},
        {NAMES "T\tOther\n", "T.idt:3: the key \"Other\""},
        {NAMES "../T\tKey\n", "T.idt:3: \"../T\" is not a table's name"},
        {NAMES "7\tT\tKey\na\t\xE9\n", "T.idt:3: code page 7"},
        {HEAD "a\n\nb\na\n", "T.idt:7: the key \"a\" is also on line 4"},
        {HEAD "a\t\t1,234\n", "T.idt:4: Number is \"1,234\""},
        {HEAD "a\t\t1\tmore\n", "T.idt:4: there are 4 cells"},
        {HEAD "a\nb\tcaf\xE9\n", "T.idt:5: the text is not UTF-8"},
        {NAMES "1252\tT\tKey\na\t\x81\n", "T.idt:4: the text is not in code page 1252"},
        {NAMES "1252\tT\tKey\na\tcaf\xC3\xA9\n", "T.idt:4: the text looks like UTF-8"},
        {"P\tV\ns72\tl0\nT\tP\na\tb\nc d\n", "T.idt:5: the line ends before its V"},
    };
    for (size_t i = 0; i < COUNT_OF(faults); i++) {
        assert_false(open_text(faults[i][0]));
        assert_error_has(faults[i][1]);
    }
}

static void skip_without_japanese(void)
{
#if !defined __GLIBC__ && !defined _WIN32
    skip(); /* musl has no code page 932 */
#endif
}

static void either_dialect_gives_the_other(void **state)
{
    (void)state;
    skip_without_japanese();
    /* The second byte of this character is a backslash. */
    assert_ok(open_text(NAMES "932\tT\tKey\r\na\t\x95\x5C\t\r\n"));
    assert_string_equal(written(false),
                        "[T.idt]" HEAD "a\t\xE8\xA1\xA8\t\r\n[_ForceCodepage.idt]" FORCE("932"));
    assert_string_equal(written(true), "[T.idt]" NAMES "932\tT\tKey\r\na\t\x95\x5C\t\r\n");
    save("t/_ForceCodepage.idt", FORCE("932"));
    assert_ok(open_text(HEAD "a\t\xE8\xA1\xA8\t\r\n"));
    assert_non_null(strstr(written(true), "932\tT\tKey\r\na\t\x95\x5C\t"));
    assert_false(open_text(NAMES "1251\tT\tKey\r\n"));
    assert_error_has("another table says 932");
}

static void the_code_page_is_the_least_that_holds_the_text(void **state)
{
    (void)state;
    const char *const texts[] = {"plain", "caf\xC3\xA9", "\xE6\x97\xA5"};
    const unsigned pages[] = {0, 1252, 65001};
    assert_ok(open_text(HEAD "a\n"));
    for (size_t i = 0; i < COUNT_OF(texts); i++) {
        assert_int_equal(findings.size, 0);
        assert_ok(table_set(tableset_find(db_tables(db), "T"), 0, 1, texts[i], &err));
        choose(DB_UNKNOWN);
        assert_int_equal(db_codepage(db), pages[i]);
    }
    choose(1252);
    assert_non_null(
        strstr(buf_text(&findings), "(Text of T row a) cannot be written in code page 1252"));
    assert_false(db_write_idt(db, false, (struct db_files){collect, NULL}, &err));
}

static void a_look_alike_does_not_count_as_fitting(void **state)
{
    (void)state;
    skip_without_japanese();
    assert_ok(open_text(HEAD "a\t\xC2\xA5\n"));
    choose(932);
    assert_non_null(strstr(buf_text(&findings), "text-outside-codepage"));
    assert_false(db_choose_codepage(db, 1200, "media.ini:3", &(struct observer){0}, &err));
    assert_error_has("media.ini:3: a package cannot have code page 1200");
}

static void binary_cells_bring_their_files(void **state)
{
    (void)state;
    save("t/Binary/icon.ibd", "pixels");
    assert_ok(open_text(BINARY "a\ticon.ibd\r\nb\ticon.ibd\r\nc\t\r\n"));
    assert_int_equal(db_inputs(db)->count, 2);
    assert_string_equal(written(false), "[Binary/icon.ibd]pixels[T.idt]" BINARY
                                        "a\ticon.ibd\r\nb\ticon.ibd\r\nc\t\r\n");
}

static void binary_cells_stay_inside_the_directory(void **state)
{
    (void)state;
    save("secret", "secret");
    save("t/Binary/icon.ibd", "pixels");
    assert_int_equal(symlink("../../secret", "t/Binary/link.ibd"), 0);
    assert_int_equal(symlink("..", "t/Icon"), 0);
    static const char *const faults[][2] = {
        {BINARY "a\t../../secret\n", "no plain file name"},
        {BINARY "a\t/secret\n", "no plain file name"},
        {BINARY "a\tlink.ibd\n", "symbolic link"},
        {"Name\tData\ns72\tv0\nIcon\tName\na\tsecret\n", "symbolic link"},
        {BINARY "a\tgone.ibd\n", "T.idt:4: a binary cell needs the file t/Binary/gone.ibd"},
    };
    for (size_t i = 0; i < COUNT_OF(faults); i++) {
        assert_false(open_text(faults[i][0]));
        assert_error_has(faults[i][1]);
    }
}

static void the_summary_keeps_its_own_code_page(void **state)
{
    (void)state;
#define SUMMARY                                                                                    \
    "PropertyId\tValue\r\ni2\tl255\r\n_"                                                           \
    "SummaryInformation\tPropertyId\r\n1\t1251\r\n3\t\xC4\xE0\r\n"                                 \
    "7\tx64;1049\r\n15\t3\r\n"
    assert_ok(open_text(SUMMARY));
    assert_int_equal(db_word_count(db), 3);
    assert_ok(db_set_package_code(db, "{NEW}", &err));
    assert_true(db_changed(db));
    assert_string_equal(written(false), "[T.idt]" SUMMARY "9\t{NEW}\r\n");
}

static void rows_made_again_are_no_change(void **state)
{
    (void)state;
    assert_ok(open_text(HEAD "a\nb\n"));
    struct table *table = tableset_find(db_tables(db), "T");
    table_remove_rows(table, (const bool[]){true, false});
    assert_true(db_changed(db));
    assert_ok(table_set(table, table_add_row(table, &err), 0, "a", &err));
    assert_false(db_changed(db));
    table_set_width(table, 2, 4);
    assert_true(db_changed(db));
}

static void one_table_in_two_files_is_refused(void **state)
{
    (void)state;
    save("t/Copy of T.IDT", HEAD);
    save("t/._T.idt", "a resource fork");
    assert_false(open_text(HEAD));
    assert_error_has("T.idt:3: table T is also in Copy of T.IDT");
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, scratch_enter, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(each_saved_form_is_written_as_the_clean_one),
        TEST(quotes_and_spaces_in_a_clean_file_are_text),
        TEST(doubled_quotes_show_a_spreadsheet_where_padding_cannot),
        TEST(controls_have_stand_ins),
        TEST(a_row_that_msidump_broke_is_joined),
        TEST(each_fault_names_its_line),
        TEST(either_dialect_gives_the_other),
        TEST(the_code_page_is_the_least_that_holds_the_text),
        TEST(a_look_alike_does_not_count_as_fitting),
        TEST(binary_cells_bring_their_files),
        TEST(binary_cells_stay_inside_the_directory),
        TEST(the_summary_keeps_its_own_code_page),
        TEST(rows_made_again_are_no_change),
        TEST(one_table_in_two_files_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
