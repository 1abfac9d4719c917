#include "cab/write.h"

#include "base/bytes.h"
#include "base/text.h"
#include "cabfmt/cabfmt.h"

enum { AT_BLOCK_SIZE = 4, AT_BLOCK_EXPANDED = 6 };

static const char *entries_fault(const struct cab_spec *spec)
{
    size_t incoming = 0, outgoing = 0;
    for (size_t i = 0; i < spec->entries.count; i++) {
        const struct cab_entry_spec *entry = &spec->entries.at[i];
        incoming += entry->folder == CAB_FROM_PREVIOUS || entry->folder == CAB_THROUGH;
        outgoing += entry->folder == CAB_TO_NEXT || entry->folder == CAB_THROUGH;
        if (entry->offset + entry->size > CAB_MAX_FOLDER_BYTES)
            return "a folder would be larger than the format allows";
        if (strlen(entry->name) > CAB_MAX_NAME)
            return "a member's name would be longer than 255 bytes";
    }
    if (incoming > CAB_MAX_CROSSING || outgoing > CAB_MAX_CROSSING)
        return "more than 15 files would cross a cut";
    bool lacks_link = (incoming && !spec->previous.cabinet) || (outgoing && !spec->next.cabinet);
    bool has_idle_link = (!incoming && spec->previous.cabinet) || (!outgoing && spec->next.cabinet);
    if (lacks_link || (has_idle_link && !spec->is_always_linked))
        return "its links would not match the files that cross its cuts";
    return NULL;
}

static const char *find_fault(const struct cab_spec *spec, uint64_t size)
{
    if (spec->entries.count == 0 || spec->entries.count > CAB_MAX_FILES)
        return "it would hold no file, or more than 65,535";
    if (spec->folders.count == 0 || spec->folders.count > CAB_MAX_FOLDERS)
        return "it would hold no folder, or too many";
    for (size_t i = 0; i < spec->folders.count; i++)
        if (spec->folders.at[i].block_count > CAB_MAX_BLOCKS)
            return "a folder would hold more than 65,535 blocks";
    return size > CAB_MAX_SIZE ? "it would take 2 GiB or more" : entries_fault(spec);
}

static void add_name(struct buf *out, const char *name)
{
    buf_add(out, name, strlen(name) + 1);
}

static void add_zeros(struct buf *out, size_t count)
{
    uint8_t *room = count ? buf_extend(out, count) : NULL;
    if (room)
        memset(room, 0, count);
}

static size_t link_size(struct cab_link_spec link)
{
    return link.cabinet ? strlen(link.cabinet) + 1 + strlen(link.disk) + 1 : 0;
}

static void add_link(struct buf *out, struct cab_link_spec link)
{
    if (link.cabinet) {
        add_name(out, link.cabinet);
        add_name(out, link.disk);
    }
}

static void add_entry(struct buf *out, const struct cab_entry_spec *entry)
{
    buf_add_le32(out, (uint32_t)entry->size);
    buf_add_le32(out, (uint32_t)entry->offset);
    buf_add_le16(out, (uint16_t)entry->folder);
    buf_add_le16(out, (uint16_t)(entry->date >> 16));
    buf_add_le16(out, (uint16_t)entry->date);
    uint16_t usual = CAB_ATTRIBUTE_ARCHIVE | (text_is_ascii(entry->name) ? 0 : CAB_ATTRIBUTE_UTF8);
    buf_add_le16(out, entry->has_attributes ? entry->attributes : usual);
    add_name(out, entry->name);
}

