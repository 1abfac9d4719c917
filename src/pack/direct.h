/*
 * Chunks wait in the spool because a cabinet's header depends on where it is cut. Where a section
 * is certain to make one whole cabinet from fresh chunks, they go straight to their places instead.
 */
#ifndef PACK_DIRECT_H
#define PACK_DIRECT_H

#include "pack/job.h"
#include "plan/folders.h"

/* Stages the cabinet of a layout's section if it can; else leaves run->direct empty. */
bool direct_open(struct job *job, struct run *run, const char *cabinet, const folder_list *folders,
                 struct error *err);

/* Takes the next chunk's sealed blocks. */
bool direct_add(struct direct *direct, const uint8_t *blocks, size_t size, struct error *err);

/* Writes the header into the room that was left for it. */
bool direct_finish(const struct direct *direct, const struct buf *header, struct error *err);

#endif
