#include "base/buf.h"
#include "match/match.h"

#include <string.h>

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

/* The root is directory 0, and App below it is directory 1. */
static struct model model;
static struct layout layout;
static struct buf told, found;
static struct error err;

static void hear(void *context, const struct finding *finding)
{
    (void)context;
    buf_printf(&told, "%s %s: %s; %s\n", finding->name, finding->place, finding->message,
               finding->remedy);
}

static void add_directory(const char *key, size_t parent, const char *path)
{
    assert_true(map_put(&model.directory_by_key, map_key(key), model.directories.count, &err));
    assert_true(VEC_PUSH(&model.directories,
                         ((struct model_directory){key, parent, path, path, path}), &err));
}

static void start(const char *install_key, const char *layout_text)
{
    add_directory("TARGETDIR", NO_INDEX, "");
    add_directory(install_key, 0, "App");
    assert_true(layout_parse(&layout, "media.ini", (const uint8_t *)layout_text,
                             strlen(layout_text), &err));
}

static int release(void **state)
{
    (void)state;
    model_free(&model);
    layout_free(&layout);
    buf_free(&told);
    buf_free(&found);
    return 0;
}

static void row_with(const char *key, const char *source, const char *target, int64_t size)
{
    struct model_file file = {
        .key = key, .source_path = source, .target_path = target, .size = size};
    file.directory = strncmp(target, "App/", 4) == 0;
    assert_true(map_put(&model.file_by_key, map_key(key), model.files.count, &err));
    assert_true(VEC_PUSH(&model.files, file, &err));
}

static void row(const char *key, const char *path)
{
    row_with(key, path, path, 1);
}

/* Each row's file, or "-", joined by spaces; then " !" if anything was told. */
static const char *match(const char *const *paths, size_t count)
{
    size_t path_of[8];
    struct observer observer = {.finding = hear};
    buf_cut(&told, 0);
    buf_cut(&found, 0);
    assert_true(match_rows(&model, paths, count, &layout, path_of, &observer, &err));
    for (size_t i = 0; i < model.files.count; i++)
        buf_printf(&found, "%s%s", i ? " " : "", path_of[i] == NO_INDEX ? "-" : paths[path_of[i]]);
    buf_add_text(&found, observer.errors ? " !" : "");
    return buf_text(&found);
}

#define MATCH(wanted, ...)                                                                         \
    do {                                                                                           \
        const char *const paths[] = {__VA_ARGS__};                                                 \
        assert_string_equal(match(paths, COUNT_OF(paths)), wanted);                                \
    } while (0)

static void was_told(const char *words)
{
    if (!strstr(buf_text(&told), words))
        fail_msg("no \"%s\" in: %s", words, buf_text(&told));
}

static void ways_count_in_their_order(void **state)
{
    (void)state;
    start("INSTALLDIR", "");
    row_with("key", "Src/bin/a.dll", "App/bin/a.dll", 1);
    MATCH("src/BIN/a.dll", "a.dll", "bin/a.dll", "App/bin/a.dll", "key", "src/BIN/a.dll");
    MATCH("KEY", "a.dll", "bin/a.dll", "App/bin/a.dll", "KEY");
    MATCH("App/bin/a.dll", "a.dll", "bin/a.dll", "App/bin/a.dll");
    MATCH("bin/a.dll", "a.dll", "bin/a.dll");
    MATCH("a.dll", "a.dll");
    MATCH("-", "x/key", "plugins/a.dll", "n/a.dll");
}

static void layout_lines_come_first(void **state)
{
    (void)state;
    start("INSTALLDIR", "[Sources]\nONE = x\\b.dll");
    row("one", "App/a.dll");
    row("two", "App/x/b.dll");
    MATCH("X/b.dll X/b.dll", "App/a.dll", "X/b.dll");
}

static void layout_lines_that_lead_nowhere_are_all_told(void **state)
{
    (void)state;
    start("INSTALLDIR", "[Sources]\none = gone.dll\nother = a.dll");
    row("one", "App/a.dll");
    MATCH("- !", "a.dll");
    was_told("source-not-found media.ini:2");
    was_told("unknown-file-key media.ini:3");
}

static void tree_below_the_install_directory_matches_exactly(void **state)
{
    (void)state;
    start("HOME", "[Package]\nInstallDir = HOME");
    row("config.xml", "App/conf/config.xml");
    row("other", "App/config.xml");
    MATCH("conf/config.xml config.xml", "conf/config.xml", "config.xml");
    MATCH("- config.xml", "config.xml");
    MATCH("conf/config.xml -", "conf/config.xml");
    MATCH("- -", "plugins/config.xml");
    MATCH("config.xml other", "config.xml", "other");
}

static void key_takes_no_file_that_another_row_lies_at(void **state)
{
    (void)state;
    start("INSTALLDIR", "");
    row("x", "App/gone");
    row("y", "App/x");
    row("z", "App/y");
    MATCH("- x y", "x", "y");
}

static void directory_named_like_the_install_directory_is_read_as_the_tree_shows(void **state)
{
    (void)state;
    start("INSTALLDIR", "");
    row("outer", "App/a");
    row("inner", "App/App/a");
    row("third", "App/b");
    MATCH("a App/a b", "App/a", "a", "b");
    MATCH("- App/a b", "App/a", "b");
    MATCH("App/a App/App/a App/b", "App/App/a", "App/a", "App/b");
    MATCH("App/a - App/b", "App/a", "App/b");
    MATCH("- - - !", "App/a");
}

