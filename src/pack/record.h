/* Leaves the state for the next run: this result as it now is, and the others as they were. */
#ifndef PACK_RECORD_H
#define PACK_RECORD_H

#include "pack/clearance.h"
#include "pack/delivery.h"

bool record_state(const struct media *media, const struct delivery *delivery,
                  const struct outputs *outputs, const struct clearance *clearance,
                  struct pool *pool, struct error *err);

#endif
