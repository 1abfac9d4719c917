#include "plan/shares.h"

#include "cabfmt/cabfmt.h"

struct shares shares_of(const struct folder *folder, const struct member *members)
{
    struct shares shares = {.folder = folder, .next = members + folder->first};
    for (size_t i = 0; i < folder->count; i++)
        shares.total += shares.next[i].size;
    return shares;
}

uint64_t shares_next(struct shares *shares)
{
    const uint16_t *blocks = shares->folder->blocks;
    shares->offset += shares->next++->size;
    for (; shares->block < shares->offset / CAB_BLOCK_SIZE; shares->block++)
        shares->whole += CAB_BLOCK_HEADER_SIZE + (uint64_t)blocks[shares->block];
    uint64_t start = (uint64_t)shares->block * CAB_BLOCK_SIZE, before = shares->given;
    uint64_t block_size = LESSER(shares->total - start, CAB_BLOCK_SIZE);
    shares->given = shares->whole;
    if (block_size)
        shares->given += (CAB_BLOCK_HEADER_SIZE + (uint64_t)blocks[shares->block]) *
                         (shares->offset - start) / block_size;
    return shares->given - before;
}
