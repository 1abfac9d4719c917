/* Removes what the previous run wrote and this one does not. */
#ifndef PACK_STALE_H
#define PACK_STALE_H

#include "pack/outputs.h"

bool stale_remove(const struct outputs *outputs, const struct package *input,
                  struct observer *observer, struct error *err);

#endif