bool cab_write_header(const struct cab_spec *spec, struct buf *out, struct error *err)
{
    bool has_reserve = spec->header_reserve || spec->folder_reserve;
    uint64_t files_at = CAB_HEADER_SIZE +
                        (has_reserve ? CAB_RESERVE_SIZES_SIZE + (size_t)spec->header_reserve : 0) +
                        link_size(spec->previous) + link_size(spec->next) +
                        spec->folders.count * (CAB_FOLDER_SIZE + (size_t)spec->folder_reserve);
    uint64_t blocks_at = files_at;
    for (size_t i = 0; i < spec->entries.count; i++)
        blocks_at += CAB_FILE_SIZE + strlen(spec->entries.at[i].name) + 1;
    uint64_t size = blocks_at;
    for (size_t i = 0; i < spec->folders.count; i++)
        size += spec->folders.at[i].size;
    const char *fault = find_fault(spec, size);
    if (fault)
        return FAIL(err, "%s: cannot be written, because %s", spec->name, fault);

    uint8_t header[CAB_HEADER_SIZE] = CAB_SIGNATURE;
    store_le32(header + CAB_AT_SIZE, (uint32_t)size);
    store_le32(header + CAB_AT_FILES_OFFSET, (uint32_t)files_at);
    store_le16(header + CAB_AT_VERSION, CAB_VERSION);
    store_le16(header + CAB_AT_FOLDER_COUNT, (uint16_t)spec->folders.count);
    store_le16(header + CAB_AT_FILE_COUNT, (uint16_t)spec->entries.count);
    store_le16(header + CAB_AT_FLAGS, (uint16_t)((spec->previous.cabinet ? CAB_HAS_PREVIOUS : 0) |
                                                 (spec->next.cabinet ? CAB_HAS_NEXT : 0) |
                                                 (has_reserve ? CAB_HAS_RESERVE : 0)));
    store_le16(header + CAB_AT_SET_ID, spec->set_id);
    store_le16(header + CAB_AT_INDEX, spec->index);
    buf_add(out, header, sizeof header);
    if (has_reserve) {
        buf_add_le16(out, spec->header_reserve);
        buf_add_u8(out, spec->folder_reserve);
        buf_add_u8(out, 0); /* blocks have none */
        add_zeros(out, spec->header_reserve);
    }
    add_link(out, spec->previous);
    add_link(out, spec->next);
    for (size_t i = 0; i < spec->folders.count; i++) {
        const struct cab_folder_spec *folder = &spec->folders.at[i];
        buf_add_le32(out, (uint32_t)blocks_at);
        buf_add_le16(out, (uint16_t)folder->block_count);
        buf_add_le16(out, folder->type);
        add_zeros(out, spec->folder_reserve);
        blocks_at += folder->size;
    }
    for (size_t i = 0; i < spec->entries.count; i++)
        add_entry(out, &spec->entries.at[i]);
    return buf_ok(out, err);
}

size_t cab_write_piece(const uint8_t *block, size_t from, size_t to, uint8_t *out)
{
    uint16_t expanded =
        to == load_le16(block + AT_BLOCK_SIZE) ? load_le16(block + AT_BLOCK_EXPANDED) : 0;
    memcpy(out + CAB_BLOCK_HEADER_SIZE, block + CAB_BLOCK_HEADER_SIZE + from, to - from);
    cab_seal_block(out, (uint16_t)(to - from), expanded);
    return CAB_BLOCK_HEADER_SIZE + to - from;
}

bool cab_join_pieces(uint8_t *blocks, size_t *size)
{
    struct cursor in = cursor_over(blocks, *size);
    size_t out = 0, held = 0; /* `held` payload bytes of the block at `out` are in place */
    while (cursor_left(&in)) {
        uint32_t checksum = cursor_le32(&in);
        uint16_t piece = cursor_le16(&in), expanded = cursor_le16(&in);
        const uint8_t *payload = cursor_take(&in, piece);
        if (!payload || piece == 0 || checksum != cab_block_checksum(payload, piece, expanded) ||
            held + piece > UINT16_MAX)
            return false;
        memmove(blocks + out + CAB_BLOCK_HEADER_SIZE + held, payload, piece);
        held += piece;
        if (expanded) {
            cab_seal_block(blocks + out, (uint16_t)held, expanded);
            out += CAB_BLOCK_HEADER_SIZE + held;
            held = 0;
        }
    }
    *size = out;
    return held == 0;
}
