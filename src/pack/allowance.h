/* The room that the package itself takes on disk 1. */
#ifndef PACK_ALLOWANCE_H
#define PACK_ALLOWANCE_H

#include "pack/group.h"

/*
 * An upper bound without its cabinets, which count where they are cut. It is rounded up coarsely,
 * so that the rows which this run writes seldom move the next run's cuts.
 */
uint64_t package_allowance(const struct package *input, const struct grouping *grouping,
                           uint64_t disk_cap);

#endif
