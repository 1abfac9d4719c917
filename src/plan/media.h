/* The plan of the media: which folders, or parts of them, go into which cabinet on which disk. */
#ifndef PLAN_MEDIA_H
#define PLAN_MEDIA_H

#include "base/mem.h"

#include <stdint.h>

/* A file as planning sees it. */
struct member {
    const char *key;
    const char *path; /* for messages */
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

/* What will be one Media row. */
struct medium {
    const char *cabinet; /* NULL for none */
    bool is_embedded;
    unsigned disk;
    uint64_t cap, disk_cap; /* as the layout gives them; 0 for none */
    VEC(struct slice) slices;
    bool from_previous, to_next; /* a file crosses that cut */
    size_t chain_start;          /* the first medium of those that split files join */
    size_t file_start;           /* the medium in which the incoming file starts */
};

typedef VEC(struct medium) medium_list;

#endif
