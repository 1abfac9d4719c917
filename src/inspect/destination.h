/* Where extract puts each file, so that nothing is lost and nothing lands outside. */
#ifndef INSPECT_DESTINATION_H
#define INSPECT_DESTINATION_H

#include "base/os_tree.h"
#include "inspect/subject.h"

struct destination {
    const char *path; /* below the tree; NULL for a file that is not present */
    size_t twin;      /* the file that is written there: itself, or one with the same bytes */
};

/* Fills one destination for each file, and makes the directories. The paths are the arena's. */
bool destinations_choose(const struct subject *subject, struct os_tree tree,
                         struct destination *destinations, struct arena *arena, struct error *err);

#endif
