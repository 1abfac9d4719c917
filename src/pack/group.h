/* Settles what becomes of each group, and puts the files in the order of their Sequence numbers. */
#ifndef PACK_GROUP_H
#define PACK_GROUP_H

#include "pack/assign.h"
#include "pack/identify.h"
#include "plan/order.h"

struct grouped_file {
    const struct pack_file *file;
    const struct content *content;
    size_t group;
    bool is_loose;
    int64_t sequence;
    struct order_key order; /* all zeros, unless Order = similar places it */
};

/* All zeros is an empty one. */
struct grouping {
    group_list groups;
    struct grouped_file *files;
    size_t file_count;
};

/*
 * It does no I/O, and changes the tables only to widen their columns under --large. `contents` has
 * one for each file of the selection. Needs grouping_free(), even on failure.
 */
bool group_files(struct grouping *grouping, const struct pack_request *request,
                 const struct target *target, const struct package *input,
                 const struct selection *selection, const struct assignment *assignment,
                 const struct content *contents, struct observer *observer, struct error *err);
void grouping_free(struct grouping *grouping);

#endif
