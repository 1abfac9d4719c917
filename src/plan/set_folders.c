/* Groups the members of a set's part into folders, before their compressed sizes are known. */
#include "cabfmt/cabfmt.h"
#include "plan/set.h"

#include <string.h>

/*
 * What is left of a folder is compressed again at every cut. So one that may not fit its cabinet
 * stays whole only while it is a few cabinets long, and quickly compressed.
 */
enum { CABINETS_TO_A_FOLDER = 4, QUICK_BYTES = 32 * 1024 * 1024 };

static uint64_t or_else(uint64_t limit, uint64_t most)
{
    return limit ? LESSER(limit, most) : most;
}

static bool add_group(const struct set_part *part, const struct member *members, size_t first,
                      size_t end, struct codec_traits traits, folder_list *folders,
                      struct error *err)
{
    const struct set_limits *limits = &part->limits;
    uint64_t cap = or_else(limits->disk_size, or_else(limits->cabinet_size, CAB_MAX_FOLDER_BYTES));
    uint64_t bytes = 0;
    for (size_t i = first; i < end; i++)
        bytes += CAB_FILE_SIZE + strlen(members[i].key) + members[i].size;
    if (part->prefers_one_folder && end - first <= CAB_MAX_FILES &&
        bytes <= GREATER(cap, LESSER(CABINETS_TO_A_FOLDER * cap, QUICK_BYTES)))
        return VEC_PUSH(folders, ((struct folder){.first = first, .count = end - first}), err);
    return plan_folders_for(members, first, end, traits, cap, folders, err);
}

bool set_plan_folders(const struct set_part *part, const struct member *members,
                      struct codec_traits traits, folder_list *folders, struct error *err)
{
    size_t per_cabinet = (size_t)or_else(part->limits.cabinet_files, part->count);
    for (size_t done = 0; done < part->count;) {
        size_t count = LESSER(part->count - done, per_cabinet - done % per_cabinet);
        count = (size_t)or_else(part->limits.folder_files, count);
        if (!add_group(part, members, part->first + done, part->first + done + count, traits,
                       folders, err))
            return false;
        done += count;
    }
    return true;
}
