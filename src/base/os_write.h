/* The calls that change the file system. `name` is for messages. */
#ifndef BASE_OS_WRITE_H
#define BASE_OS_WRITE_H

#include "base/os.h"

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

/* Everything on the file system of `fd`: one wait in place of one for each file. Linux only. */
bool os_can_sync_all(void);
bool os_sync_all(int fd, const char *name, struct error *err);

bool os_rename(const char *from, const char *to, const char *name, struct error *err);

/*
 * Not every file system has hard links, so a failure is no error. A symbolic link is not followed.
 * On Windows it always fails: a file that is open there can be moved aside, but not replaced.
 */
bool os_try_link(const char *from, const char *to);

/* Gives a new file the owner and the group of `old`, as far as this user may. */
void os_copy_owner(const char *path, const struct os_stat *old);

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

/*
 * Locks a directory without waiting, until os_unlock_directory() or the end of the process. Unless
 * it fails with -1, the descriptor is for that call and for os_sync_all(), whatever `result` is.
 */
int os_lock_directory(const char *path, bool shared, enum os_lock *result, struct error *err);

/* Also does os_prune_directories(path, made), at the moment that suits the system. Takes -1. */
void os_unlock_directory(int fd, const char *path, unsigned made);

#endif
