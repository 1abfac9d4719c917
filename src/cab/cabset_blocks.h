/* Walks the blocks of a chain, across its cuts, and joins the pieces of split ones. */
#ifndef CAB_CABSET_BLOCKS_H
#define CAB_CABSET_BLOCKS_H

#include "base/buf.h"
#include "cab/cabset.h"
#include "cab/expand.h"
#include "cab/window.h"

struct cabset_block {
    const uint8_t *payload; /* NULL after the last whole block; lasts until the next call */
    size_t size, expanded;
    size_t stored_size;   /* with its headers */
    size_t first_cabinet; /* of its first piece */
};

struct cabset_walk {
    const struct cabset *set;
    const struct folder_chain *chain;
    struct cabset_place place; /* of the piece that was read last */
    enum cabset_fault fault;   /* after ERROR_DAMAGED */

    size_t pieces_read; /* in this cabinet */
    uint64_t offset;
    struct cab_window window;
    struct buf joined;
};

void cabset_walk_begin(struct cabset_walk *walk, const struct cabset *set,
                       const struct folder_chain *chain);
bool cabset_walk_next(struct cabset_walk *walk, struct cabset_block *block, struct error *err);
void cabset_walk_end(struct cabset_walk *walk);

/* The rest of the walk, for cab_expand(). */
struct cab_blocks cabset_walk_blocks(struct cabset_walk *walk);

#endif
