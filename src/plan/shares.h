/* Shares a folder's compressed bytes out among its members, block by block. */
#ifndef PLAN_SHARES_H
#define PLAN_SHARES_H

#include "plan/cabinets.h"

struct shares {
    const struct folder *folder;
    const struct member *next;
    uint64_t total, offset; /* of the expanded bytes */
    size_t block;           /* that holds `offset` */
    uint64_t whole, given;  /* compressed bytes: of the blocks before it, and shared out so far */
};

struct shares shares_of(const struct folder *folder, const struct member *members);

/* The next member's share, block headers included. */
uint64_t shares_next(struct shares *shares);

#endif
