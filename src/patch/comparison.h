/* Two editions side by side: their files, their tables, and the kind of update between them. */
#ifndef PATCH_COMPARISON_H
#define PATCH_COMPARISON_H

#include "patch/difference.h"
#include "patch/edition.h"
#include "patch/streams.h"

/* Files are paired by key, and those that are left over by where they are installed. */
struct file_change {
    size_t old_file, new_file; /* in the models; NO_INDEX for one that is added, or removed */

    /* Only of a file on both sides. */
    enum sameness bytes;
    bool is_moved;      /* it is installed under another name, or elsewhere */
    bool is_rewired;    /* it has another key, or another component */
    bool has_same_hash; /* MsiFileHash has a row on both sides, and they are equal */
};

struct comparison {
    const struct edition *from, *to;
    enum update_kind kind;
    struct difference difference;
    VEC(struct file_change) files; /* all but those that are certain to be as they were */
    stream_changes streams;
};

/* Needs comparison_free(), even on failure. */
bool comparison_make(struct comparison *comparison, const struct edition *from,
                     const struct edition *to, struct error *err);
void comparison_free(struct comparison *comparison);

bool file_is_paired(const struct file_change *change);

#endif
