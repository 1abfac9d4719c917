/* Warns where the disks that were built are not what the directives seem to say. */
#ifndef MAKECAB_SURPRISES_H
#define MAKECAB_SURPRISES_H

#include "builder/builder.h"
#include "makecab/ddf.h"

/* `result` has at least one disk. */
bool surprises_tell(const struct ddf *ddf, const struct build_result *result,
                    struct observer *observer, struct error *err);

#endif
