#include "pack/carry.h"

#include "cab/cabset.h"

#include <string.h>

static bool asks_for_other_bytes(const struct pack_request *request)
{
    return request->clean || request->layout->level != LEVEL_UNSET;
}

static bool has_lost_files(const struct media_group *group, const bool *is_gone,
                           const struct package *input)
{
    for (size_t i = group->old_first; i < group->old_first + group->old_count; i++) {
        const struct cabset_cabinet *cabinet = &input->cabinets->cabinets.at[i];
        for (size_t k = 0; k < cabinet->member_count; k++)
            if (cabinet->members[k].owner != NO_INDEX && is_gone[cabinet->members[k].owner])
                return true;
    }
    return false;
}

/* Each file must be unchanged, in the cabinet of its row, and in the order that the rows give. */
static bool holds_the_files(const struct media_group *group, const struct grouped_file *files,
                            const struct package *input)
{
    const struct cabset_member *before = NULL;
    for (size_t i = group->first; i < group->end; i++) {
        const struct pack_file *file = files[i].file;
        if (files[i].is_loose)
            continue;
        const struct cabset_member *member =
            files[i].content->equals_input ? input->files[file->old].member : NULL;
        if (!member || !member->is_whole || strcmp(member->name, file->row->key) != 0 ||
            member->cabinet != input->model.files.at[file->old].media ||
            (before && before->cabinet == member->cabinet && before >= member))
            return false;
        before = member;
    }
    return true;
}

bool carry_is_allowed(const struct media_group *group, const struct grouped_file *files,
                      const bool *is_gone, const struct pack_request *request,
                      const struct package *input)
{
    for (size_t i = 0; i < group->old_count; i++)
        if (!input->media[group->old_first + i].is_readable)
            return false;
    return !asks_for_other_bytes(request) && !has_lost_files(group, is_gone, input) &&
           holds_the_files(group, files, input);
}

bool carry_check_cabinets(const group_list *groups, const struct package *input, struct pool *pool,
                          struct error *err)
{
    struct cabset *set = input->cabinets;
    bool carries = false;
    for (size_t i = 0; i < groups->count; i++)
        carries |= groups->at[i].kind == GROUP_CARRIED;
    if (!carries)
        return true;
    if (!cabset_survey(set, pool, err))
        return false;
    const struct media_group *group = groups->at;
    for (size_t i = 0; i < set->runs.count; i++) {
        const struct cabset_place *faults = set->runs.at[i].faults;
        const struct cabset_place *fault =
            &faults[faults[FAULT_STRUCTURE].is_set ? FAULT_STRUCTURE : FAULT_CHECKSUM];
        if (!fault->is_set)
            continue;
        while (group->old_first + group->old_count <= fault->cabinet)
            group++;
        if (group->kind == GROUP_CARRIED)
            return FAIL(err,
                        "%s: it is damaged, so it cannot be carried over; get a whole copy, or "
                        "pack again from all its files",
                        set->cabinets.at[fault->cabinet].blob->name);
    }
    return true;
}
