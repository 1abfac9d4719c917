/*
 * Chunks wait in the spool because a cabinet's header depends on where it is cut. Where a section
 * is certain to make one whole cabinet from fresh chunks, they go straight to their places instead.
 */
#ifndef BUILDER_DIRECT_H
#define BUILDER_DIRECT_H

#include "builder/batch.h"
#include "plan/folders.h"

struct direct {
    struct staged *staged; /* NULL for none */
    uint64_t header_size, end;
};

/* Has the section stage its cabinet if the above holds; else leaves `direct` empty. */
bool direct_open(struct direct *direct, const struct build_section *section,
                 const struct disks *disks, const struct batch *batch, const folder_list *folders,
                 struct error *err);

/* The same for a set of one part that has no limit of its own. */
bool direct_open_set(struct direct *direct, const struct build_section *section,
                     const struct batch *batch, const folder_list *folders, struct error *err);

/* Where the next chunk's sealed blocks belong. */
uint64_t direct_reserve(struct direct *direct, size_t size);

/* Writes the header into the room that was left for it, and closes the file. */
bool direct_finish(const struct direct *direct, const struct buf *header, struct error *err);

#endif
