#include "source/source.h"

#include "base/os_write.h"

#include "scratch_tree.h"

#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

static char scratch[4096];
static struct source source;
static struct patterns exclude;
static struct arena arena;
static struct buf told, listed;
static struct error err;

static void hear(void *context, const struct finding *finding)
{
    (void)context;
    buf_printf(&told, "%s %s\n", finding->name, finding->place);
}

static struct observer observer = {.finding = hear};

static int enter(void **state)
{
    (void)state;
    snprintf(scratch, sizeof scratch, "%s/cabgen-XXXXXX", os_temporary_directory());
    return mkdtemp(scratch) ? chdir(scratch) : -1;
}

static int leave(void **state)
{
    (void)state;
    source_free(&source);
    patterns_free(&exclude);
    arena_free(&arena);
    buf_free(&told);
    buf_free(&listed);
    return chdir("/") || !scratch_remove(scratch);
}

/* Writes the file's own path into it, and makes the directories above it. */
static void make(const char *path)
{
    for (const char *slash = strchr(path, '/'); slash; slash = strchr(slash + 1, '/'))
        mkdir(arena_bytes(&arena, path, (size_t)(slash - path), &err), 0777);
    int fd = os_create(path, path, &err);
    assert_true(os_write(fd, path, 0, path, strlen(path), &err));
    os_close(fd);
}

static const char *scan_with(const char *root, struct source_options options)
{
    source_free(&source);
    options.exclude = &exclude;
    assert_true(source_scan(&source, root, &options, &observer, &err));
    buf_cut(&listed, 0);
    for (size_t i = 0; i < source.files.count; i++)
        buf_printf(&listed, "%s%s", i ? " " : "", source.files.at[i].path);
    return buf_text(&listed);
}

static const char *scan(const char *root)
{
    return scan_with(root, (struct source_options){0});
}

static void files_come_in_byte_order_of_their_composed_paths(void **state)
{
    (void)state;
    make("s/a/b");
    make("s/a.b");
    make("s/e\xCC\x81");
    make("s/f");
    make("s/B");
    assert_string_equal(scan("s/"), "B a.b a/b f é");
    assert_string_equal(source.files.at[4].location, "s/e\xCC\x81");
    assert_int_equal(source.files.at[2].stat.size, strlen("s/a/b"));
    assert_int_equal(source.directories.count, 2);
}

static void links_are_followed(void **state)
{
    (void)state;
    make("elsewhere/x");
    make("s/a");
    assert_int_equal(symlink("../elsewhere", "s/d") || symlink("d", "s/e") || symlink("a", "s/b"),
                     0);
    assert_string_equal(scan("s"), "a b d/x e/x");
    assert_string_equal(buf_text(&told), "");
}

static void all_that_cannot_be_packed_is_told_unless_excluded(void **state)
{
    (void)state;
    make("s/d/a");
    assert_int_equal(mkfifo("s/fifo", 0666) || symlink("..", "s/d/up") || symlink("no", "s/gone") ||
                         symlink("self", "s/self"),
                     0);
    assert_string_equal(scan("s"), "d/a");
    assert_string_equal(buf_text(&told), "special-file s/fifo\nbroken-link s/gone\n"
                                         "broken-link s/self\nlink-loop s/d/up\n");
    buf_cut(&told, 0);
    static const char *const patterns[] = {"fifo", "d/**", "gone/", "self"};
    for (size_t i = 0; i < COUNT_OF(patterns); i++)
        assert_true(patterns_add(&exclude, &arena, patterns[i], &err));
    assert_string_equal(scan("s"), "");
    assert_string_equal(buf_text(&told), "");
    assert_int_equal(source.directories.count, 1);
}

static void link_above_the_root_is_not_entered(void **state)
{
    (void)state;
    make("s/a");
    make("beside");
    assert_int_equal(symlink("..", "s/up"), 0);
    assert_string_equal(scan("s"), "a");
    assert_string_equal(buf_text(&told), "link-loop s/up\n");
}

