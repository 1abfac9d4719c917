#include "builder/header.h"

#include "base/bytes.h"
#include "cab/write.h"
#include "cabfmt/cabfmt.h"
#include "plan/cut.h"

struct draft {
    const struct batch *batch;
    struct cab_spec spec;
    bool last_is_whole; /* the last folder crosses no cut, so it may take empty files */
    uint64_t last_size;
    struct map shared; /* from place_key() to an entry that shares the bytes there */
    char previous_disk[CUT_DISK_NAME_SIZE], next_disk[CUT_DISK_NAME_SIZE];
};

/* Some readers refuse a folder without blocks beside others, so empty files join a neighbour. */
static bool place_folder(struct draft *draft, const struct slice *slice, bool is_whole,
                         uint64_t *offset, struct error *err)
{
    const struct packed_folder *packed = slice->folder.packed;
    struct cab_spec *spec = &draft->spec;
    *offset = 0;
    if (draft->last_is_whole && packed->size == 0) {
        *offset = draft->last_size;
        return true;
    }
    if (draft->last_is_whole && draft->last_size == 0 && is_whole)
        spec->folders.count--;
    draft->last_is_whole = is_whole;
    draft->last_size = packed->size;
    const struct cab_folder_spec folder = {
        .type = packed->type,
        .block_count = slice_block_count(slice),
        .size = cut_span(&slice->folder, slice->from, slice->to),
    };
    return VEC_PUSH(&spec->folders, folder, err);
}

static struct hash place_key(const struct cab_entry_spec *entry)
{
    const uint64_t place[] = {entry->folder, entry->offset};
    return hash_of(place, sizeof place);
}

/* 7-Zip fails on an empty file at the offset of shared bytes, so it moves to where those end. */
static void move_empty_files(struct draft *draft)
{
    struct cab_entry_spec *entries = draft->spec.entries.at;
    for (size_t i = 0; draft->shared.count && i < draft->spec.entries.count; i++)
        for (size_t at; !entries[i].size &&
                        (at = map_get(&draft->shared, place_key(&entries[i]))) != NO_INDEX;)
            entries[i].offset += entries[at].size;
}

static bool add_slice(struct draft *draft, const struct slice *slice, struct error *err)
{
    const struct batch *batch = draft->batch;
    bool comes_in = slice->from.byte > 0, goes_on = slice->to.byte > 0;
    uint64_t offset;
    if (!place_folder(draft, slice, !comes_in && !goes_on, &offset, err))
        return false;
    size_t folder = comes_in && goes_on ? CAB_THROUGH
                    : comes_in          ? CAB_FROM_PREVIOUS
                    : goes_on           ? CAB_TO_NEXT
                                        : draft->spec.folders.count - 1;
    for (size_t i = slice->folder.first; i < slice->folder.first + slice->folder.count; i++) {
        struct entry *entry = &batch->entries[i];
        entry->folder = entry->original ? entry->original->folder : folder;
        entry->offset = entry->original ? entry->original->offset : offset;
        offset += batch->members[i].size;
        const struct cab_entry_spec spec = {entry->input->name,
                                            entry->input->source->stat.size,
                                            entry->offset,
                                            entry->folder,
                                            cab_date_from_unix(entry->input->date),
                                            entry->input->has_attributes,
                                            entry->input->attributes};
        if ((entry->original &&
             !map_put(&draft->shared, place_key(&spec), draft->spec.entries.count, err)) ||
            !VEC_PUSH(&draft->spec.entries, spec, err))
            return false;
    }
    return true;
}

/* A package's cabinets are linked only where a file crosses a cut. */
static void link_chain(struct draft *draft, const struct cabinet_plan *plans, size_t index)
{
    const struct cabinet_plan *plan = &plans[index];
    struct cab_spec *spec = &draft->spec;
    /* The setID comes from a name, so that a change of content leaves other cabinets alone. */
    spec->set_id = load_le16(map_key(plans[plan->chain_start].name).bytes);
    spec->index = (uint16_t)(index - plan->chain_start);
    if (plan->from_previous) {
        cut_disk_name(plans[plan->file_start].disk, draft->previous_disk);
        spec->previous = (struct cab_link_spec){plans[plan->file_start].name, draft->previous_disk};
    }
    if (plan->to_next) {
        cut_disk_name(plan[1].disk, draft->next_disk);
        spec->next = (struct cab_link_spec){plan[1].name, draft->next_disk};
    }
}

static void link_set(struct cab_spec *spec, const struct set_rules *set,
                     const cabinet_plan_list *plans, size_t index)
{
    const struct cabinet_plan *plan = &plans->at[index], *previous = &plans->at[plan->file_start];
    spec->set_id = set->id;
    spec->index = (uint16_t)index;
    spec->is_always_linked = true;
    spec->header_reserve = set->header_reserve;
    spec->folder_reserve = set->folder_reserve;
    if (index)
        spec->previous = (struct cab_link_spec){previous->name, previous->label};
    if (index + 1 < plans->count)
        spec->next = (struct cab_link_spec){plan[1].name, plan[1].label};
}

bool header_write(const struct batch *batch, const struct set_rules *set,
                  const cabinet_plan_list *plans, size_t index, struct buf *out, struct error *err)
{
    const struct cabinet_plan *plan = &plans->at[index];
    struct draft draft = {.batch = batch, .spec.name = plan->name};
    if (set)
        link_set(&draft.spec, set, plans, index);
    else
        link_chain(&draft, plans->at, index);
    bool ok = true;
    for (size_t i = 0; ok && i < plan->slices.count; i++)
        ok = add_slice(&draft, &plan->slices.at[i], err);
    if (ok)
        move_empty_files(&draft);
    ok = ok && cab_write_header(&draft.spec, out, err);
    map_free(&draft.shared);
    free(draft.spec.folders.at);
    free(draft.spec.entries.at);
    return ok;
}
