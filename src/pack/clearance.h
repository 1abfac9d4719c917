/*
 * The one judge of what a run may replace and delete in the output directory.
 *
 * - In place, it replaces only files of the input, and files that cabgen wrote for this result.
 * - It replaces no file that another package there needs. If that package is an output of cabgen's
 *   and unchanged, the package is deleted instead. If the user built it from the tables that
 *   this run writes, a warning says that it must be built again.
 * - It deletes only what cabgen wrote, is unchanged, and no package that stays needs.
 */
#ifndef PACK_CLEARANCE_H
#define PACK_CLEARANCE_H

#include "pack/outputs.h"

/* All zeros is an empty one. */
struct clearance {
    os_names deleted;                /* usable from the working directory */
    struct map touched;              /* the paths that are written or deleted */
    bool *is_displaced;              /* for each result of the previous state: it is deleted */
    VEC(struct state_output) spared; /* stale files of this result that a neighbour needs */
};

/* Once every output is staged. Needs clearance_free(), even on failure. */
bool clearance_make(struct clearance *clearance, const struct outputs *outputs,
                    const struct package *input, struct observer *observer, struct error *err);
void clearance_free(struct clearance *clearance);

#endif
