/* The entries of an archive, as the tree that unpacking it would make. */
#ifndef SOURCE_CATALOG_H
#define SOURCE_CATALOG_H

#include "base/map.h"
#include "source/scan.h"

enum { CATALOG_LONGEST_PATH = 4095 }; /* bytes, as on disk */

struct catalog_entry {
    enum os_kind kind;
    bool is_hard_link;
    const char *target;    /* of an OS_LINK */
    uint64_t size, offset; /* of an OS_FILE, in the spool */
    int64_t modified_s;
};

/* Zeros, and the first three fields. */
struct catalog {
    const char *name; /* of the archive */
    const struct spool *spool;
    struct observer *observer;
    VEC(struct catalog_node) nodes;
    struct map by_name;
    struct arena arena;
};

/* The texts are copied. A path that is absolute, has "..", or is taken gives an error finding. */
bool catalog_add(struct catalog *catalog, const char *path, struct catalog_entry entry,
                 struct error *err);

/* Walks the entries, once all are added. */
bool catalog_scan(struct catalog *catalog, const struct scan *scan, struct error *err);

void catalog_free(struct catalog *catalog);

#endif
