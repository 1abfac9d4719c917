/* The part of cab_expand() that libmspack does: LZX and Quantum. */
#ifndef CAB_EXPAND_MSPACK_H
#define CAB_EXPAND_MSPACK_H

#include "cab/expand.h"

bool cab_expand_mspack(uint16_t type, uint32_t size, struct cab_blocks blocks, struct sink sink,
                       struct error *err);

#endif
