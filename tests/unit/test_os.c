/* What base promises on every system. */
#include "base/codepage.h"
#include "base/os_tree.h"
#include "base/os_write.h"

#include "scratch_tree.h"

#include <string.h>

static struct error err;

static void assert_holds(const char *path, const char *text)
{
    struct buf bytes = {0};
    assert_true(os_read_file(path, 100, &bytes, &err));
    assert_string_equal(buf_text(&bytes), text);
    buf_free(&bytes);
}

static void write_new(const char *path, const char *text)
{
    int fd = os_create(path, path, &err);
    assert_true(fd >= 0);
    assert_true(os_write(fd, path, 0, text, strlen(text), &err) && os_sync(fd, path, &err));
    assert_true(os_close_written(fd, path, &err));
}

static enum os_kind kind_of(const char *path)
{
    struct os_stat stat;
    assert_true(os_stat_link(path, &stat, &err));
    return stat.kind;
}

static void assert_parent(const char *text, const char *parent)
{
    struct os_path path;
    assert_true(os_path_set(&path, &err, "%s", text));
    os_path_to_parent(&path);
    assert_string_equal(path.text, parent);
}

static void paths_keep_their_roots(void **state)
{
    (void)state;
    struct arena arena = {0};
    assert_parent("a", ".");
    assert_parent("a//b//", "a");
    assert_parent("/a", "/");
    assert_parent("/", "/");
#ifdef _WIN32
    assert_parent("C:/a", "C:/");
    assert_parent("C:/", "C:/");
    assert_parent("//server/share/a", "//server/share/");
    assert_parent("//server/share", "//server/share");
    assert_false(os_path_is_foreign("C:/a"));
    assert_string_equal(os_path_import(&arena, "a\\b/c", &err), "a/b/c");
    assert_string_equal(os_path_import(&arena, "C:a", &err), "C:./a");
    assert_string_equal(os_path_import(&arena, "\\\\?\\C:\\a", &err), "C:/a");
    assert_string_equal(os_path_import(&arena, "\\\\?\\UNC\\server\\s", &err), "//server/s");
#else
    assert_true(os_path_is_foreign("C:/a"));
    assert_string_equal(os_path_import(&arena, "a\\b", &err), "a\\b");
#endif
    arena_free(&arena);
}

static void long_paths_and_any_script_can_be_written_and_listed(void **state)
{
    (void)state;
    struct os_path directory, file;
    unsigned made;
    assert_true(os_path_set(&directory, &err, "%0150d/%0150d/日本語", 1, 2));
    assert_true(os_path_set(&file, &err, "%s//./\U0001F600.txt", directory.text));
    assert_true(os_make_directories(directory.text, &made, &err));
    assert_int_equal(made, 3);
    write_new(file.text, "deep");
    assert_holds(file.text, "deep");

    struct arena arena = {0};
    os_names names = {0};
    assert_true(os_list(directory.text, &arena, &names, &err));
    assert_int_equal(names.count, 1);
    assert_string_equal(names.at[0], "\U0001F600.txt");
    free(names.at);
    arena_free(&arena);

    assert_true(os_remove_flat_directory(directory.text, &err));
    os_prune_directories(directory.text, made);
    assert_true(os_path_set(&directory, &err, "%0150d", 1));
    assert_int_equal(kind_of(directory.text), OS_ABSENT);
}

static void an_open_file_can_be_moved_aside_and_still_read(void **state)
{
    (void)state;
    write_new("a", "old");
    write_new("b", "new");
    struct os_stat before, after;
    char bytes[4] = "";
    int fd = os_open("a", &before, &err);
    assert_true(os_rename("a", "aside", "a", &err) && os_rename("b", "a", "a", &err));
    assert_true(os_read(fd, "a", 0, bytes, 3, &err));
    os_close(fd);
    assert_string_equal(bytes, "old");
    assert_true(os_stat("aside", &after, &err) && os_same_file(&before, &after));
    assert_true(os_stat("a", &after, &err) && !os_same_file(&before, &after));
}

