/*
 * Members of the input's cabinets that have no File row, such as a merge module's files for its
 * other languages. They stay, after the file that they followed, when their cabinet is made anew.
 */
#ifndef PACK_EXTRAS_H
#define PACK_EXTRAS_H

#include "pack/group.h"

struct extra_member {
    const char *name;
    uint64_t size;
    int64_t modified_s;
    const struct media_group *group;
    size_t position; /* it comes before this file of the grouping, or at its group's end */
    struct source_file source;
    struct content content;
};

/* By group and position. Release it with free(at). */
typedef VEC(struct extra_member) extra_list;

/* Unpacks them into the spool, and warns of each that has no cabinet to go to. */
bool extras_unpack(extra_list *extras, const struct grouping *grouping, const struct package *input,
                   const struct cache *cache, const struct tools *tools, struct error *err);

#endif
