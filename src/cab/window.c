#include "cab/window.h"

#include "base/mem.h"

enum { READ_AHEAD = 256 * 1024 };

static bool fill(struct cab_window *window, const struct blob *blob, uint64_t offset, size_t size,
                 struct error *err)
{
    window->blob = NULL;
    if (size > window->room) {
        free(window->data);
        window->data = mem_raw(size, err);
        window->room = window->data ? size : 0;
    }
    if (!window->data || !blob_read(blob, offset, window->data, size, err))
        return false;
    window->blob = blob;
    window->offset = offset;
    window->size = size;
    return true;
}

bool cab_window_at(struct cab_window *window, const struct blob *blob, uint64_t offset, size_t size,
                   uint64_t limit, struct cursor *cursor, struct error *err)
{
    limit = LESSER(limit, blob->size);
    uint64_t left = offset < limit ? limit - offset : 0;
    size = (size_t)LESSER(size, left);
    *cursor = cursor_over("", 0);
    if (size == 0)
        return true;
    bool is_there = window->blob == blob && offset >= window->offset &&
                    offset + size <= window->offset + window->size;
    if (!is_there &&
        !fill(window, blob, offset, GREATER(size, (size_t)LESSER(left, READ_AHEAD)), err))
        return false;
    *cursor = cursor_over(window->data + (offset - window->offset), size);
    return true;
}
