/*
 * Which files take the bytes of an equal one. A member can point only into its own cabinet, and
 * only 15 may cross a cut, so a file shares with a twin that lies whole in the same cabinet.
 */
#ifndef BUILDER_SHARING_H
#define BUILDER_SHARING_H

#include "builder/batch.h"

/* Gives each of the first `count` entries its twin, if it has one. */
bool sharing_find_twins(struct batch *batch, size_t count, struct error *err);

/*
 * Sets the originals and sizes of a folder's members, for a cabinet whose whole members start at
 * `first_whole`. Tells whether that has changed any.
 */
bool sharing_settle(const struct batch *batch, const struct folder *folder, size_t first_whole);

#endif
