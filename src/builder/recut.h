/* Encodes a folder again: in parts, since it has met a cut, or whole, for another cabinet. */
#ifndef BUILDER_RECUT_H
#define BUILDER_RECUT_H

#include "builder/batch.h"

/* Completes parts that have `first` and `count`. With `needs_bytes` they will be at hand. */
bool recut_encode(const struct batch *batch, const struct folder *whole, struct folder *parts,
                  size_t count, bool needs_bytes, struct error *err);

#endif