static void a_read_only_file_can_be_replaced_and_removed(void **state)
{
    (void)state;
    struct os_stat stat = {0};
    write_new("a", "old");
    write_new("b", "new");
    assert_true(os_set_mode("a", 0444, "a", &err) && os_set_mode("b", 0444, "b", &err));
    assert_true(os_rename("b", "a", "a", &err) && os_stat("a", &stat, &err));
    assert_true(stat.attributes & OS_READ_ONLY);
    assert_holds("a", "new");
    assert_true(os_remove("a", &err) && os_remove("a", &err));
    assert_int_equal(kind_of("a"), OS_ABSENT);
}

static void a_locked_directory_refuses_others_and_leaves_nothing(void **state)
{
    (void)state;
    unsigned made;
    enum os_lock result = OS_LOCK_UNSUPPORTED;
    assert_true(os_make_directories("a/b", &made, &err));
    int fd = os_lock_directory("a/b", false, &result, &err);
    assert_int_equal(result, OS_LOCKED);
    for (int shared = 0; shared < 2; shared++) {
        result = OS_LOCKED;
        os_unlock_directory(os_lock_directory("a/b", shared, &result, &err), "a/b", 0);
        assert_int_equal(result, OS_LOCK_BUSY);
    }
    os_unlock_directory(fd, "a/b", made);
    assert_int_equal(kind_of("a"), OS_ABSENT);
}

static void a_scratch_file_takes_offsets_past_4_gib_and_leaves_nothing(void **state)
{
    (void)state;
    unsigned made;
    char bytes[3] = "";
    size_t got;
    assert_true(os_make_directories("d", &made, &err));
    int fd = os_scratch("d", &err);
    assert_true(os_write(fd, "", 0, "ab", 2, &err));
    assert_true(os_read_some(fd, "", UINT64_C(1) << 32, bytes, 2, &got, &err));
    assert_int_equal(got, 0);
    os_close(fd);
    os_prune_directories("d", made);
    assert_int_equal(kind_of("d"), OS_ABSENT);
}

static void a_tree_takes_whole_files_only(void **state)
{
    (void)state;
    const struct os_tree tree = {os_open_directory(".", &err), "."};
    struct os_tree_file file;
    struct os_stat stat = {0};
    bool is_made;
    write_new("file", "");
    assert_true(os_tree_make_directory(tree, "file", &is_made, &err) && !is_made);
    assert_true(os_tree_make_directory(tree, "d", &is_made, &err) && is_made);
    write_new("d/a", "old");
    assert_true(os_tree_create(&file, tree, "d/a", 0, &err) && os_tree_append(&file, "x", 1, &err));
    os_tree_abandon(&file);
    assert_holds("d/a", "old");
    assert_true(os_tree_create(&file, tree, "d/a", 0, &err) && os_tree_append(&file, "y", 1, &err));
    assert_true(os_tree_finish(&file, 1000000000, &err) && os_tree_stat(tree, "d/a", &stat, &err));
    assert_int_equal(stat.modified_s, 1000000000);
    assert_holds("d/a", "y");
    assert_true(os_remove("d/a", &err));
    os_prune_directories("d", 1);
    assert_int_equal(kind_of("d"), OS_ABSENT);
#ifdef _WIN32
    assert_int_equal(os_create("d\\..\\beside", "", &err), -1);
    assert_true(os_tree_stat(tree, "file:stream", &stat, &err) && stat.kind == OS_SPECIAL);
    assert_true(os_tree_make_directory(tree, "nul", &is_made, &err) && !is_made);
#endif
    os_close(tree.fd);
}

