/* Finds the files that a package names, as Windows would: without regard to case. */
#ifndef PACKAGE_FINDER_H
#define PACKAGE_FINDER_H

#include "base/map.h"
#include "base/os.h"
#include "tables/model.h"

struct finder_home {
    const char *path;
    unsigned disk;
};

/* Set the first two fields, and leave the rest zero. Each directory is listed once. */
struct finder {
    const char *directory;
    const struct model *model; /* whose source directories are not disks; may be NULL */

    /* From finder_place(), when `directory` is named for a disk, as in disk1. */
    unsigned own_disk;          /* else 0 */
    const char *up;             /* the way from it to the directory of all disks */
    const char *before, *after; /* the way back, on either side of the number */

    VEC(struct finder_home) homes; /* subdirectories with a number in their path, by it */
    bool has_homes;
    struct map listed, name_by_key;
    os_names names;
    struct arena arena;
};

/* `path` is relative to the directory, lasts as long as the finder, and is NULL for no file. */
struct found {
    const char *path;
    struct os_stat stat;
};

bool finder_place(struct finder *finder, struct error *err);

/* The regular file `name` below `home`. A name that would lead out of `home` is not found. */
bool finder_find(struct finder *finder, const char *home, const char *name, struct found *found,
                 struct error *err);

/* finder_find() in the directory for `disk` that lies beside the finder's own. */
bool finder_find_beside(struct finder *finder, unsigned disk, const char *name, struct found *found,
                        struct error *err);

/* finder_find() in each subdirectory that is named for `disk`. */
bool finder_find_below(struct finder *finder, unsigned disk, const char *name, struct found *found,
                       struct error *err);

/* Fills `homes`. */
bool finder_list_homes(struct finder *finder, struct error *err);
void finder_close(struct finder *finder);

#endif
