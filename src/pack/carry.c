#include "pack/carry.h"

#include "base/findings.h"
#include "cab/cabset.h"

#include <string.h>

/* SOURCE_DATE_EPOCH is left out: a build sets it for every tool, whatever it wants of this one. */
static bool asks_for_other_bytes(const struct pack_request *request)
{
    const struct layout *layout = request->layout;
    return request->clean || layout->level != LEVEL_UNSET || layout->deduplicate ||
           layout->has_timestamp;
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

static bool is_carried(const group_list *groups, size_t row)
{
    const struct media_group *group = groups->at;
    while (group->old_first + group->old_count <= row)
        group++;
    return group->kind == GROUP_CARRIED;
}

bool carry_check_cabinets(const group_list *groups, const struct package *input,
                          const struct tools *tools, struct error *err)
{
    struct cabset *set = input->cabinets;
    bool carries = false;
    for (size_t i = 0; i < groups->count; i++)
        carries |= groups->at[i].kind == GROUP_CARRIED;
    if (!carries)
        return true;
    if (!cabset_survey(set, tools->pool, err) || !cabset_compare_readings(set, tools->pool, err))
        return false;
    for (size_t i = 0; i < set->chains.count; i++) {
        const struct folder_chain *chain = &set->chains.at[i];
        const struct cabset_place *fault =
            &chain
                 ->faults[chain->faults[FAULT_STRUCTURE].is_set ? FAULT_STRUCTURE : FAULT_CHECKSUM];
        if (fault->is_set && is_carried(groups, fault->cabinet))
            return FAIL(err,
                        "%s: it is damaged, so it cannot be carried over; get a whole copy, or "
                        "pack again from all its files",
                        set->cabinets.at[fault->cabinet].blob->name);
        if (chain->disputed && is_carried(groups, chain->cabinet))
            finding_tell(tools->observer, FIND_LZX_AMBIGUOUS,
                         set->cabinets.at[chain->cabinet].blob->name,
                         "it is carried over, and Microsoft's decoder expands %s in it to other "
                         "bytes than other decoders do",
                         chain->disputed->name);
    }
    return true;
}
