/* Opens what a run reads and writes, and settles its target. */
#ifndef PACK_WORKSPACE_H
#define PACK_WORKSPACE_H

#include "builder/builder.h"
#include "pack/target.h"

struct workspace {
    struct target target;
    struct package input; /* without tables when every row is generated */
    struct publish *publish;
    struct tools tools;
    struct cache previous; /* what earlier runs left in the output */
    struct cache *cache;   /* what may be reused: `previous`, or under --clean `nothing` */
    struct cache nothing;
    int64_t started_ns;
    int64_t latest_date; /* that a member may have, by SOURCE_DATE_EPOCH */
};

/* `workspace` is filled from zeros, and needs workspace_free() even on failure. */
bool workspace_open(struct workspace *workspace, const struct pack_request *request,
                    struct observer *observer, struct arena *arena, struct error *err);

/* Completes the target, and finds its earlier result. `new_package` is a file name, or NULL. */
bool workspace_name_result(struct workspace *workspace, const char *new_package, struct error *err);
void workspace_free(struct workspace *workspace);

#endif
