/*
 * The files that a command writes, in any number of directories that other runs may be writing to
 * as well. No two may take one name, and none may replace an input.
 */
#ifndef MAKECAB_DELIVERY_H
#define MAKECAB_DELIVERY_H

#include "base/map.h"
#include "publish/publish.h"

/* Set the first three fields, and zero the rest. */
struct delivery {
    struct observer *observer;
    struct arena *arena;
    bool dry_run;

    VEC(struct publish *) roots;
    os_names owners;
    struct map root_by_path, owner_by_key, inputs;
};

struct output_place {
    const char *path; /* with '/' */

    /*
     * Whether its directory is one of many side by side. These are then published as parts of the
     * directory above them, in one commit.
     */
    bool has_siblings;

    struct publish *publish; /* delivery_open() sets this and the name within it */
    const char *name;
};

bool delivery_protect(struct delivery *delivery, const struct os_stat *input, struct error *err);

/* Makes the directory if need be; without a commit, it is removed again. */
bool delivery_open(struct delivery *delivery, struct output_place *place, struct error *err);

/* Opens the place and takes it for `owner`, such as "cabinet 2". The remedy is for a clash. */
bool delivery_claim(struct delivery *delivery, struct output_place *place, const char *owner,
                    const char *remedy, struct error *err);

/* Checks every directory before it changes the first. */
bool delivery_commit(struct delivery *delivery, struct error *err);
void delivery_free(struct delivery *delivery);

#endif
