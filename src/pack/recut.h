/* Encodes the parts of a folder that has met a cut. */
#ifndef PACK_RECUT_H
#define PACK_RECUT_H

#include "pack/encoder.h"

/* As struct cut_rules asks. Files that have been read once are not read again. */
bool recut_encode(struct job *job, struct codecs *codecs, const struct folder *whole,
                  struct folder *parts, size_t count, struct error *err);

#endif
