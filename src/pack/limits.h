/* The limits that names and sizes alone can show, all reported before anything is compressed. */
#ifndef PACK_LIMITS_H
#define PACK_LIMITS_H

#include "pack/group.h"

/* The limit on one file, which needs no file to be read. */
bool limits_check_sizes(const struct selection *selection, const struct assignment *assignment,
                        struct observer *observer, struct error *err);

/* The others. What it tells as findings fails the run at the next observer_no_errors(). */
bool limits_check_groups(const struct target *target, const struct layout *layout,
                         const struct package *input, const struct grouping *grouping,
                         const struct tools *tools, struct error *err);

#endif
