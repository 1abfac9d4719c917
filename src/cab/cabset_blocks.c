#include "cab/cabset_blocks.h"

#include "cabfmt/cabfmt.h"

static const struct cabset_folder *folder_of(const struct cabset_walk *walk)
{
    return &walk->set->cabinets.at[walk->place.cabinet].folders[walk->place.folder];
}

static void enter(struct cabset_walk *walk, size_t cabinet, uint16_t folder)
{
    walk->place = (struct cabset_place){true, folder, 0, (uint32_t)cabinet};
    walk->pieces_read = 0;
    walk->offset = folder_of(walk)->offset;
}

void cabset_walk_begin(struct cabset_walk *walk, const struct cabset *set,
                       const struct folder_chain *chain)
{
    *walk = (struct cabset_walk){.set = set, .chain = chain, .fault = FAULT_STRUCTURE};
    enter(walk, chain->cabinet, chain->folder);
}

void cabset_walk_end(struct cabset_walk *walk)
{
    free(walk->window.data);
    buf_free(&walk->joined);
}

static bool reach_next_piece(struct cabset_walk *walk)
{
    while (walk->pieces_read == folder_of(walk)->block_count) {
        if (walk->place.cabinet == walk->chain->last_cabinet)
            return false;
        enter(walk, (size_t)walk->place.cabinet + 1, 0);
    }
    walk->place.block = (uint16_t)walk->pieces_read++;
    return true;
}

/* Zero means no checksum. Writers disagree on whether it covers the reserved bytes. */
static bool checksum_holds(uint32_t stated, const uint8_t *reserve, uint8_t reserve_size,
                           const struct cabset_block *piece)
{
    uint32_t sum =
        cab_block_checksum(piece->payload, (uint16_t)piece->size, (uint16_t)piece->expanded);
    return stated == 0 || stated == sum ||
           stated == (sum ^ cab_block_checksum(reserve, reserve_size, 0) ^ reserve_size);
}

static bool read_piece(struct cabset_walk *walk, struct cabset_block *piece, struct error *err)
{
    const struct cabset_cabinet *cabinet = &walk->set->cabinets.at[walk->place.cabinet];
    uint64_t limit = folder_of(walk)->limit;
    struct cursor in;
    if (!cab_window_at(&walk->window, cabinet->blob, walk->offset, CAB_BLOCK_HEADER_SIZE, limit,
                       &in, err))
        return false;
    uint32_t checksum = cursor_le32(&in);
    piece->size = cursor_le16(&in);
    piece->expanded = cursor_le16(&in);
    piece->stored_size = CAB_BLOCK_HEADER_SIZE + cabinet->block_reserve + piece->size;
    if (!cab_window_at(&walk->window, cabinet->blob, walk->offset, piece->stored_size, limit, &in,
                       err))
        return false;
    cursor_take(&in, CAB_BLOCK_HEADER_SIZE);
    const uint8_t *reserve = cursor_take(&in, cabinet->block_reserve);
    piece->payload = cursor_take(&in, piece->size);
    walk->offset += piece->stored_size;
    if (in.overrun)
        return FAIL_DAMAGED(err, "a block is cut short");
    if (checksum_holds(checksum, reserve, cabinet->block_reserve, piece))
        return true;
    walk->fault = FAULT_CHECKSUM;
    return FAIL_DAMAGED(err, "a block fails its checksum");
}

/* Only the last piece before a cut may leave its size to the next. */
static bool is_possible(const struct cabset_walk *walk, const struct cabset_block *piece)
{
    bool is_at_cut = walk->pieces_read == folder_of(walk)->block_count &&
                     (walk->place.cabinet < walk->chain->last_cabinet || walk->chain->lacks_end);
    return walk->joined.size + piece->size <= UINT16_MAX && piece->expanded <= CAB_BLOCK_SIZE &&
           (piece->expanded || is_at_cut);
}

bool cabset_walk_next(struct cabset_walk *walk, struct cabset_block *block, struct error *err)
{
    *block = (struct cabset_block){0};
    buf_cut(&walk->joined, 0);
    while (reach_next_piece(walk)) {
        struct cabset_block piece = {.first_cabinet = walk->place.cabinet};
        if (!read_piece(walk, &piece, err))
            return false;
        if (!is_possible(walk, &piece))
            return FAIL_DAMAGED(err, "a block has an impossible size");
        if (piece.expanded && !block->stored_size) {
            *block = piece;
            return true;
        }
        if (!block->stored_size)
            block->first_cabinet = piece.first_cabinet;
        block->stored_size += piece.stored_size;
        buf_add(&walk->joined, piece.payload, piece.size);
        if (!buf_ok(&walk->joined, err))
            return false;
        if (piece.expanded) {
            block->payload = (const uint8_t *)buf_text(&walk->joined);
            block->size = walk->joined.size;
            block->expanded = piece.expanded;
            return true;
        }
    }
    return !block->stored_size || walk->chain->lacks_end ||
           FAIL_DAMAGED(err, "a split block has no end");
}

static bool next_block(void *context, const uint8_t **payload, size_t *size, size_t *expanded,
                       struct error *err)
{
    struct cabset_block block;
    if (!cabset_walk_next(context, &block, err))
        return false;
    *payload = block.payload;
    *size = block.size;
    *expanded = block.expanded;
    return block.payload || FAIL_DAMAGED(err, "a folder ends before its files do");
}

struct cab_blocks cabset_walk_blocks(struct cabset_walk *walk)
{
    return (struct cab_blocks){next_block, walk};
}
