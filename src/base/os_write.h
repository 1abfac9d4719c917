/* The calls that change the file system. `name` is for messages. */
#ifndef BASE_OS_WRITE_H
#define BASE_OS_WRITE_H

#include "base/error.h"

#include <limits.h>
#include <stddef.h>

/* A path that takes no allocation, so that undoing and cleaning up cannot run out of memory. */
struct os_path {
    char text[PATH_MAX];
};

bool os_path_set(struct os_path *path, struct error *err, const char *format, ...)
    PRINTF_LIKE(3, 4);

/* Cuts the last part off. What has no directory becomes ".". */
void os_path_to_parent(struct os_path *path);

/* Follows every symbolic link of a path that exists. */
bool os_path_resolve(const char *path, struct os_path *resolved, struct error *err);

/* $TMPDIR, or the system's default. */
const char *os_temporary_directory(void);

/* Creates a file that does not exist yet, or returns -1. */
int os_create(const char *path, const char *name, struct error *err);

/* Creates a file in `directory` whose name starts with `prefix`, or returns -1. */
int os_create_unique(const char *directory, const char *prefix, struct os_path *path,
                     const char *name, struct error *err);

/* Some file systems report a failed write only here. The descriptor is gone either way. */
bool os_close_written(int fd, const char *name, struct error *err);

/* Asks the disk to start on what was written, so that a later sync has little to wait for. */
void os_start_writeback(int fd);

bool os_sync(int fd, const char *name, struct error *err);
bool os_sync_path(const char *path, const char *name, struct error *err);

/* Everything on the file system of `fd`: one wait in place of one for each file. */
bool os_sync_all(int fd, const char *name, struct error *err);

bool os_rename(const char *from, const char *to, const char *name, struct error *err);

/* Not every file system has hard links, so a failure is no error. A symbolic link is not followed.
 */
bool os_try_link(const char *from, const char *to);

bool os_set_mode(const char *path, unsigned mode, const char *name, struct error *err);

/* A file that is not there is no failure. */
bool os_remove(const char *path, struct error *err);

/* Makes a directory and the missing ones above it. `made` counts them; a failure leaves none. */
bool os_make_directories(const char *path, unsigned *made, struct error *err);

/* `path` ends in XXXXXX, which is replaced. */
bool os_make_unique_directory(struct os_path *path, struct error *err);

/* Removes a directory, then those above it, `count` at most, and stops at one that is not empty. */
void os_prune_directories(const char *path, unsigned count);

/* Removes a directory and the files in it. One that is not there is no failure. */
bool os_remove_flat_directory(const char *path, struct error *err);

int os_open_directory(const char *path, struct error *err);

enum os_lock { OS_LOCKED, OS_LOCK_BUSY, OS_LOCK_UNSUPPORTED };

/* Never waits. The lock ends with the descriptor, and so with the process. */
enum os_lock os_lock(int fd, bool shared);

#endif
