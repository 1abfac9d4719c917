/* Small reads from a blob, served from large ones. */
#ifndef CAB_WINDOW_H
#define CAB_WINDOW_H

#include "base/blob.h"
#include "base/bytes.h"

/* All zeros is an empty one. Release it with free(window.data). */
struct cab_window {
    const struct blob *blob;
    uint64_t offset;
    uint8_t *data;
    size_t size, room;
};

/*
 * A cursor over `size` bytes at `offset`, or over fewer where `limit` or the blob's end comes
 * first. It lasts until the next call. Nothing past `limit` is read ahead.
 */
bool cab_window_at(struct cab_window *window, const struct blob *blob, uint64_t offset, size_t size,
                   uint64_t limit, struct cursor *cursor, struct error *err);

#endif
