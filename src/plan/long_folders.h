/*
 * Folders for an encoder with a long memory, where a boundary between files that resemble each
 * other is costly. A folder ends at the best place within half a mean size on either side, so a
 * change moves no distant boundary, and less than the mean size stays one folder.
 */
#ifndef PLAN_LONG_FOLDERS_H
#define PLAN_LONG_FOLDERS_H

#include "plan/folders.h"

struct long_rules {
    uint64_t mean_size;
    uint64_t reach; /* how far back a file may find one like it */
};

/* As plan_folders(). Resemblance is judged from the members' paths and sizes. */
bool plan_long_folders(const struct member *members, size_t first, size_t end,
                       struct long_rules rules, folder_list *folders, struct error *err);

#endif
