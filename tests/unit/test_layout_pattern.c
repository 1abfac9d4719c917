#include "base/buf.h"
#include "layout/value.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

#include <cmocka.h>

static bool matches(const char *list, const char *path, bool is_directory)
{
    struct arena arena = {0};
    struct patterns patterns = {0};
    struct error err;
    assert_true(value_patterns(arena_text(&arena, list, &err), &patterns, &arena, &err));
    bool result = patterns_match(&patterns, path, is_directory);
    patterns_free(&patterns);
    arena_free(&arena);
    return result;
}

#define TAKES(list, path) assert_true(matches(list, path, false))
#define LEAVES(list, path) assert_false(matches(list, path, false))

static void name_without_slash_matches_at_any_depth(void **state)
{
    (void)state;
    TAKES("*.pdb", "a.pdb");
    TAKES("*.pdb", "x/y/.pdb");
    TAKES("obj", "x/obj/y/a.o");
    LEAVES("*.pdb", "a.pdb.txt");
    LEAVES("obj", "object/a.o");
    LEAVES("", "a");
}

static void slash_anchors_at_the_root(void **state)
{
    (void)state;
    TAKES("bin/*.dll", "bin/a.dll");
    LEAVES("bin/*.dll", "x/bin/a.dll");
    LEAVES("bin/*.dll", "bin/x/a.dll");
    TAKES("/a.txt", "a.txt");
    LEAVES("/a.txt", "x/a.txt");
    TAKES("./a.txt", "a.txt");
    LEAVES("./a.txt", "x/a.txt");
    TAKES("bin/x", "bin/x/deep/a");
}

static void trailing_slash_takes_only_directories(void **state)
{
    (void)state;
    TAKES("obj/", "x/obj/a.o");
    LEAVES("obj/", "x/obj");
    assert_true(matches("obj/", "x/obj", true));
}

static void two_stars_span_directories(void **state)
{
    (void)state;
    TAKES("bin/**", "bin/a");
    TAKES("bin/**", "bin/x/y/a");
    LEAVES("bin/**", "bin");
    TAKES("**/t/*.c", "t/a.c");
    TAKES("**/t/*.c", "x/t/t/a.c");
    TAKES("a/**/b", "a/b");
    TAKES("a/**/b/**/c", "a/x/b/y/b/c");
    LEAVES("a/**/b", "a/xb");
    TAKES("**", "a/b");
    LEAVES("a/x**y", "a/x/y");
    assert_true(matches("obj/**", "obj", true));
    assert_false(matches("obj/**, !obj/keep", "obj", true));
}

static void case_slash_direction_and_composition_do_not_matter(void **state)
{
    (void)state;
    TAKES("BIN\\*.Dll", "bin/A.dLL");
    TAKES("bin//**", "Bin/a");
    TAKES("CAFE\xCC\x81.*", "café.txt");
    TAKES("[a-c]*", "B1");
}

static void sets_and_question_marks_take_one_character(void **state)
{
    (void)state;
    TAKES("?.txt", "日.txt");
    LEAVES("?.txt", "ab.txt");
    LEAVES("x/a?b", "x/a/b");
    TAKES("[!a-c].t", "d.t");
    LEAVES("[!a-c].t", "B.t");
    TAKES("[[]x[]]", "[x]");
    TAKES("a[", "a[");
    TAKES("[a-]", "-");
    TAKES("a[,]b, c", "a,b");
    TAKES("\"a,b\", c", "a,b");
    TAKES("*.t?t", "\xFF.t\xFEt");
}

static void later_negation_gives_files_back(void **state)
{
    (void)state;
    LEAVES("bin/**, !*.pdb", "bin/x/a.pdb");
    TAKES("bin/**, !*.pdb", "bin/x/a.dll");
    TAKES("*, !*.pdb, keep.pdb", "keep.pdb");
    TAKES("*, !*/, !*.c", "x/a.o");
    LEAVES("*, !*/, !*.c", "x/a.c");
}

/* A matcher that tries every way to share the letters out among the stars would never finish. */
static void many_stars_do_not_multiply_the_work(void **state)
{
    (void)state;
    static const char *const shapes[][2] = {{"*a", "aa"}, {"/**/a", "a/"}};
    for (size_t shape = 0; shape < COUNT_OF(shapes); shape++) {
        struct buf pattern = {0}, path = {0};
        for (size_t i = 0; i < 100; i++) {
            buf_add_text(&pattern, shapes[shape][0]);
            buf_printf(&path, "%s%s", shapes[shape][1], shapes[shape][1]);
        }
        buf_add_text(&path, "a");
        TAKES(buf_text(&pattern), buf_text(&path));
        buf_add_text(&pattern, "b");
        LEAVES(buf_text(&pattern), buf_text(&path));
        buf_free(&pattern);
        buf_free(&path);
    }
}

/* Patterns are found by their plain names, and the order among those of each kind must hold. */
static void the_last_pattern_decides_however_it_is_written(void **state)
{
    (void)state;
    static const char *const forms[] = {"a/b/c.txt", "/A/B/C.TXT", "c.txt",    "*.txt",
                                        "a/*/c.txt", "a/b/c.*",    "**/c.txt", "a/b/[c].txt"};
    for (size_t i = 0; i < COUNT_OF(forms) * COUNT_OF(forms); i++) {
        const char *first = forms[i / COUNT_OF(forms)], *second = forms[i % COUNT_OF(forms)];
        char list[80];
        snprintf(list, sizeof list, "%s, !%s", first, second);
        LEAVES(list, "a/b/c.txt");
        snprintf(list, sizeof list, "other, !%s, %s, !a/b/c.txt/, !b/c.txt", first, second);
        TAKES(list, "a/b/c.txt");
    }
}

/* Trying each pattern on each path would take minutes. */
static void a_long_list_of_paths_takes_just_those(void **state)
{
    (void)state;
    enum { COUNT = 30000 };
    struct arena arena = {0};
    struct patterns patterns = {0};
    struct error err;
    char text[40];
    for (size_t i = 0; i < COUNT; i += 2) {
        snprintf(text, sizeof text,
                 i % 3 == 0   ? "m%zu/f.js"
                 : i % 3 == 1 ? "/m%zu/**"
                              : "f%zu.js",
                 i);
        assert_true(patterns_add(&patterns, &arena, text, &err));
    }
    for (size_t i = 0; i < COUNT; i++) {
        snprintf(text, sizeof text, i % 3 == 2 ? "any/f%zu.js" : "m%zu/f.js", i);
        assert_int_equal(patterns_match(&patterns, text, false), i % 2 == 0);
    }
    patterns_free(&patterns);
    arena_free(&arena);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(name_without_slash_matches_at_any_depth),
        cmocka_unit_test(slash_anchors_at_the_root),
        cmocka_unit_test(trailing_slash_takes_only_directories),
        cmocka_unit_test(two_stars_span_directories),
        cmocka_unit_test(case_slash_direction_and_composition_do_not_matter),
        cmocka_unit_test(sets_and_question_marks_take_one_character),
        cmocka_unit_test(later_negation_gives_files_back),
        cmocka_unit_test(many_stars_do_not_multiply_the_work),
        cmocka_unit_test(the_last_pattern_decides_however_it_is_written),
        cmocka_unit_test(a_long_list_of_paths_takes_just_those),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
