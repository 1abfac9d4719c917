/*
 * Writes files below a directory whose content is not trusted: no symbolic link in it is followed.
 * Paths are relative, with '/', and have no empty name, "." or "..".
 */
#ifndef BASE_OS_TREE_H
#define BASE_OS_TREE_H

#include "base/os.h"

struct os_tree {
    int fd;
    const char *name; /* its path, through which nothing is written */
};

/* `is_made` is false, with no failure, when something is in the way or the name is refused. */
bool os_tree_make_directory(struct os_tree tree, const char *path, bool *is_made,
                            struct error *err);

/* What is at `path`, whose directory was made. A name that is refused counts as OS_SPECIAL. */
bool os_tree_stat(struct os_tree tree, const char *path, struct os_stat *stat, struct error *err);

/* A file that takes its place only when it is whole. All zeros is a closed one. */
struct os_tree_file {
    struct os_tree tree;
    const char *path;
    int directory, fd;
    bool is_open;
    uint64_t size;
    char draft[48];
};

/* `tag` keeps files apart that this process writes at the same time. `path` is not copied. */
bool os_tree_create(struct os_tree_file *file, struct os_tree tree, const char *path, unsigned tag,
                    struct error *err);
bool os_tree_append(struct os_tree_file *file, const void *data, size_t size, struct error *err);
bool os_tree_finish(struct os_tree_file *file, int64_t modified_s, struct error *err);

/* Removes an unfinished file; harmless on a closed one. */
void os_tree_abandon(struct os_tree_file *file);

#endif
