/* What posix/ and windows/ give to the rest of base, and to no other module. */
#ifndef BASE_OS_SYSTEM_H
#define BASE_OS_SYSTEM_H

#include "base/os.h"

enum { SYSTEM_PATIENCE_MS = 100 };

/* os_list(), in any order. */
bool system_list(const char *path, struct arena *arena, os_names *names, struct error *err);

/* Opens whatever is at `path` for reading, without blocking, or returns -1. */
int system_open(const char *path, struct error *err);

/* os_create(). `is_taken` tells whether it failed because something has that name. */
int system_create(const char *path, const char *name, bool *is_taken, struct error *err);

/* One that another process has just made is no failure. */
bool system_make_directory(const char *path, bool *is_made, struct error *err);

/* Whether it is gone. */
bool system_remove_directory(const char *path);

unsigned system_process_id(void);

/* Reads what standard input has, which is nothing when it stays silent for SYSTEM_PATIENCE_MS. */
bool system_read_input(void *data, size_t size, size_t *got, bool *has_ended, struct error *err);

#endif
