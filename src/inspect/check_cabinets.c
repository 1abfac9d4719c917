/* The structure of each cabinet, its blocks, and the rules of spanning. */
#include "inspect/checks.h"

#include "base/text.h"
#include "cabfmt/cabfmt.h"

#include <inttypes.h>

static const struct cabset_cabinet *cabinet_at(const struct subject *subject, size_t index)
{
    return &subject->set->cabinets.at[index];
}

static void check_size(const struct subject *subject, size_t index)
{
    const struct cabset_cabinet *cabinet = cabinet_at(subject, index);
    struct place_text place = place_of_cabinet(subject, index);
    uint64_t size = cabinet->blob->size;
    if (size < cabinet->stated_size)
        finding_tell(subject->observer, FIND_CABINET_DAMAGED, place.text,
                     "it has %" PRIu64 " of its %" PRIu32 " bytes", size, cabinet->stated_size);
    else if (cabinet->stated_size > CAB_MAX_SIZE)
        finding_tell(subject->observer, FIND_CABINET_DAMAGED, place.text, "it has 2 GiB or more");
    else if (size > cabinet->stated_size && !cabinet->header_reserve)
        finding_tell(subject->observer, FIND_CABINET_PADDED, place.text,
                     "%" PRIu64 " bytes follow its end, and they are no signature",
                     size - cabinet->stated_size);
}

static bool is_named(const struct subject *subject, size_t index, const char *name)
{
    const char *own = subject->model->media.at[index].cabinet;
    return name && own && text_same_caseless(own, name);
}

/* The cabinet in which the continued file starts, or the one just before. */
static bool previous_name_fits(const struct subject *subject, size_t index)
{
    const struct cabset_cabinet *cabinet = cabinet_at(subject, index);
    const struct folder_chain *chain = &subject->set->chains.at[cabinet->folders[0].chain];
    if (is_named(subject, index - 1, cabinet->previous) ||
        is_named(subject, chain->cabinet, cabinet->previous))
        return true;
    for (size_t i = 0; i < cabinet->member_count; i++)
        if (cabinet->members[i].from_previous &&
            is_named(subject, cabinet->members[i].start->cabinet, cabinet->previous))
            return true;
    return cabinet->previous && chain->lacks_start; /* then the start is not known */
}

/* These three judge the cut between the cabinet at `index` and the one before it. */
static void check_numbers(const struct subject *subject, size_t index)
{
    const struct cabset_cabinet *after = cabinet_at(subject, index), *before = after - 1;
    struct place_text place = place_of_cabinet(subject, index);
    struct place_text other = place_of_cabinet(subject, index - 1);
    if (after->set_id != before->set_id)
        finding_tell(subject->observer, FIND_SET_ID, place.text,
                     "its setID is %u, and that of %s is %u", after->set_id, other.text,
                     before->set_id);
    if (after->index != (uint16_t)(before->index + 1))
        finding_tell(subject->observer, FIND_CABINET_INDEX, place.text,
                     "its iCabinet is %u, and that of %s is %u", after->index, other.text,
                     before->index);
}

static void check_names(const struct subject *subject, size_t index)
{
    const struct cabset_cabinet *after = cabinet_at(subject, index), *before = after - 1;
    struct place_text place = place_of_cabinet(subject, index);
    struct place_text other = place_of_cabinet(subject, index - 1);
    if (!is_named(subject, index, before->next))
        finding_tell(subject->observer, FIND_NEXT_NAME, other.text,
                     "it goes on in %s, but its header names %s", place.text,
                     before->next ? before->next : "none");
    if (!previous_name_fits(subject, index))
        finding_tell(subject->observer, FIND_PREVIOUS_NAME, place.text,
                     "it follows %s, but its header names %s", other.text,
                     after->previous ? after->previous : "none");
}

static void check_rows(const struct subject *subject, size_t index)
{
    const struct model_media *after = &subject->model->media.at[index], *before = after - 1;
    struct place_text place = place_of_row(subject, index);
    if (after->disk_id - 1 != before->disk_id)
        finding_tell(subject->observer, FIND_CHAIN_DISK_ID, place.text,
                     "it continues a file from DiskId %" PRId64, before->disk_id);
    if (after->is_embedded != before->is_embedded)
        finding_tell(subject->observer, FIND_CHAIN_MIXED, place.text,
                     "a file runs from %s into %s, and only one of them is embedded",
                     place_of_cabinet(subject, index - 1).text,
                     place_of_cabinet(subject, index).text);
}

/* A neighbour that is missing or damaged was told of already. */
static bool is_unread(const struct subject *subject, size_t index)
{
    return index < subject->model->media.count && subject->model->media.at[index].cabinet &&
           !subject->package.media[index].is_readable;
}

static void check_cut_before(const struct subject *subject, size_t index)
{
    const struct cabset_cabinet *cabinet = cabinet_at(subject, index);
    const struct cabset_cabinet *before = index ? cabinet - 1 : NULL;
    struct place_text place = place_of_cabinet(subject, index);
    if (before && is_unread(subject, index - 1))
        return;
    if (cabinet->incoming && (!before || !before->outgoing)) {
        finding_tell(subject->observer, FIND_CHAIN_BROKEN, place.text,
                     "it continues a file from %s, which does not come before it",
                     cabinet->previous ? cabinet->previous : "a cabinet");
    } else if (cabinet->incoming) {
        check_numbers(subject, index);
        check_names(subject, index);
        check_rows(subject, index);
        if (!cabinet->lists_agree)
            finding_tell(subject->observer, FIND_CROSSING_MISMATCH, place.text,
                         "it does not list the files that %s hands on",
                         place_of_cabinet(subject, index - 1).text);
    } else if (before && before->next && subject->package.is_bare) {
        check_numbers(subject, index);
    }
}