static void assert_converts(unsigned number, const char *text, const char *bytes, size_t size)
{
    struct buf out = {0};
    struct codepage *codepage = codepage_open(number, &err);
    assert_non_null(codepage);
    assert_true(codepage_encode(codepage, text, strlen(text), &out));
    assert_int_equal(out.size, size);
    assert_memory_equal(out.data, bytes, size);
    buf_cut(&out, 0);
    assert_true(codepage_decode(codepage, bytes, size, &out));
    assert_string_equal(buf_text(&out), text);
    codepage_free(codepage);
    buf_free(&out);
}

/* The input starts with an "a", which is all that may come out. */
static void assert_stops(unsigned number, bool decodes, const char *input, size_t size)
{
    struct buf out = {0};
    struct codepage *codepage = codepage_open(number, &err);
    assert_false(decodes ? codepage_decode(codepage, input, size, &out)
                         : codepage_encode(codepage, input, size, &out));
    assert_string_equal(buf_text(&out), "a");
    codepage_free(codepage);
    buf_free(&out);
}

static void code_pages_convert_exactly_or_stop(void **state)
{
    (void)state;
    assert_converts(1252, "a€Ÿ\u00A0ÿ", "a\x80\x9F\xA0\xFF", 5);
    assert_converts(1251, "aЖ", "a\xC6", 2);
    assert_converts(65001, "a\U0001F600", "a\xF0\x9F\x98\x80", 5);
    assert_converts(1200, "é\U0001F600", "\xE9\0\x3D\xD8\0\xDE", 6);
    assert_converts(1201, "é\U0001F600", "\0\xE9\xD8\x3D\xDE\0", 6);
    assert_stops(0, false, "aé", 3);
    assert_stops(1252, false, "a\xC2\x81", 3);
    assert_stops(1252, true, "a\x81", 2);
    assert_stops(1251, false, "aé", 3); /* whose likeness is e */
    assert_stops(65001, true, "a\xE2\x82\xAC", 3);
    assert_stops(65001, true, "a\xED\xA0\x80", 4);
    assert_stops(1200, true, "a\0\x3D\xD8", 4);
    assert_stops(1200, true, "a\0b", 3);
}

struct element {
    unsigned key, place;
    char ballast[56]; /* so that the longer runs are merged in place */
};

static int by_key(const void *a, const void *b)
{
    return ORDER(((const struct element *)a)->key, ((const struct element *)b)->key);
}

static void sorting_keeps_the_order_of_equal_elements(void **state)
{
    (void)state;
    uint32_t seed = 1;
    for (unsigned count = 0; count < 9000; count += count / 2 + 1) {
        struct element *elements = mem_new(count, sizeof *elements, &err);
        for (unsigned i = 0; i < count; i++) {
            seed = seed * 1664525 + 1013904223;
            elements[i] = (struct element){.key = (seed >> 8) % (count / 8 + 2), .place = i};
        }
        mem_sort(elements, count, sizeof *elements, by_key);
        uint64_t sum = 0;
        for (unsigned i = 0; i < count; i++) {
            const struct element *now = &elements[i], *before = i ? now - 1 : NULL;
            assert_true(!before || before->key < now->key ||
                        (before->key == now->key && before->place < now->place));
            sum += now->place + 1;
        }
        assert_int_equal(sum, (uint64_t)count * (count + 1) / 2);
        free(elements);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(paths_keep_their_roots),
        SCRATCH_TEST(long_paths_and_any_script_can_be_written_and_listed),
        SCRATCH_TEST(an_open_file_can_be_moved_aside_and_still_read),
        SCRATCH_TEST(a_read_only_file_can_be_replaced_and_removed),
        SCRATCH_TEST(a_locked_directory_refuses_others_and_leaves_nothing),
        SCRATCH_TEST(a_scratch_file_takes_offsets_past_4_gib_and_leaves_nothing),
        SCRATCH_TEST(a_tree_takes_whole_files_only),
        cmocka_unit_test(code_pages_convert_exactly_or_stop),
        cmocka_unit_test(sorting_keeps_the_order_of_equal_elements),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
