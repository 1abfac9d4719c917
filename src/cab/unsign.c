#include "cab/unsign.h"

#include "base/bytes.h"
#include "base/mem.h"
#include "cabfmt/cabfmt.h"

struct view {
    struct blob blob;
    const struct blob *cabinet;
    uint8_t *start; /* the header and the folders, with their offsets moved back */
    size_t start_size, shift;
};

static bool read_view(const struct blob *blob, uint64_t offset, void *data, size_t size,
                      struct error *err)
{
    const struct view *view = (const struct view *)blob;
    size_t own = offset < view->start_size ? LESSER(size, view->start_size - (size_t)offset) : 0;
    if (own)
        memcpy(data, view->start + offset, own);
    return blob_read(view->cabinet, offset + own + view->shift, (uint8_t *)data + own, size - own,
                     err);
}

static void move_back(uint8_t *field, size_t shift)
{
    store_le32(field, load_le32(field) - (uint32_t)shift);
}

const struct blob *cab_unsign(struct arena *arena, const struct blob *cabinet, struct error *err)
{
    uint8_t header[CAB_HEADER_SIZE + CAB_RESERVE_SIZES_SIZE];
    if (cabinet->size < sizeof header)
        return cabinet;
    if (!blob_read(cabinet, 0, header, sizeof header, err))
        return NULL;
    uint16_t flags = load_le16(header + CAB_AT_FLAGS);
    uint32_t size = load_le32(header + CAB_AT_SIZE),
             files_at = load_le32(header + CAB_AT_FILES_OFFSET);
    size_t folders = (size_t)load_le16(header + CAB_AT_FOLDER_COUNT) * CAB_FOLDER_SIZE;
    size_t shift = CAB_RESERVE_SIZES_SIZE + (size_t)load_le16(header + CAB_HEADER_SIZE);
    size_t least = CAB_HEADER_SIZE + shift + folders, links = 4 * ((size_t)CAB_MAX_NAME + 1);
    bool reserves_elsewhere = load_le16(header + CAB_HEADER_SIZE + 2) != 0;
    if (!(flags & CAB_HAS_RESERVE) || reserves_elsewhere || files_at < least ||
        files_at > least + links || files_at > size || size > cabinet->size)
        return cabinet;

    struct view *view = arena_new(arena, 1, sizeof *view, err);
    uint8_t *start = view ? arena_new(arena, 1, files_at - shift, err) : NULL;
    if (!start || !blob_read(cabinet, CAB_HEADER_SIZE + shift, start + CAB_HEADER_SIZE,
                             files_at - shift - CAB_HEADER_SIZE, err))
        return NULL;
    *view = (struct view){
        {cabinet->name, size - shift, read_view}, cabinet, start, files_at - shift, shift};
    memcpy(start, header, CAB_HEADER_SIZE);
    store_le16(start + CAB_AT_FLAGS, (uint16_t)(flags & ~CAB_HAS_RESERVE));
    move_back(start + CAB_AT_SIZE, shift);
    move_back(start + CAB_AT_FILES_OFFSET, shift);
    for (size_t at = view->start_size - folders; at < view->start_size; at += CAB_FOLDER_SIZE)
        move_back(start + at, shift);
    return &view->blob;
}
