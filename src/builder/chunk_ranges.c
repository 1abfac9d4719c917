#include "builder/chunk_ranges.h"

#include "base/bytes.h"
#include "cab/write.h"
#include "cabfmt/cabfmt.h"
#include "plan/cut.h"

static bool add_range(struct chunk_ranges *ranges, struct chunk_range range,
                      const struct state_chunk *chunk, struct error *err)
{
    struct hash bounds = {{0}};
    store_le32(bounds.bytes, (uint32_t)range.from.block);
    store_le32(bounds.bytes + 4, (uint32_t)range.from.byte);
    store_le32(bounds.bytes + 8, (uint32_t)range.to.block);
    store_le32(bounds.bytes + 12, (uint32_t)range.to.byte);
    ranges->key = hash_pair(ranges->key, hash_pair(chunk->packed, bounds));
    ranges->size += cut_span(&(struct folder){.blocks = chunk->blocks}, range.from, range.to);
    return VEC_PUSH(&ranges->list, range, err);
}

static bool add_slice(struct chunk_ranges *ranges, const struct slice *slice, size_t cabinet,
                      struct error *err)
{
    const struct packed_folder *packed = slice->folder.packed;
    size_t first = 0, slice_end = slice->to.block + (slice->to.byte > 0);
    for (size_t i = 0; i < packed->record.chunk_count && first < slice_end; i++) {
        struct state_chunk *chunk = &packed->record.chunks[i];
        size_t end = first + chunk->block_count;
        struct chunk_range range = {packed, i, .to = {chunk->block_count, 0},
                                    .offset = ranges->size};
        if (slice->from.block >= first)
            range.from = (struct position){slice->from.block - first, slice->from.byte};
        if (slice->to.block < end)
            range.to = (struct position){slice->to.block - first, slice->to.byte};
        first = end;
        if (slice->from.block >= end)
            continue;
        if (!range.from.block && !range.from.byte) {
            chunk->cabinet = cabinet;
            chunk->offset = (uint32_t)range.offset;
        }
        if (!add_range(ranges, range, chunk, err))
            return false;
    }
    return true;
}

bool chunk_ranges_list(struct chunk_ranges *ranges, const struct cabinet_plan *plan, size_t number,
                       struct error *err)
{
    for (size_t i = 0; i < plan->slices.count; i++)
        if (!add_slice(ranges, &plan->slices.at[i], number, err))
            return false;
    return true;
}

struct copy_step {
    struct ranges_copy *copy;
    const struct chunk_range *range;
};

struct copying {
    const struct store *store;
    struct buf *buffers;
    VEC(struct copy_step) steps;
};

/* Copies the blocks that the range has of its chunk, cutting the first and the last. */
static bool trim(const struct chunk_range *range, const struct buf *whole, struct buf *out,
                 struct error *err)
{
    const struct state_chunk *chunk = &range->packed->record.chunks[range->chunk];
    buf_cut(out, 0);
    uint8_t *to = buf_extend(out, whole->size);
    if (!to)
        return FAIL_MEMORY(err);
    const uint8_t *block = whole->data;
    for (size_t i = 0; i < range->to.block + (range->to.byte > 0); i++) {
        if (i >= range->from.block)
            to += cab_write_piece(block, i == range->from.block ? range->from.byte : 0,
                                  i == range->to.block ? range->to.byte : chunk->blocks[i], to);
        block += CAB_BLOCK_HEADER_SIZE + chunk->blocks[i];
    }
    buf_cut(out, (size_t)(to - out->data));
    return true;
}

static bool copy_range(void *context, size_t index, unsigned thread, struct error *err)
{
    const struct copying *copying = context;
    struct ranges_copy *copy = copying->steps.at[index].copy;
    const struct chunk_range *range = copying->steps.at[index].range;
    struct buf *whole = &copying->buffers[CHUNK_RANGES_BUFFERS * (size_t)thread];
    struct buf *out = range->from.byte || range->to.byte ? whole + 1 : whole;
    if (!store_read_chunk(copying->store, range->packed, range->chunk, whole, err) ||
        (out != whole && !trim(range, whole, out, err)) ||
        !staged_write(copy->staged, copy->offset + range->offset, out->data, out->size, err))
        return false;
    if (++copy->done == copy->ranges->list.count)
        staged_start_writeback(copy->staged);
    return pool_go_on(copying->store->tools.pool, thread, out->size, err);
}

/* The cabinets take turns, since a file system lets only one thread at a time write to a file. */
bool chunk_ranges_write(struct ranges_copy *copies, size_t count, const struct store *store,
                        struct buf *buffers, struct error *err)
{
    struct copying copying = {store, .buffers = buffers};
    uint64_t total = 0;
    size_t rounds = 0;
    for (size_t i = 0; i < count; i++) {
        total += copies[i].ranges->size;
        rounds = GREATER(rounds, copies[i].ranges->list.count);
    }
    bool ok = true;
    for (size_t round = 0; ok && round < rounds; round++)
        for (struct ranges_copy *copy = copies; ok && copy < copies + count; copy++)
            ok = round >= copy->ranges->list.count ||
                 VEC_PUSH(&copying.steps, ((struct copy_step){copy, &copy->ranges->list.at[round]}),
                          err);
    ok = ok && pool_each(store->tools.pool, copying.steps.count, copy_range, &copying, "writing",
                         total, err);
    free(copying.steps.at);
    return ok;
}
