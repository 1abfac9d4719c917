/* A planned cabinet's header. */
#ifndef PACK_HEADER_H
#define PACK_HEADER_H

#include "pack/job.h"

/* Appends the header of medium `index`, and tells each of its items where it lies. */
bool header_write(struct job *job, size_t index, struct buf *out, struct error *err);

#endif
