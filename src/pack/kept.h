/* Files that have no source come out of the input's media, into the spool. */
#ifndef PACK_KEPT_H
#define PACK_KEPT_H

#include "pack/media.h"

/*
 * Gives a source, and a content with facts, to each kept file whose bytes are needed.
 * One that stays loose gets only the facts.
 */
bool kept_unpack(struct placed_file *files, const struct grouping *grouping,
                 const struct package *input, const struct cache *cache, const struct tools *tools,
                 struct error *err);

#endif
