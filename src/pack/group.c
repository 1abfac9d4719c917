#include "pack/group.h"

#include "base/findings.h"
#include "pack/append.h"
#include "pack/carry.h"
#include "pack/sequence.h"

static int compare_files(const void *left, const void *right)
{
    const struct grouped_file *a = left, *b = right;
    if (a->group != b->group)
        return ORDER(a->group, b->group);
    int order = order_compare(a->order, b->order);
    return order ? order : ORDER(a->file, b->file);
}

/* Rows that the input has keep their order, and uncompressed files would gain nothing. */
static void put_in_order(struct grouping *grouping, enum file_order order)
{
    for (size_t i = 0; order == ORDER_SIMILAR && i < grouping->file_count; i++) {
        struct grouped_file *at = &grouping->files[i];
        if (at->file->old == NO_INDEX && !at->is_loose)
            at->order = order_key_of(at->file->path);
    }
    mem_sort(grouping->files, grouping->file_count, sizeof *grouping->files, compare_files);
    size_t at = 0;
    for (size_t i = 0; i < grouping->groups.count; i++) {
        struct media_group *group = &grouping->groups.at[i];
        group->first = at;
        while (at < grouping->file_count && grouping->files[at].group == i)
            at++;
        group->end = at;
    }
}

/* What an empty section says about disks holds for the next one. */
static void pass_over_empty_sections(group_list *groups, struct observer *observer)
{
    for (size_t i = 0; i < groups->count; i++) {
        struct media_group *group = &groups->at[i];
        if (group->first < group->end || group->old_count)
            continue;
        if (i + 1 < groups->count) {
            disks_hand_on(&group->rules, &group[1].rules);
            group[1].rules.new_disk |= group->rules.new_disk;
        }
        finding_tell(observer, FIND_EMPTY_SECTION, group->rules.place,
                     "this [Media] section takes no file, so it gets no cabinet and no row");
    }
}

static void settle_groups(struct grouping *grouping, const struct pack_request *request,
                          const struct package *input, const bool *is_gone)
{
    enum level level = request->layout->level;
    for (size_t i = 0; i < grouping->groups.count; i++) {
        struct media_group *group = &grouping->groups.at[i];
        if (group->kind == GROUP_CUT_AGAIN &&
            carry_is_allowed(group, grouping->files, is_gone, request, input))
            group->kind = GROUP_CARRIED;
        if (group->rules.level == LEVEL_UNSET)
            group->rules.level = level == LEVEL_UNSET ? LEVEL_DEFAULT : level;
    }
}

bool group_files(struct grouping *grouping, const struct pack_request *request,
                 const struct target *target, const struct package *input,
                 const struct selection *selection, const struct assignment *assignment,
                 const struct content *contents, struct observer *observer, struct error *err)
{
    size_t count = selection->files.count;
    *grouping = (struct grouping){.files = mem_new(count, sizeof *grouping->files, err),
                                  .file_count = count};
    if (!grouping->files)
        return false;
    for (size_t i = 0; i < count; i++)
        grouping->files[i] =
            (struct grouped_file){&selection->files.at[i], &contents[i], assignment->files[i].group,
                                  .is_loose = assignment->files[i].is_loose};
    for (size_t i = 0; i < assignment->groups.count; i++)
        if (!VEC_PUSH(&grouping->groups, assignment->groups.at[i], err))
            return false;
    if (target->update == TARGET_APPEND &&
        !append_changes(grouping, request, target, input, observer, err))
        return false;
    put_in_order(grouping, request->layout->order);
    settle_groups(grouping, request, input, selection->is_gone);
    if (request->layout->sections.count)
        pass_over_empty_sections(&grouping->groups, observer);
    return sequence_files(grouping, target, request->layout->large, input, observer, err);
}

void grouping_free(struct grouping *grouping)
{
    free(grouping->groups.at);
    free(grouping->files);
}