static void check_cut_after(const struct subject *subject, size_t index)
{
    const struct cabset_cabinet *cabinet = cabinet_at(subject, index);
    struct place_text place = place_of_cabinet(subject, index);
    if (cabinet->outgoing > CAB_MAX_CROSSING)
        finding_tell(subject->observer, FIND_CROSSING_COUNT, place.text,
                     "%zu files cross the cut after it, and Windows skips all but %d",
                     cabinet->outgoing, CAB_MAX_CROSSING);
    if (cabinet->outgoing && !is_unread(subject, index + 1) &&
        (index + 1 == subject->set->cabinets.count || !cabinet[1].incoming))
        finding_tell(subject->observer, FIND_CHAIN_BROKEN, place.text,
                     "a file goes on in %s, which does not come after it",
                     cabinet->next ? cabinet->next : "a cabinet");
}

static void check_entries(const struct subject *subject, size_t index)
{
    const struct cabset_cabinet *cabinet = cabinet_at(subject, index);
    struct habit late = {0}, unmarked = {0};
    for (size_t i = 0; i < cabinet->member_count; i++) {
        const struct cabset_member *member = &cabinet->members[i];
        if (cabinet->incoming && member->folder == 0 && !member->from_previous)
            habit_add(&late, member->name);
        if (cabinet->is_cut_in_block && member->folder + 1U == cabinet->folder_count &&
            !member->to_next && member->size &&
            (uint64_t)member->offset + member->size > cabinet->cut_block_offset)
            habit_add(&unmarked, member->name);
    }
    struct place_text place = place_of_cabinet(subject, index);
    habit_tell(&late, subject->observer, FIND_FOLDER_CONTINUED, place.text,
               "starts in a folder that an earlier cabinet began");
    habit_tell(&unmarked, subject->observer, FIND_CROSSING_MISMATCH, place.text,
               "touches the split block but is not marked as continued");
}

static void check_chain(const struct subject *subject, const struct folder_chain *chain)
{
    static const struct {
        enum finding_kind kind;
        const char *words;
    } faults[FAULT_COUNT] = {
        [FAULT_STRUCTURE] = {FIND_CABINET_DAMAGED, "is cut short, or has an impossible size"},
        [FAULT_CHECKSUM] = {FIND_BLOCK_CHECKSUM, "fails its checksum"},
        [FAULT_SHORT_BLOCK] = {FIND_BLOCK_SHORT, "is not the last and expands to less than 32,768 "
                                                 "bytes, so wrong bytes may be installed"},
        [FAULT_LONG_BLOCK] = {FIND_BLOCK_LONG, "is larger than a decoder's buffer"},
        [FAULT_CUT_BETWEEN_BLOCKS] = {FIND_CUT_BETWEEN_BLOCKS,
                                      "ends at the cut, which must lie inside a block"},
    };
    for (size_t i = 0; i < FAULT_COUNT; i++) {
        const struct cabset_place *at = &chain->faults[i];
        const struct cabset_cabinet *cabinet = cabinet_at(subject, at->cabinet);
        if (!at->is_set || (i == FAULT_STRUCTURE && cabinet->blob->size < cabinet->stated_size))
            continue;
        struct finding row = finding_of(faults[i].kind);
        /* Microsoft's installer was seen to read a stored folder across such a cut. */
        if (i == FAULT_CUT_BETWEEN_BLOCKS && (chain->type & CAB_METHOD_MASK) == CAB_STORED)
            row.severity = FINDING_WARNING;
        finding_tell_as(subject->observer, row, place_of_cabinet(subject, at->cabinet).text,
                        "block %u of folder %u %s", at->block + 1U, at->folder + 1U,
                        faults[i].words);
    }
    if (chain->disputed)
        finding_tell(subject->observer, FIND_LZX_AMBIGUOUS,
                     place_of_cabinet(subject, chain->disputed->cabinet).text,
                     "Microsoft's LZX decoder and others expand %s to different bytes, and none "
                     "reports an error",
                     chain->disputed->name);
    if (chain->faults[FAULT_STRUCTURE].is_set || chain->faults[FAULT_CHECKSUM].is_set)
        return;
    struct habit beyond = {0};
    for (size_t i = 0; i < chain->member_count; i++) {
        const struct cabset_member *member = chain->members[i];
        if (member->is_whole && member->size &&
            (uint64_t)member->offset + member->size > chain->size)
            habit_add(&beyond, member->name);
    }
    habit_tell(&beyond, subject->observer, FIND_CABINET_DAMAGED,
               place_of_cabinet(subject, chain->cabinet).text,
               "ends after its folder's last block");
}

void check_cabinets(const struct subject *subject)
{
    for (size_t i = 0; i < subject->set->cabinets.count; i++) {
        if (!subject->package.media[i].is_readable)
            continue;
        check_size(subject, i);
        check_cut_before(subject, i);
        check_entries(subject, i);
        check_cut_after(subject, i);
    }
    for (size_t i = 0; i < subject->set->chains.count; i++)
        check_chain(subject, &subject->set->chains.at[i]);
}
