/* The bytes of a cabinet. Whatever was planned, nothing that breaks the format gets past here. */
#ifndef CAB_WRITE_H
#define CAB_WRITE_H

#include "base/buf.h"
#include "base/mem.h"

struct cab_folder_spec {
    uint16_t type; /* typeCompress */
    size_t block_count;
    uint64_t size; /* of its blocks in this cabinet, with their headers */
};

struct cab_entry_spec {
    const char *name;
    uint64_t size, offset;
    size_t folder; /* an index, or CAB_FROM_PREVIOUS, CAB_TO_NEXT or CAB_THROUGH */
    uint32_t date;
    bool has_attributes; /* else it is marked Archive, and a name beyond ASCII as UTF-8 */
    uint16_t attributes;
};

struct cab_link_spec {
    const char *cabinet, *disk; /* NULL for no link */
};

struct cab_spec {
    const char *name; /* for messages */
    uint16_t set_id, index;
    struct cab_link_spec previous, next;
    bool is_always_linked;   /* also where no file crosses the cut */
    uint16_t header_reserve; /* bytes of zeros */
    uint8_t folder_reserve;
    VEC(struct cab_folder_spec) folders;
    VEC(struct cab_entry_spec) entries;
};

/* Appends all that comes before the first block. The folders' blocks follow it in order. */
bool cab_write_header(const struct cab_spec *spec, struct buf *out, struct error *err);

/*
 * Copies the payload bytes `from` to `to` of the sealed block at `block` to `out`, as a block of
 * its own, and returns that one's size. Only the piece that ends the block expands to anything.
 */
size_t cab_write_piece(const uint8_t *block, size_t from, size_t to, uint8_t *out);

/*
 * Joins in place the pieces among `*size` bytes of blocks, and lowers `*size`. False when they are
 * not whole blocks, or a piece's checksum is wrong.
 */
bool cab_join_pieces(uint8_t *blocks, size_t *size);

#endif
