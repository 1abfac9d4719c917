/* Sequence numbers. Old ones stay wherever they still fit. */
#ifndef PACK_SEQUENCE_H
#define PACK_SEQUENCE_H

#include "pack/group.h"

/* Numbers files that are in order. With `widens`, the sequence columns get four bytes first. */
bool sequence_files(struct grouping *grouping, const struct target *target, bool widens,
                    const struct package *input, struct observer *observer, struct error *err);

#endif
