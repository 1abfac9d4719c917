/* A cabinet's blocks, as pieces of chunks at known offsets, which threads copy side by side. */
#ifndef PACK_PIECES_H
#define PACK_PIECES_H

#include "pack/encoder.h"

struct piece {
    const struct packed_folder *packed;
    size_t chunk;
    struct position from, to; /* counted from the chunk's first block */
    uint64_t offset;          /* from the cabinet's first block */
};

/* All zeros to begin with; one serves for cabinet after cabinet. */
struct pieces {
    VEC(struct piece) list;
    uint64_t size;
    struct hash key;     /* of the bytes that they will make */
    struct buf *buffers; /* two for each thread */
};

/* Also tells each chunk that starts here its place: `cabinet` is an index in the new state. */
bool pieces_list(struct pieces *pieces, const struct medium *medium, size_t cabinet,
                 struct error *err);
bool pieces_write(struct pieces *pieces, struct job *job, struct staged *staged, uint64_t offset,
                  struct error *err);
void pieces_free(struct pieces *pieces, const struct job *job);

#endif
