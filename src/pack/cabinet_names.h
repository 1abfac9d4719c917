/* Names the cabinets, so that no two have one name. */
#ifndef PACK_CABINET_NAMES_H
#define PACK_CABINET_NAMES_H

#include "pack/assign.h"
#include "state/cache.h"

/* Set the first four fields, and zero the rest. Release it with map_free(&taken). */
struct cabinet_names {
    const struct target *target;
    const struct package *input;
    struct cache *previous; /* says which files in the output are cabgen's */
    struct arena *arena;
    unsigned numbers_used; /* {n} goes on from here */
    struct map taken;      /* without case, to whether the cabinet is carried */
};

/* The name of a group's cabinet number `index`, from 0, were it on that disk. */
const char *cabinet_names_next(struct cabinet_names *names, const struct media_group *group,
                               size_t index, unsigned disk, struct error *err);

bool cabinet_names_has(const struct cabinet_names *names, const char *name);

/* For each of a group's cabinets, once they are all known. */
bool cabinet_names_claim(struct cabinet_names *names, const struct media_group *group,
                         const char *name, struct error *err);

#endif
