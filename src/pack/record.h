/* Leaves the state for the next run. */
#ifndef PACK_RECORD_H
#define PACK_RECORD_H

#include "pack/delivery.h"

bool record_state(const struct media *media, const struct delivery *delivery,
                  const struct outputs *outputs, struct pool *pool, struct error *err);

#endif
