/* An appended update, or a patch: the input's media stay, and what has changed goes after them. */
#ifndef PACK_APPEND_H
#define PACK_APPEND_H

#include "pack/group.h"

/* Carries every group, and moves the files that differ from the input's into a new last one. */
bool append_changes(struct grouping *grouping, const struct pack_request *request,
                    const struct target *target, const struct package *input,
                    struct observer *observer, struct error *err);

#endif
