/* The plan of the cabinets: which folders, or parts of them, go into which cabinet on which disk.
 */
#ifndef PLAN_CABINETS_H
#define PLAN_CABINETS_H

#include "base/mem.h"

#include <stdint.h>

/* A file as planning sees it. */
struct member {
    const char *key;
    const char *path; /* for messages, and to keep like files in one LZX folder */
    uint64_t size;    /* that it takes in its folder */
};

/* Consecutive members, compressed as one stream. */
struct folder {
    size_t first, count;
    const uint16_t *blocks; /* the compressed size of each, without its header */
    size_t block_count;
    bool is_at_hand; /* false when only the sizes are known */
    void *packed;    /* the encoder's own record of it */
};

/* A place in a folder's compressed bytes. The end is {block_count, 0}. */
struct position {
    size_t block;
    size_t byte; /* of the block's payload */
};

/* The part of a folder that one cabinet holds. */
struct slice {
    struct folder folder;
    struct position from, to;
};

/* A block that is cut counts on both sides. */
static inline size_t slice_block_count(const struct slice *slice)
{
    return slice->to.block - slice->from.block + (slice->to.byte > 0);
}

struct cabinet_plan {
    const char *name;
    unsigned disk;
    const char *label;      /* of the disk, in a set; else NULL */
    uint64_t cap, disk_cap; /* as they were given; 0 for none */
    VEC(struct slice) slices;
    bool from_previous, to_next; /* a file crosses that cut */
    size_t chain_start;          /* the first cabinet of those that split files join */
    size_t file_start;           /* the cabinet in which the incoming file starts */
};

typedef VEC(struct cabinet_plan) cabinet_plan_list;

#endif
