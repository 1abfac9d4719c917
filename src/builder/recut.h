/* Encodes the parts of a folder that has met a cut. */
#ifndef BUILDER_RECUT_H
#define BUILDER_RECUT_H

#include "builder/batch.h"

/* As struct cut_rules asks. Files that have been read once are not read again. */
bool recut_encode(const struct batch *batch, const struct folder *whole, struct folder *parts,
                  size_t count, struct error *err);

#endif
