/* A cabinet's blocks, as ranges of chunks at known offsets, which threads copy side by side. */
#ifndef BUILDER_CHUNK_RANGES_H
#define BUILDER_CHUNK_RANGES_H

#include "builder/store.h"
#include "plan/cabinets.h"

#include <stdatomic.h>

struct chunk_range {
    const struct packed_folder *packed;
    size_t chunk;
    struct position from, to; /* counted from the chunk's first block */
    uint64_t offset;          /* from the cabinet's first block */
};

/* All zeros is an empty one. Release it with free(list.at). */
struct chunk_ranges {
    VEC(struct chunk_range) list;
    uint64_t size;
    struct hash key; /* of the bytes that they will make */
};

/* Also tells each chunk that starts here its place, in the cabinet with that `number`. */
bool chunk_ranges_list(struct chunk_ranges *ranges, const struct cabinet_plan *plan, size_t number,
                       struct error *err);

/* One cabinet's ranges, and where its first block belongs. */
struct ranges_copy {
    const struct chunk_ranges *ranges;
    struct staged *staged;
    uint64_t offset;
    atomic_size_t done; /* starts at 0 */
};

enum { CHUNK_RANGES_BUFFERS = 2 };

/* `buffers` has CHUNK_RANGES_BUFFERS for each thread, which serve call after call. */
bool chunk_ranges_write(struct ranges_copy *copies, size_t count, const struct store *store,
                        struct buf *buffers, struct error *err);

#endif
