/*
 * The build for Windows puts this before each unit test. It has the POSIX calls with which tests
 * prepare their files, and skips a test that needs what Windows or Wine cannot make.
 */
#ifndef TESTS_ON_WINDOWS_H
#define TESTS_ON_WINDOWS_H

#include "base/os_write.h"

#include <direct.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define symlink(target, path) (skip(), -1)
#define link(target, path) (skip(), -1)
#define mkfifo(path, mode) (skip(), -1)

#define mkdir(path, mode) _mkdir(path)
#define setenv(name, value, replaces) _putenv_s(name, value)
#define unsetenv(name) _putenv_s(name, "")

static inline char *mkdtemp(char *pattern)
{
    struct os_path path;
    struct error err;
    return os_path_set(&path, &err, "%s", pattern) && os_make_unique_directory(&path, &err)
               ? memcpy(pattern, path.text, strlen(pattern))
               : NULL;
}

#define gmtime_r(time, tm) (gmtime_s(tm, time) == 0 ? (tm) : NULL)

static inline void *memmem(const void *bytes, size_t size, const void *wanted, size_t length)
{
    for (size_t at = 0; at + length <= size; at++)
        if (memcmp((const char *)bytes + at, wanted, length) == 0)
            return (char *)bytes + at;
    return NULL;
}

/* As in POSIX, it takes an empty directory too. */
#define remove(path) ((remove)(path) == 0 ? 0 : _rmdir(path))

#endif
