/* The other packages in the output directory, whoever wrote them, and the files that they need. */
#ifndef PACK_NEIGHBOURS_H
#define PACK_NEIGHBOURS_H

#include "pack/target.h"
#include "state/cache.h"

struct neighbour {
    const char *path;     /* relative to the output; "" for a set of tables */
    const char *location; /* usable from the working directory */
    os_names tables;      /* the package, or its .idt files, relative to the output */
    struct map needs;     /* those, its cabinets and its uncompressed files, by os_identity() */
    bool is_given_up;     /* this run deletes or outdates it; set by the caller */
};

/* Set the first three fields, and zero the rest. No package is opened until one is asked for. */
struct neighbours {
    const struct target *target;
    struct cache *previous;
    struct arena *arena;
    bool are_listed;
    VEC(struct neighbour) list;
};

void neighbours_free(struct neighbours *neighbours);

/* Sets `*found` to the first one that needs the file and is not given up, or to NULL. */
bool neighbours_needing(struct neighbours *neighbours, const struct os_stat *file,
                        struct neighbour **found, struct error *err);

#endif
