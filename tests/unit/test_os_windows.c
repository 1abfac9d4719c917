/* What only Windows has: files that others hold, short names, and pipes that cannot be polled. */
#include "base/input.h"
#include "base/os_tree.h"
#include "base/os_write.h"
#include "base/windows/win.h"

#include "scratch_tree.h"

#include <pthread.h>
#include <string.h>

static struct error err;

/* As a virus scanner does. */
static HANDLE hold(const wchar_t *name)
{
    HANDLE file = CreateFileW(name, GENERIC_READ, 0, NULL, OPEN_EXISTING, 0, NULL);
    assert_true(file != INVALID_HANDLE_VALUE);
    return file;
}

static void *close_soon(void *handle)
{
    Sleep(100);
    CloseHandle(handle);
    return NULL;
}

static pthread_t hold_briefly(const wchar_t *name)
{
    pthread_t thread;
    assert_int_equal(pthread_create(&thread, NULL, close_soon, hold(name)), 0);
    return thread;
}

static void a_file_that_is_held_for_a_moment_is_waited_for(void **state)
{
    (void)state;
    struct os_stat stat;
    scratch_write("a", "a", 1);
    scratch_write("b", "b", 1);

    pthread_t holder = hold_briefly(L"a");
    int fd = os_open("a", &stat, &err);
    assert_true(fd >= 0);
    os_close(fd);
    pthread_join(holder, NULL);

    holder = hold_briefly(L"a");
    assert_true(os_rename("a", "c", "c", &err));
    pthread_join(holder, NULL);

    holder = hold_briefly(L"b");
    assert_true(os_rename("c", "b", "b", &err));
    pthread_join(holder, NULL);

    holder = hold_briefly(L"b");
    assert_true(os_remove("b", &err));
    pthread_join(holder, NULL);
    assert_false(scratch_has("a") || scratch_has("b") || scratch_has("c"));
}

static void a_file_that_stays_held_is_named(void **state)
{
    (void)state;
    scratch_write("a", "a", 1);
    HANDLE file = hold(L"a");
    assert_false(os_rename("a", "b", "a", &err));
    CloseHandle(file);
    assert_non_null(strstr(err.text, "a: cannot replace it: another program has it open"));
}

static void a_short_name_does_not_replace_the_file_that_it_stands_for(void **state)
{
    (void)state;
    struct os_tree tree = {.fd = os_open_directory(".", &err), .name = "."};
    struct os_tree_file file;
    assert_true(os_tree_create(&file, tree, "A long name.txt", 0, &err));
    assert_true(os_tree_append(&file, "kept", 4, &err));
    assert_true(os_tree_finish(&file, 0, &err));
    char alias[MAX_PATH];
    assert_true(GetShortPathNameA("A long name.txt", alias, sizeof alias) > 0);
    if (!strchr(alias, '~'))
        skip(); /* this volume makes no short names */

    struct os_stat stat;
    assert_true(os_tree_stat(tree, alias, &stat, &err));
    assert_int_equal(stat.kind, OS_SPECIAL);
    assert_true(os_tree_create(&file, tree, alias, 0, &err));
    assert_false(os_tree_finish(&file, 0, &err));
    os_tree_abandon(&file);
    assert_true(os_tree_stat(tree, "A long name.txt", &stat, &err));
    assert_int_equal(stat.size, 4);

    for (int round = 0; round < 2; round++) {
        assert_true(os_tree_create(&file, tree, "own~1.txt", 0, &err));
        assert_true(os_tree_finish(&file, 0, &err));
    }
    os_close(tree.fd);
}

static void a_silent_pipe_lets_the_reader_look_up(void **state)
{
    (void)state;
    HANDLE before = GetStdHandle(STD_INPUT_HANDLE), reader, writer;
    assert_true(CreatePipe(&reader, &writer, NULL, 0) && SetStdHandle(STD_INPUT_HANDLE, reader));
    char bytes[8] = "";
    size_t got = 1;
    bool has_ended = true;
    DWORD written;
    assert_true(system_read_input(bytes, 7, &got, &has_ended, &err) && got == 0 && !has_ended);
    assert_true(WriteFile(writer, "a\r\n\x1A", 4, &written, NULL) && CloseHandle(writer));
    assert_true(input_read(bytes, 7, &got, &(struct observer){0}, &err));
    assert_string_equal(bytes, "a\r\n\x1A");
    SetStdHandle(STD_INPUT_HANDLE, before);
    CloseHandle(reader);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        SCRATCH_TEST(a_file_that_is_held_for_a_moment_is_waited_for),
        SCRATCH_TEST(a_file_that_stays_held_is_named),
        SCRATCH_TEST(a_short_name_does_not_replace_the_file_that_it_stands_for),
        cmocka_unit_test(a_silent_pipe_lets_the_reader_look_up),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
