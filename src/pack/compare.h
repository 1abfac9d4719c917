/* Finds out which files are as the input's media hold them. */
#ifndef PACK_COMPARE_H
#define PACK_COMPARE_H

#include "pack/assign.h"
#include "pack/identify.h"

/*
 * One content for each file of the selection; release them with free(). Times prove nothing about a
 * file that changed close to `started_ns`.
 */
struct content *compare_with_input(const struct target *target, const struct package *input,
                                   const struct selection *selection,
                                   const struct assignment *assignment, const struct cache *cache,
                                   int64_t started_ns, const struct tools *tools,
                                   struct error *err);

#endif
