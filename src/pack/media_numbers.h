/* The cells of the Media rows that follow from their order: numbers, prompts and labels. */
#ifndef PACK_MEDIA_NUMBERS_H
#define PACK_MEDIA_NUMBERS_H

#include "pack/media.h"

/* `disks` are the planned ones, with their texts filled in. It does no I/O. */
bool media_number_rows(struct media *media, const struct target *target, const struct model *old,
                       const struct disks *disks, struct error *err);

#endif
