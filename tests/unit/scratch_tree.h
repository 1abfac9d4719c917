/* A temporary working directory for each test, and small files in it. */
#ifndef TESTS_SCRATCH_TREE_H
#define TESTS_SCRATCH_TREE_H

#include "base/os_write.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>

#include <cmocka.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

static inline int scratch_enter(void **state)
{
    static struct os_path path;
    struct error err;
    *state = &path;
    return !os_path_set(&path, &err, "%s/cabgen-test-XXXXXX", os_temporary_directory()) ||
           !os_make_unique_directory(&path, &err) || chdir(path.text) != 0;
}

/* Not nftw(), which on Windows sees only the names that fit the user's code page. */
static inline bool scratch_remove(const char *path) /* NOLINT(misc-no-recursion) */
{
    struct error err;
    struct os_stat stat;
    if (!os_stat_link(path, &stat, &err) || stat.kind != OS_DIRECTORY)
        return os_remove(path, &err);
    struct arena arena = {0};
    os_names names = {0};
    bool ok = os_list(path, &arena, &names, &err);
    for (size_t i = 0; ok && i < names.count; i++) {
        const char *inner = arena_path(&arena, path, names.at[i], &err);
        ok = inner && scratch_remove(inner);
    }
    free(names.at);
    arena_free(&arena);
    return ok && os_remove_flat_directory(path, &err);
}

static inline int scratch_leave(void **state)
{
    const struct os_path *path = *state;
    return chdir("/") != 0 || !scratch_remove(path->text);
}

#define SCRATCH_TEST(test) cmocka_unit_test_setup_teardown(test, scratch_enter, scratch_leave)

static inline void scratch_write(const char *path, const void *bytes, size_t size)
{
    struct os_path parent;
    struct error err;
    unsigned made;
    assert_true(os_path_set(&parent, &err, "%s", path));
    os_path_to_parent(&parent);
    assert_true(os_make_directories(parent.text, &made, &err));
    FILE *file = fopen(path, "wb");
    assert_non_null(file);
    assert_int_equal(fwrite(bytes, 1, size, file), size);
    assert_int_equal(fclose(file), 0);
}

static inline bool scratch_has(const char *path)
{
    return access(path, F_OK) == 0;
}

#endif
