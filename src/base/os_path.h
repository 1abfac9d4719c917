/*
 * Paths. Within cabgen they are UTF-8 and have '/' between their names on every system, so one that
 * a user gave goes through os_path_import() first.
 */
#ifndef BASE_OS_PATH_H
#define BASE_OS_PATH_H

#include "base/arena.h"

/* In bytes, and the same on every system, so that each accepts the same input. */
enum { OS_PATH_SIZE = 4096, OS_LONGEST_NAME = 255 };

/* A path that takes no allocation, so that undoing and cleaning up cannot run out of memory. */
struct os_path {
    char text[OS_PATH_SIZE];
};

bool os_path_set(struct os_path *path, struct error *err, const char *format, ...)
    PRINTF_LIKE(3, 4);

/* A copy in cabgen's form. On Windows that means '/' for '\', and no \\?\ in front. */
char *os_path_import(struct arena *arena, const char *path, struct error *err);

/* The length of "/", or on Windows of "C:/" or "//server/share/" too; 0 for a relative path. */
size_t os_path_root(const char *path);

/* The length without the slashes at the end, but for those of the root. */
size_t os_path_trimmed(const char *path, size_t size);

/* Whether the path starts with a Windows drive, and this system has none. */
bool os_path_is_foreign(const char *path);

/* Cuts the last part off. What has no directory becomes ".", and a root stays. */
void os_path_to_parent(struct os_path *path);

/* Follows every symbolic link of a path that exists, and makes it absolute. */
bool os_path_resolve(const char *path, struct os_path *resolved, struct error *err);

/* $TMPDIR, or the system's default. */
const char *os_temporary_directory(void);

#endif
