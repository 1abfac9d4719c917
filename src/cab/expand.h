/* Expands the blocks of one folder: stored, MSZIP, LZX or Quantum. */
#ifndef CAB_EXPAND_H
#define CAB_EXPAND_H

#include "base/blob.h"

struct cab_blocks {
    /*
     * Gives the next block, with the pieces of a split one joined: its payload, which lasts until
     * the next call, and its cbUncomp. It fails when there is none.
     */
    bool (*next)(void *context, const uint8_t **payload, size_t *size, size_t *expanded,
                 struct error *err);
    void *context;
};

/*
 * Writes the first `size` bytes of a folder whose typeCompress is `type`, and asks for no block
 * beyond them. Data that cannot be expanded is ERROR_DAMAGED; a callback's failure is passed on.
 */
bool cab_expand(uint16_t type, uint64_t size, struct cab_blocks blocks, struct sink sink,
                struct error *err);

#endif
