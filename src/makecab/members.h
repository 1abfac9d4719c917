/* The files of directive files: found on disk, named and dated as makecab does, and in parts. */
#ifndef MAKECAB_MEMBERS_H
#define MAKECAB_MEMBERS_H

#include "builder/builder.h"
#include "makecab/ddf.h"
#include "makecab/lookup.h"

struct members {
    struct build_input *inputs; /* one for each of the directives' files */
    VEC(struct set_part) parts;
    uint16_t set_id;
};

/*
 * A file that is missing or cannot be stored becomes a problem of `ddf`. Dates are local time,
 * unless `latest_date` is given: then they are in UTC, and no later. Release with free(parts.at).
 */
bool members_find(struct members *members, struct ddf *ddf, struct lookup *lookup,
                  int64_t latest_date, struct observer *observer, struct error *err);

#endif
