/* Chooses the directory and the feature of each new file, and says where that is in doubt. */
#ifndef TABLES_HOMES_H
#define TABLES_HOMES_H

#include "base/findings.h"
#include "tables/locals.h"

/* Starts as zeros but for the first two fields. */
struct homes {
    const struct generate_settings *settings;
    const struct model *model;
    struct places places;
    struct locals locals;
    struct buf path;     /* a copy of the one at hand, which is cut while it is looked up */
    size_t root;         /* the place of SOURCE's root, once it was needed; else NO_INDEX */
    const char *feature; /* the layout's or the package's own, once it was needed */
    struct habit too_long, elsewhere;
    size_t strayed_to, strayed_from; /* the places of the first of `elsewhere` and its neighbours */
};

/* Needs homes_free(), even on failure. */
bool homes_open(struct homes *homes, struct tableset *tables, struct error *err);
void homes_free(struct homes *homes);

/* Finds or makes the directory of the file at `path` below SOURCE, and claims its name there. */
bool homes_place(struct homes *homes, const char *path, size_t *place, struct error *err);

struct home {
    const char *feature;
    bool is_64bit;
};

/* What a new component in that place takes. `path` is for messages. */
bool homes_settle(struct homes *homes, size_t place, const char *path, struct home *home,
                  struct error *err);

/* Tells, once for all files, of long paths and of files that went away from their neighbours. */
void homes_tell(const struct homes *homes, struct observer *observer);

#endif
