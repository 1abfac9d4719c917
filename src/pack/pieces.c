#include "pack/pieces.h"

#include "base/bytes.h"
#include "cab/write.h"
#include "cabfmt/cabfmt.h"
#include "plan/cut.h"

static bool add_piece(struct pieces *pieces, struct piece piece, const struct state_chunk *chunk,
                      struct error *err)
{
    struct hash bounds = {{0}};
    store_le32(bounds.bytes, (uint32_t)piece.from.block);
    store_le32(bounds.bytes + 4, (uint32_t)piece.from.byte);
    store_le32(bounds.bytes + 8, (uint32_t)piece.to.block);
    store_le32(bounds.bytes + 12, (uint32_t)piece.to.byte);
    pieces->key = hash_pair(pieces->key, hash_pair(chunk->packed, bounds));
    pieces->size += cut_span(&(struct folder){.blocks = chunk->blocks}, piece.from, piece.to);
    return VEC_PUSH(&pieces->list, piece, err);
}

static bool add_slice(struct pieces *pieces, const struct slice *slice, size_t cabinet,
                      struct error *err)
{
    const struct packed_folder *packed = slice->folder.packed;
    size_t first = 0, slice_end = slice->to.block + (slice->to.byte > 0);
    for (size_t i = 0; i < packed->record.chunk_count && first < slice_end; i++) {
        struct state_chunk *chunk = &packed->record.chunks[i];
        size_t end = first + chunk->block_count;
        struct piece piece = {packed, i, .to = {chunk->block_count, 0}, .offset = pieces->size};
        if (slice->from.block >= first)
            piece.from = (struct position){slice->from.block - first, slice->from.byte};
        if (slice->to.block < end)
            piece.to = (struct position){slice->to.block - first, slice->to.byte};
        first = end;
        if (slice->from.block >= end)
            continue;
        if (!piece.from.block && !piece.from.byte) {
            chunk->cabinet = cabinet;
            chunk->offset = (uint32_t)piece.offset;
        }
        if (!add_piece(pieces, piece, chunk, err))
            return false;
    }
    return true;
}

bool pieces_list(struct pieces *pieces, const struct medium *medium, size_t cabinet,
                 struct error *err)
{
    pieces->list.count = 0;
    pieces->size = 0;
    pieces->key = (struct hash){{0}};
    for (size_t i = 0; i < medium->slices.count; i++)
        if (!add_slice(pieces, &medium->slices.at[i], cabinet, err))
            return false;
    return true;
}

struct copying {
    const struct pieces *pieces;
    const struct job *job;
    struct staged *staged;
    uint64_t offset;
};

/* Copies the blocks that the piece has of its chunk, cutting the first and the last. */
static bool trim(const struct piece *piece, const struct buf *whole, struct buf *out,
                 struct error *err)
{
    const struct state_chunk *chunk = &piece->packed->record.chunks[piece->chunk];
    buf_cut(out, 0);
    uint8_t *to = buf_extend(out, whole->size);
    if (!to)
        return FAIL_MEMORY(err);
    const uint8_t *block = whole->data;
    for (size_t i = 0; i < piece->to.block + (piece->to.byte > 0); i++) {
        if (i >= piece->from.block)
            to += cab_write_piece(block, i == piece->from.block ? piece->from.byte : 0,
                                  i == piece->to.block ? piece->to.byte : chunk->blocks[i], to);
        block += CAB_BLOCK_HEADER_SIZE + chunk->blocks[i];
    }
    buf_cut(out, (size_t)(to - out->data));
    return true;
}

static bool copy_piece(void *context, size_t index, unsigned thread, struct error *err)
{
    const struct copying *copying = context;
    const struct piece *piece = &copying->pieces->list.at[index];
    struct buf *whole = &copying->pieces->buffers[2 * (size_t)thread];
    struct buf *out = piece->from.byte || piece->to.byte ? whole + 1 : whole;
    return packed_read_chunk(copying->job, piece->packed, piece->chunk, whole, err) &&
           (out == whole || trim(piece, whole, out, err)) &&
           staged_write(copying->staged, copying->offset + piece->offset, out->data, out->size,
                        err) &&
           pool_go_on(copying->job->pool, thread, out->size, err);
}

bool pieces_write(struct pieces *pieces, struct job *job, struct staged *staged, uint64_t offset,
                  struct error *err)
{
    if (!pieces->buffers)
        pieces->buffers =
            mem_new(2 * (size_t)pool_threads(job->pool), sizeof *pieces->buffers, err);
    struct copying copying = {pieces, job, staged, offset};
    return pieces->buffers && pool_each(job->pool, pieces->list.count, copy_piece, &copying,
                                        "writing", pieces->size, err);
}

void pieces_free(struct pieces *pieces, const struct job *job)
{
    for (size_t i = 0; pieces->buffers && i < 2 * (size_t)pool_threads(job->pool); i++)
        buf_free(&pieces->buffers[i]);
    free(pieces->buffers);
    free(pieces->list.at);
}
