/* What the block headers tell: sizes, the place of each cut, and faults. */
#include "cab/cabset.h"

#include "cab/cabset_blocks.h"
#include "cabfmt/cabfmt.h"

struct survey {
    struct cabset *set;
    struct pool *pool;
};

/* The end of a block, in the folder's bytes and in the cabinets'. */
struct mark {
    uint64_t expanded, stored;
};

typedef VEC(struct mark) mark_list;

static void note(struct folder_chain *chain, enum cabset_fault fault, struct cabset_place place)
{
    if (!chain->faults[fault].is_set)
        chain->faults[fault] = place;
}

static void note_cuts(struct cabset *set, struct folder_chain *chain, struct cabset_place before,
                      const struct cabset_block *block, size_t last_cabinet)
{
    if (block->first_cabinet > before.cabinet)
        note(chain, FAULT_CUT_BETWEEN_BLOCKS, before);
    for (size_t i = block->first_cabinet; i < last_cabinet; i++) {
        set->cabinets.at[i].is_cut_in_block = true;
        set->cabinets.at[i].cut_block_offset = chain->size;
    }
}

static bool walk_blocks(const struct survey *survey, struct folder_chain *chain,
                        struct cabset_walk *walk, mark_list *marks, unsigned thread,
                        struct error *err)
{
    unsigned method = chain->type & CAB_METHOD_MASK;
    size_t most = method == CAB_MSZIP ? CAB_MAX_MSZIP_BLOCK : CAB_MAX_PACKED_BLOCK;
    struct mark end = {0};
    for (;;) {
        struct cabset_place before = walk->place;
        struct cabset_block block;
        if (!cabset_walk_next(walk, &block, err))
            return false;
        if (!block.payload)
            return true;
        if (chain->size + block.expanded > CAB_MAX_FOLDER_BYTES)
            return FAIL_DAMAGED(err, "a folder is larger than the format allows");
        if (chain->size % CAB_BLOCK_SIZE && method != CAB_STORED)
            note(chain, FAULT_SHORT_BLOCK, before);
        if (block.size > most)
            note(chain, FAULT_LONG_BLOCK, walk->place);
        note_cuts(survey->set, chain, before, &block, walk->place.cabinet);
        chain->size += block.expanded;
        end = (struct mark){chain->size, end.stored + block.stored_size};
        if (!VEC_PUSH(marks, end, err) || !pool_go_on(survey->pool, thread, block.stored_size, err))
            return false;
    }
}

/* The stored bytes up to an offset in the folder, with each block's spread evenly over it. */
static uint64_t stored_before(const mark_list *marks, uint64_t offset)
{
    size_t low = 0, high = marks->count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (marks->at[middle].expanded <= offset)
            low = middle + 1;
        else
            high = middle;
    }
    struct mark start = low ? marks->at[low - 1] : (struct mark){0};
    if (low == marks->count)
        return start.stored;
    struct mark end = marks->at[low];
    return start.stored + (end.stored - start.stored) * (offset - start.expanded) /
                              (end.expanded - start.expanded);
}

/* Bytes that several members share count for the first of them. */
static void share_out(struct folder_chain *chain, const mark_list *marks)
{
    uint64_t shared = 0;
    for (size_t i = 0; i < chain->member_count; i++) {
        struct cabset_member *member = chain->members[i];
        uint64_t start = GREATER(shared, member->offset);
        shared = GREATER(start, (uint64_t)member->offset + member->size);
        member->packed_size =
            (uint32_t)(stored_before(marks, shared) - stored_before(marks, start));
    }
}

static bool survey_chain(void *context, size_t index, unsigned thread, struct error *err)
{
    const struct survey *survey = context;
    struct folder_chain *chain = &survey->set->chains.at[index];
    if (chain->lacks_start)
        return true;
    struct cabset_walk walk;
    mark_list marks = {0};
    cabset_walk_begin(&walk, survey->set, chain);
    bool ok = walk_blocks(survey, chain, &walk, &marks, thread, err);
    if (!ok && err->kind == ERROR_DAMAGED) {
        note(chain, walk.fault, walk.place);
        ok = true;
    }
    share_out(chain, &marks);
    cabset_walk_end(&walk);
    free(marks.at);
    return ok;
}

bool cabset_survey(struct cabset *set, struct pool *pool, struct error *err)
{
    uint64_t total = 0;
    for (size_t i = 0; i < set->cabinets.count; i++)
        total += set->cabinets.at[i].stated_size;
    struct survey survey = {set, pool};
    return pool_each(pool, set->chains.count, survey_chain, &survey, "Reading", total, err);
}
