#include "scratch_tree.h"

#include "base/hash.h"
#include "publish/publish.h"

#include <string.h>

static struct observer observer;
static struct error err;

static void write_text(const char *path, const char *text)
{
    scratch_write(path, text, strlen(text));
}

static void assert_holds(const char *path, const char *text)
{
    struct buf bytes = {0};
    assert_true(os_read_file(path, 100, &bytes, &err));
    assert_string_equal(buf_text(&bytes), text);
    buf_free(&bytes);
}

static struct publish *open_out(void)
{
    struct publish *publish = publish_open("out", false, &observer, &err);
    assert_non_null(publish);
    return publish;
}

static bool put(struct publish *publish, const char *name, const char *text)
{
    struct arena arena = {0};
    bool ok = publish_put(publish, name, blob_of_memory(&arena, "", text, strlen(text), &err), NULL,
                          &err);
    arena_free(&arena);
    return ok;
}

static void commit_and_free(struct publish *publish)
{
    assert_true(publish_commit(publish, &err));
    publish_free(publish);
    assert_false(scratch_has("out/.cabgen-stage"));
}

static void names_cannot_leave_the_output(void **state)
{
    (void)state;
    const char *const names[] = {"",   "/x",   "../x", "a/../../x",
                                 "a/", "a//b", "./a",  ".cabgen-stage/journal"};
    struct publish *publish = open_out();
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        assert_false(put(publish, names[i], "x"));
        assert_false(publish_remove(publish, names[i], &err));
    }
    assert_true(put(publish, "..a/...", "x"));
    publish_free(publish);
    assert_false(scratch_has("out"));
}

static void one_name_cannot_be_written_twice(void **state)
{
    (void)state;
    struct publish *publish = open_out();
    assert_true(put(publish, "a", "1"));
    assert_null(publish_create(publish, "a", &err));
    assert_non_null(strstr(err.text, "two outputs"));
    publish_free(publish);
}

static void the_same_bytes_need_no_stage(void **state)
{
    (void)state;
    write_text("out/a", "same");
    struct publish *publish = open_out();
    assert_true(put(publish, "a", "same") && publish_remove(publish, "absent", &err));
    assert_true(publish_commit(publish, &err));
    assert_false(scratch_has("out/.cabgen-stage"));
    publish_free(publish);
}

static void a_staged_file_is_new_only_if_its_bytes_differ(void **state)
{
    (void)state;
    write_text("out/same", "abcd");
    write_text("out/other", "abcX");
    struct publish *publish = open_out();
    const char *const names[] = {"same", "other", NULL};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        char back[4];
        struct staged *staged = publish_create(publish, names[i], &err);
        assert_true(staged_write(staged, 2, "cd", 2, &err) &&
                    staged_write(staged, 0, "ab", 2, &err));
        assert_true(staged_close(staged, &err));
        assert_int_equal(staged_is_new(staged), i == 1);
        assert_true(blob_read(staged_blob(staged, &err), 0, back, sizeof back, &err));
        assert_memory_equal(back, "abcd", sizeof back);
    }
    assert_holds("out/other", "abcX");
    commit_and_free(publish);
    assert_holds("out/other", "abcd");
}

static void removal_takes_empty_directories_but_no_wanted_file(void **state)
{
    (void)state;
    write_text("out/a/b/stale", "1");
    write_text("out/a/wanted", "2");
    write_text("elsewhere/file", "3");
    assert_int_equal(symlink("../elsewhere", "out/link"), 0);
    struct publish *publish = open_out();
    const char *const names[] = {"a/b/stale", "a/wanted", "link/file"};
    for (size_t i = 0; i < COUNT_OF(names); i++)
        assert_true(publish_remove(publish, names[i], &err));
    assert_true(put(publish, "a/wanted", "2"));
    commit_and_free(publish);
    assert_false(scratch_has("out/a/b"));
    assert_holds("out/a/wanted", "2");
    assert_holds("elsewhere/file", "3");
}

static void an_input_is_neither_replaced_nor_removed(void **state)
{
    (void)state;
    struct os_stat input;
    write_text("out/input", "1");
    struct publish *publish = open_out();
    assert_true(os_stat("out/input", &input, &err) && publish_protect(publish, &input, &err));
    assert_false(put(publish, "input", "2"));
    assert_false(publish_remove(publish, "input", &err));
    publish_free(publish);
    assert_holds("out/input", "1");
}

/* What a killed run leaves: one change, with its new bytes still in the stage. */
static void leave_journal(char letter, const char *name, bool is_whole)
{
    struct buf bytes = {0};
    buf_printf(&bytes, "cabgen journal 1%c%c", 0, letter);
    buf_add_le32(&bytes, 7);
    buf_add(&bytes, name, strlen(name) + 1);
    buf_add(&bytes, hash_of(bytes.data, bytes.size).bytes, sizeof(struct hash));
    scratch_write("out/.cabgen-stage/journal", bytes.data, bytes.size - !is_whole);
    write_text("out/.cabgen-stage/7", "new");
    buf_free(&bytes);
}

static void a_journal_is_completed_but_not_by_a_dry_run(void **state)
{
    (void)state;
    bool unfinished;
    leave_journal('P', "sub/a", true);
    assert_null(publish_open("out", true, &observer, &err));
    assert_true(publish_is_unfinished("out", &unfinished, &err) && unfinished);
    publish_free(open_out());
    assert_holds("out/sub/a", "new");
    assert_true(publish_is_unfinished("out", &unfinished, &err) && !unfinished);
}

static void a_journal_that_is_damaged_or_leads_outside_is_refused(void **state)
{
    (void)state;
    write_text("mine", "old");
    leave_journal('P', "a", false);
    assert_null(publish_open("out", false, &observer, &err));
    assert_int_equal(symlink("..", "out/up"), 0);
    for (const char *letter = "PR"; *letter; letter++) {
        leave_journal(*letter, "../mine", true);
        assert_null(publish_open("out", false, &observer, &err));
        leave_journal(*letter, "up/mine", true);
        assert_null(publish_open("out", false, &observer, &err));
    }
    assert_holds("mine", "old");
    assert_holds("out/.cabgen-stage/7", "new");
}

static void a_single_file_is_replaced_behind_its_link(void **state)
{
    (void)state;
    struct arena arena = {0};
    const struct blob *content = blob_of_memory(&arena, "", "new", 3, &err);
    write_text("real", "old");
    assert_int_equal(symlink("real", "link"), 0);
    assert_true(publish_single("link", content, &err));
    assert_holds("real", "new");
    assert_false(publish_single(".", content, &err));
    arena_free(&arena);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        SCRATCH_TEST(names_cannot_leave_the_output),
        SCRATCH_TEST(one_name_cannot_be_written_twice),
        SCRATCH_TEST(the_same_bytes_need_no_stage),
        SCRATCH_TEST(a_staged_file_is_new_only_if_its_bytes_differ),
        SCRATCH_TEST(removal_takes_empty_directories_but_no_wanted_file),
        SCRATCH_TEST(an_input_is_neither_replaced_nor_removed),
        SCRATCH_TEST(a_journal_is_completed_but_not_by_a_dry_run),
        SCRATCH_TEST(a_journal_that_is_damaged_or_leads_outside_is_refused),
        SCRATCH_TEST(a_single_file_is_replaced_behind_its_link),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
