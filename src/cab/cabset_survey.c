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

static void note(struct cabset_run *run, enum cabset_fault fault, struct cabset_place place)
{
    if (!run->faults[fault].is_set)
        run->faults[fault] = place;
}

static void note_cuts(struct cabset *set, struct cabset_run *run, struct cabset_place before,
                      const struct cabset_block *block, size_t last_cabinet)
{
    if (block->first_cabinet > before.cabinet)
        note(run, FAULT_CUT_BETWEEN_BLOCKS, before);
    for (size_t i = block->first_cabinet; i < last_cabinet; i++) {
        set->cabinets.at[i].is_cut_in_block = true;
        set->cabinets.at[i].cut_block_offset = run->size;
    }
}

static bool walk_blocks(const struct survey *survey, struct cabset_run *run,
                        struct cabset_walk *walk, mark_list *marks, unsigned thread,
                        struct error *err)
{
    unsigned method = run->type & CAB_METHOD_MASK;
    size_t most = method == CAB_MSZIP ? CAB_MAX_MSZIP_BLOCK : CAB_MAX_PACKED_BLOCK;
    struct mark end = {0};
    for (;;) {
        struct cabset_place before = walk->place;
        struct cabset_block block;
        if (!cabset_walk_next(walk, &block, err))
            return false;
        if (!block.payload)
            return true;
        if (run->size + block.expanded > CAB_MAX_FOLDER_BYTES)
            return FAIL_DAMAGED(err, "a folder is larger than the format allows");
        if (run->size % CAB_BLOCK_SIZE && method != CAB_STORED)
            note(run, FAULT_SHORT_BLOCK, before);
        if (block.size > most)
            note(run, FAULT_LONG_BLOCK, walk->place);
        note_cuts(survey->set, run, before, &block, walk->place.cabinet);
        run->size += block.expanded;
        end = (struct mark){run->size, end.stored + block.stored_size};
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
static void share_out(struct cabset_run *run, const mark_list *marks)
{
    uint64_t shared = 0;
    for (size_t i = 0; i < run->member_count; i++) {
        struct cabset_member *member = run->members[i];
        uint64_t start = GREATER(shared, member->offset);
        shared = GREATER(start, (uint64_t)member->offset + member->size);
        member->packed_size =
            (uint32_t)(stored_before(marks, shared) - stored_before(marks, start));
    }
}

static bool survey_run(void *context, size_t index, unsigned thread, struct error *err)
{
    const struct survey *survey = context;
    struct cabset_run *run = &survey->set->runs.at[index];
    if (run->lacks_start)
        return true;
    struct cabset_walk walk;
    mark_list marks = {0};
    cabset_walk_begin(&walk, survey->set, run);
    bool ok = walk_blocks(survey, run, &walk, &marks, thread, err);
    if (!ok && err->kind == ERROR_DAMAGED) {
        note(run, walk.fault, walk.place);
        ok = true;
    }
    share_out(run, &marks);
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
    return pool_each(pool, set->runs.count, survey_run, &survey, "Reading", total, err);
}
