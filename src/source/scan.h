/* The two ways to fill a source. Each appends files in any order. */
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

bool scan_tree(const struct scan *scan, const char *root, const struct os_stat *stat,
               struct error *err);

/* Whether the options leave this one entry out, by its path; those above it were let in. */
bool scan_passes_over(const struct scan *scan, const char *path, bool is_directory);

/* `path` itself when it is plainly in composed form already, else a composed copy. */
const char *scan_compose(const struct scan *scan, const char *path, struct error *err);

#endif
