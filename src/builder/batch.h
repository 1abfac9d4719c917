/* What the builder's files share while they work on one section. */
#ifndef BUILDER_BATCH_H
#define BUILDER_BATCH_H

#include "builder/builder.h"
#include "builder/store.h"
#include "plan/cabinets.h"

struct crew;

/* An input, and what has been found out about it. */
struct entry {
    const struct build_input *input;
    struct build_placement *placement;
    struct file_facts *learned;   /* the placement's, if the input brought none; else NULL */
    bool has_facts;               /* the placement's are complete */
    const struct entry *twin;     /* the nearest equal file before it, where files may share */
    const struct entry *original; /* the twin, while it takes that one's bytes; else NULL */
    size_t folder;                /* in its cabinet */
    uint64_t offset;              /* in that folder */
};

/* A section's inputs in two views with the same indexes, to which folders refer. */
struct batch {
    struct store *store;
    struct crew *crew;
    struct member *members;
    struct entry *entries;
    bool skips_facts;
    bool has_twins;
    size_t first_whole; /* the first member that lies wholly in the cabinet being filled */
};

#endif