static void outputs_are_passed_over(void **state)
{
    (void)state;
    struct os_stat skip[3];
    make("s/out/data1.cab");
    make("s/report.html");
    make("s/d/.cabgen-state");
    make("s/d/a");
    assert_true(os_stat("s/out", skip, &err) && os_stat("s/report.html", skip + 1, &err) &&
                os_stat("absent", skip + 2, &err));
    struct source_options options = {.skip = skip, .skip_count = 3, .skip_prefix = ".cabgen-"};
    assert_string_equal(scan_with("s", options), "d/a");
}

static void every_bad_name_is_told_once(void **state)
{
    (void)state;
#ifdef _WIN32
    skip(); /* it cannot hold these files */
#endif
    static const char *const paths[] = {
        "s/Doc/a", "s/README.TXT", "s/Readme.txt", "s/a:b",       "s/aux.c", "s/com10", "s/doc/a",
        "s/doc/b", "s/dot./a",     "s/dot./b",     "s/e\xCC\x81", "s/é",     "s/\xFF"};
    for (size_t i = 0; i < COUNT_OF(paths); i++)
        make(paths[i]);
    scan("s");
    assert_true(source_check_names(&source, NULL, &observer, &err));
    assert_string_equal(buf_text(&told),
                        "name-clash s/Readme.txt\nbad-name s/a:b\nbad-name s/aux.c\n"
                        "name-clash s/doc\nbad-name s/dot.\nname-clash s/é\nbad-name s/\xFF\n");
    buf_cut(&told, 0);
    const bool chosen[COUNT_OF(paths)] = {true, true, [5] = true};
    assert_true(source_check_names(&source, chosen, &observer, &err));
    assert_string_equal(buf_text(&told), "");
}

static void file_that_changes_size_is_named(void **state)
{
    (void)state;
    struct source_reader reader;
    char bytes[4] = "";
    make("s/a");
    scan("s");
    assert_true(source_open(&reader, source.files.at, &err));
    assert_true(blob_read(&reader.blob, 0, bytes, 3, &err));
    assert_string_equal(bytes, "s/a");
    assert_int_equal(truncate("s/a", 9), 0);
    assert_false(source_finish(&reader, &err));
    assert_non_null(strstr(err.text, "s/a: it grew"));

    scan("s");
    assert_true(source_open(&reader, source.files.at, &err));
    assert_int_equal(truncate("s/a", 1), 0);
    assert_false(blob_read(&reader.blob, 0, bytes, 3, &err));
    assert_non_null(strstr(err.text, "s/a: it shrank"));
    source_abandon(&reader);
    assert_false(source_open(&reader, source.files.at, &err));
    assert_non_null(strstr(err.text, "s/a: it shrank"));
}

static void file_replaced_by_one_of_its_size_is_named(void **state)
{
    (void)state;
    struct source_reader reader;
    make("s/a");
    make("t/a");
    scan("s");
    assert_true(os_rename("t/a", "s/a", "s/a", &err));
    assert_false(source_open(&reader, source.files.at, &err));
    assert_non_null(strstr(err.text, "s/a: it changed"));
}

static bool always(void *context)
{
    (void)context;
    return true;
}

static void scan_can_be_cancelled(void **state)
{
    (void)state;
    make("s/a");
    assert_false(source_scan(&source, "s", &(struct source_options){0},
                             &(struct observer){.cancelled = always}, &err));
    assert_int_equal(err.kind, ERROR_CANCELLED);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(files_come_in_byte_order_of_their_composed_paths, enter,
                                        leave),
        cmocka_unit_test_setup_teardown(links_are_followed, enter, leave),
        cmocka_unit_test_setup_teardown(all_that_cannot_be_packed_is_told_unless_excluded, enter,
                                        leave),
        cmocka_unit_test_setup_teardown(link_above_the_root_is_not_entered, enter, leave),
        cmocka_unit_test_setup_teardown(outputs_are_passed_over, enter, leave),
        cmocka_unit_test_setup_teardown(every_bad_name_is_told_once, enter, leave),
        cmocka_unit_test_setup_teardown(file_that_changes_size_is_named, enter, leave),
        cmocka_unit_test_setup_teardown(file_replaced_by_one_of_its_size_is_named, enter, leave),
        cmocka_unit_test_setup_teardown(scan_can_be_cancelled, enter, leave),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
