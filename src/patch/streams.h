/* What a package holds besides its tables and cabinets, such as the transforms for languages. */
#ifndef PATCH_STREAMS_H
#define PATCH_STREAMS_H

#include "patch/edition.h"

/* A stream or storage that belongs to no row. The name belongs to one of the packages. */
struct stream_change {
    const char *name;
    bool is_storage;
    bool is_in_old, is_in_new;
    bool is_in_doubt; /* a storage on both sides that could not be compared */
};

typedef VEC(struct stream_change) stream_changes;

/* Appends those that differ, or may. Tables alone have no streams to compare. */
bool streams_compare(const struct edition *from, const struct edition *to, stream_changes *changes,
                     struct error *err);

/* Warns of each one that is new or changed in `package`, since a transform holds only rows. */
void streams_warn_of_uncarried(const stream_changes *changes, const char *package,
                               struct observer *observer);

#endif
