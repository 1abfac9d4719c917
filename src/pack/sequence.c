#include "pack/sequence.h"

#include "base/findings.h"
#include "tables/schema.h"

#include <inttypes.h>

/* A group's numbers start above the ranges of the input's rows that stay before it. */
static int64_t floor_of(const struct media_group *group, const struct target *target,
                        const struct model *old)
{
    size_t before = group->old_count                  ? group->old_first
                    : target->update == TARGET_APPEND ? old->media.count
                                                      : 0;
    return before ? old->media.at[before - 1].last_sequence : 0;
}

/* Returns the highest number. */
static int64_t number(struct grouping *grouping, const struct target *target,
                      const struct model *old, bool keeps_numbers)
{
    int64_t last = 0;
    for (size_t g = 0; g < grouping->groups.count; g++) {
        const struct media_group *group = &grouping->groups.at[g];
        if (group->first < group->end)
            last = GREATER(last, floor_of(group, target, old));
        for (size_t i = group->first; i < group->end; i++) {
            struct grouped_file *at = &grouping->files[i];
            int64_t wanted =
                keeps_numbers && at->file->old != NO_INDEX ? at->file->row->sequence : 0;
            /* Uncompressed files may share a number. */
            bool may_share = i > group->first && at->is_loose && at[-1].is_loose;
            last = at->sequence =
                wanted > last || (may_share && wanted == last) ? wanted : last + 1;
        }
    }
    return last;
}

static void warn_of_moves(const struct grouping *grouping, const struct target *target,
                          struct observer *observer)
{
    const struct grouped_file *first = NULL;
    size_t count = 0;
    for (size_t i = 0; i < grouping->file_count; i++) {
        const struct grouped_file *at = &grouping->files[i];
        bool is_appended = target->update == TARGET_APPEND && !at->content->equals_input;
        if (at->file->old != NO_INDEX && at->file->row->sequence > 0 && !is_appended &&
            at->sequence != at->file->row->sequence && count++ == 0)
            first = at;
    }
    if (first)
        finding_tell(observer, FIND_SEQUENCE_MOVED, first->file->row->key,
                     "its Sequence had to move from %" PRId64 " to %" PRId64 " (%zu moved in all), "
                     "which patches against the old package do not expect",
                     first->file->row->sequence, first->sequence, count);
}

bool sequence_files(struct grouping *grouping, const struct target *target, bool widens,
                    const struct package *input, struct observer *observer, struct error *err)
{
    struct tableset *tables = db_tables(input->db);
    bool is_patch = target->form == FORM_PATCH_TABLES;
    if (widens && !is_patch && !schema_widen_sequences(tables, err))
        return false;
    int64_t limit = schema_sequence_limit(tables);
    int64_t last = number(grouping, target, &input->model, true);
    bool keeps_rows = grouping->groups.count && grouping->groups.at[0].old_count;
    if (last > limit && !keeps_rows)
        last = number(grouping, target, &input->model, false);
    if (last > limit)
        return FAIL(err,
                    "%s: Sequence would reach %" PRId64 ", and its columns hold %" PRId64 "; %s",
                    target->input, last, limit,
                    limit > INT16_MAX ? "close the gaps between the numbers"
                    : is_patch        ? "a patch cannot widen them, so ship a major upgrade"
                                      : "use --large to widen them (no patch can then be "
                                        "made against an earlier release)");
    warn_of_moves(grouping, target, observer);
    return true;
}
