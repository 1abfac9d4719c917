/* What the files that a package has already say about where a new one belongs. */
#ifndef TABLES_LOCALS_H
#define TABLES_LOCALS_H

#include "tables/candidates.h"
#include "tables/generate.h"
#include "tables/places.h"

/* The files that the package installs in one directory. */
struct residents {
    struct candidates features;
    bool are_64bit; /* every one of them */
};

/* The directories of the package that one directory of SOURCE may stand for. */
struct counterpart {
    size_t place;           /* the first */
    struct candidates keys; /* of that one, and of any with another install path */
    bool is_direct;         /* known from files that lie in it, and not from those below */
};

/* All zeros is an empty one. */
struct locals {
    VEC(struct residents) residents;
    VEC(struct counterpart) counterparts;
    struct map residents_by_install_path, counterpart_by_directory;
};

/* `places` is of the same model. Needs locals_free(), even on failure. */
bool locals_survey(struct locals *locals, struct places *places, const struct model *model,
                   const struct matched_file *matched, size_t count, struct error *err);
void locals_free(struct locals *locals);

/*
 * The counterpart of the nearest directory of SOURCE above a file that has one, or NULL. `*path`
 * then starts below that directory. The text is changed during the call.
 */
const struct counterpart *locals_counterpart(const struct locals *locals, char **path);

/* Those of a place, or of the nearest above it that has some, up to its system folder; or NULL. */
const struct residents *locals_residents(const struct locals *locals, const struct places *places,
                                         size_t place);

#endif
