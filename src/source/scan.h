/* A directory on disk and an archive are walked by the same code, so they give the same files. */
#ifndef SOURCE_SCAN_H
#define SOURCE_SCAN_H

#include "source/source.h"

/* Files and directories that one scan looks at: links can multiply a small tree without end. */
enum { SCAN_MOST_ENTRIES = 4000000 };

struct scan {
    struct source *source;
    const struct source_options *options;
    struct observer *observer;
};

/* An entry's location is the root, a '/', and its path. */
struct tree {
    const char *root;
    void *context;

    /* Appends the names in a directory, in byte order. */
    bool (*list)(void *context, const char *location, struct arena *arena, os_names *names,
                 struct error *err);

    /* Fills in what its location leads to. The kind is OS_LINK if that is nothing. */
    bool (*describe)(void *context, struct source_file *file, struct error *err);
};

/* Both append files in any order. */
bool scan_tree(const struct scan *scan, const struct tree *tree, struct error *err);
bool scan_archive(const struct scan *scan, const char *path, struct error *err);

#endif