static void rows_with_one_source_path_share_a_file_unless_one_lies_under_its_key(void **state)
{
    (void)state;
    start("INSTALLDIR", "");
    row("a.dll", "App/a.dll");
    row("second", "App/a.dll");
    MATCH("App/a.dll App/a.dll", "App/a.dll");
    MATCH("App/a.dll second", "App/a.dll", "second");
    MATCH("a.dll App/a.dll", "App/a.dll", "a.dll");
    MATCH("a.dll a.dll", "a.dll");
}

static void rows_that_were_different_files_do_not_share_one(void **state)
{
    (void)state;
    start("INSTALLDIR", "");
    row_with("x86", "App/a.dll", "App/a.dll", 1);
    row_with("x64", "App/a.dll", "App/a.dll", 2);
    MATCH("- - !", "App/a.dll");
    MATCH("App/a.dll x64", "App/a.dll", "x64");
}

static void one_target_with_two_sources_needs_a_line(void **state)
{
    (void)state;
    start("INSTALLDIR", "");
    row_with("ansi", "ansi/atl.dll", "App/atl.dll", 1);
    row_with("wide", "wide/atl.dll", "App/atl.dll", 1);
    MATCH("- - !", "atl.dll");
    layout_free(&layout);
    const char line[] = "[Sources]\nwide = atl.dll";
    assert_true(layout_parse(&layout, "media.ini", (const uint8_t *)line, strlen(line), &err));
    MATCH("- atl.dll", "atl.dll");
}

static void one_loose_file_for_two_rows_lists_both(void **state)
{
    (void)state;
    start("INSTALLDIR", "");
    row("first", "App/bin/app.dll");
    row("second", "App/lib/app.dll");
    MATCH("- - !", "app.dll");
    was_told("first (App/bin/app.dll), second (App/lib/app.dll)");
    was_told("`first = app.dll` under [Sources]");
    MATCH("- lib/app.dll", "lib/app.dll");
    MATCH("app.dll lib/app.dll", "app.dll", "lib/app.dll");
}

static void key_that_is_the_shared_name_decides_nothing(void **state)
{
    (void)state;
    start("INSTALLDIR", "");
    row("app.dll", "App/bin/app.dll");
    row("app.dll_1", "App/lib/app.dll");
    MATCH("- - !", "app.dll");
    MATCH("app.dll app.dll_1", "app.dll", "app.dll_1");
}

static void longer_tails_are_placed_first(void **state)
{
    (void)state;
    start("HOME", "");
    row("deep", "App/conf/config.xml");
    MATCH("- !", "conf/config.xml", "config.xml");
    was_told("conf/config.xml, config.xml");
    row("top", "App/config.xml");
    MATCH("conf/config.xml config.xml", "conf/config.xml", "config.xml");
}

static void files_that_differ_in_case_need_a_line(void **state)
{
    (void)state;
    start("INSTALLDIR", "[Sources]\nnamed = b.TXT");
    row("plain", "App/a.txt");
    row("named", "App/b.txt");
    MATCH("- b.TXT !", "A.txt", "a.txt", "B.txt", "b.TXT");
    was_told("A.txt, a.txt");
}

static void decomposed_rows_find_composed_files(void **state)
{
    (void)state;
    start("INSTALLDIR", "");
    row("k", "App/e\xCC\x81/cafe\xCC\x81");
    MATCH("é/CAFÉ", "é/CAFÉ");
}

static void many_rows_of_one_name_each_find_their_file(void **state)
{
    (void)state;
    enum { COUNT = 100000 };
    start("HOME", "");
    const char **paths = arena_new(&model.arena, COUNT, sizeof *paths, &err);
    size_t *path_of = arena_new(&model.arena, COUNT, sizeof *path_of, &err);
    for (unsigned i = 0; i < COUNT; i++) {
        const char *path = arena_printf(&model.arena, &err, "App/d%u/x.txt", i);
        row(arena_printf(&model.arena, &err, "k%u", i), path);
        paths[COUNT - 1 - i] = path + strlen("App/");
    }
    struct observer observer = {.finding = hear};
    assert_true(match_rows(&model, paths, COUNT, &layout, path_of, &observer, &err));
    for (size_t i = 0; i < COUNT; i++)
        assert_int_equal(path_of[i], COUNT - 1 - i);

    paths[0] = "x.txt";
    assert_true(match_rows(&model, paths, 1, &layout, path_of, &observer, &err));
    assert_int_equal(observer.errors, 1);
    was_told("and 99990 more");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_teardown(ways_count_in_their_order, release),
        cmocka_unit_test_teardown(layout_lines_come_first, release),
        cmocka_unit_test_teardown(layout_lines_that_lead_nowhere_are_all_told, release),
        cmocka_unit_test_teardown(tree_below_the_install_directory_matches_exactly, release),
        cmocka_unit_test_teardown(key_takes_no_file_that_another_row_lies_at, release),
        cmocka_unit_test_teardown(
            directory_named_like_the_install_directory_is_read_as_the_tree_shows, release),
        cmocka_unit_test_teardown(
            rows_with_one_source_path_share_a_file_unless_one_lies_under_its_key, release),
        cmocka_unit_test_teardown(rows_that_were_different_files_do_not_share_one, release),
        cmocka_unit_test_teardown(one_target_with_two_sources_needs_a_line, release),
        cmocka_unit_test_teardown(one_loose_file_for_two_rows_lists_both, release),
        cmocka_unit_test_teardown(key_that_is_the_shared_name_decides_nothing, release),
        cmocka_unit_test_teardown(longer_tails_are_placed_first, release),
        cmocka_unit_test_teardown(files_that_differ_in_case_need_a_line, release),
        cmocka_unit_test_teardown(decomposed_rows_find_composed_files, release),
        cmocka_unit_test_teardown(many_rows_of_one_name_each_find_their_file, release),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
