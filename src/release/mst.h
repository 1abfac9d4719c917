/* A transform as a file of its own. */
#ifndef RELEASE_MST_H
#define RELEASE_MST_H

#include "patch/comparison.h"

/* Appends the file's bytes, and warns of what it cannot carry. */
bool mst_make(const struct comparison *comparison, struct buf *out, struct observer *observer,
              struct error *err);

/*
 * Fails unless the bytes turn the tables of `from` into those of `to`. It changes `from`, which
 * may then only be freed.
 */
bool mst_try(const struct buf *bytes, struct db *from, struct db *to, struct error *err);

#endif
