/*
 * Gives each file to a group by its name and its row alone: to a section of the layout, or else to
 * the input's Media rows that hold it.
 */
#ifndef PACK_ASSIGN_H
#define PACK_ASSIGN_H

#include "pack/select.h"

enum group_kind {
    GROUP_NEW,       /* new cabinets, with new Media rows */
    GROUP_LOOSE,     /* uncompressed files, with new Media rows */
    GROUP_CUT_AGAIN, /* the input's Media rows stay, and their cabinets are made anew */
    GROUP_CARRIED,   /* the input's Media rows stay, and so do their cabinets */
};

/* Files that go onto consecutive media by one set of rules. */
struct media_group {
    enum group_kind kind;
    struct layout_section rules;
    bool shares;                 /* equal files are stored once */
    size_t old_first, old_count; /* the input's Media rows that stay */
    size_t first, end;           /* its files, once they are in order: see struct grouping */
};

typedef VEC(struct media_group) group_list;

/* All zeros is an empty one. No group is GROUP_CARRIED yet, since no file has been read. */
struct assignment {
    group_list groups;
    struct assigned_file {
        size_t group;
        bool is_loose;
    } * files; /* for each file of the selection */
};

/* Needs assignment_free(), even on failure. */
bool assign_files(struct assignment *assignment, const struct target *target,
                  const struct layout *layout, const struct package *input,
                  const struct selection *selection, struct observer *observer, struct error *err);
void assignment_free(struct assignment *assignment);

#endif
