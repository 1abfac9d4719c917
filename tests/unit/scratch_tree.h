/* A temporary working directory for each test, and small files in it. */
#ifndef TESTS_SCRATCH_TREE_H
#define TESTS_SCRATCH_TREE_H

#include "base/os_write.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>

#include <cmocka.h>
#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static inline int scratch_enter(void **state)
{
    static struct os_path path;
    struct error err;
    *state = &path;
    return !os_path_set(&path, &err, "%s/cabgen-test-XXXXXX", os_temporary_directory()) ||
           !os_make_unique_directory(&path, &err) || chdir(path.text) != 0;
}

static inline int scratch_remove(const char *path, const struct stat *stat, int kind,
                                 struct FTW *at)
{
    (void)stat;
    (void)kind;
    (void)at;
    return remove(path);
}

static inline int scratch_leave(void **state)
{
    const struct os_path *path = *state;
    return chdir("/") != 0 || nftw(path->text, scratch_remove, 8, FTW_DEPTH | FTW_PHYS) != 0;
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
