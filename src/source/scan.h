/* A directory on disk and an archive are walked by the same code, so they give the same files. */
#ifndef SOURCE_SCAN_H
#define SOURCE_SCAN_H

#include "base/map.h"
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

/* Needs walk_free(), even if opening failed. */
struct walk {
    const struct scan *scan;
    const struct tree *tree;
    VEC(struct branch) branches;
    struct map skipped, above_root; /* by identity */
    size_t entry_count;
};

bool walk_open(struct walk *walk, const struct scan *scan, const struct tree *tree,
               struct error *err);
void walk_free(struct walk *walk);

/* Counts one more entry, and fails when there are too many or the caller wants to stop. */
bool walk_count(struct walk *walk, struct error *err);

/* Whether the options skip the entry, which is then told. Exclude is not asked. */
bool walk_skips(const struct walk *walk, const struct source_file *entry);

/* Appends a described file, or all below a directory. The path "" is the root of the tree. */
bool walk_take(struct walk *walk, const struct source_file *entry, struct error *err);

/* Takes the whole tree, or what the options' map names. Both append files in any order. */
bool scan_tree(const struct scan *scan, const struct tree *tree, struct error *err);

/* `has_entries` tells whether the file turned out to be an archive, even if it then failed. */
bool scan_archive(const struct scan *scan, const char *path, bool *has_entries, struct error *err);

#endif
