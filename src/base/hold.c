#include "base/hold.h"

#include "base/mem.h"

#include <string.h>

enum { MEMORY_SIZE = 4000 * 1024, PIECE_SIZE = 256 * 1024 };

static bool read_held(const struct blob *blob, uint64_t offset, void *data, size_t size,
                      struct error *err)
{
    const struct hold *hold = (const struct hold *)blob;
    size_t near = offset < MEMORY_SIZE ? LESSER(size, MEMORY_SIZE - (size_t)offset) : 0;
    if (near)
        memcpy(data, hold->start.data + offset, near);
    return near == size || spool_read(hold->rest, offset + near - MEMORY_SIZE,
                                      (uint8_t *)data + near, size - near, err);
}

void hold_begin(struct hold *hold, const char *name)
{
    hold->blob = (struct blob){name, 0, read_held};
    buf_cut(&hold->start, 0);
}

bool hold_add(struct hold *hold, const void *data, size_t size, struct error *err)
{
    size_t near = LESSER(size, MEMORY_SIZE - hold->start.size);
    buf_add(&hold->start, data, near);
    if (!buf_ok(&hold->start, err))
        return false;
    if (near < size) {
        if (!hold->rest)
            hold->rest = spool_new(NULL, err);
        if (!hold->rest || !spool_write(hold->rest, hold->blob.size + near - MEMORY_SIZE,
                                        (const uint8_t *)data + near, size - near, err))
            return false;
    }
    hold->blob.size += size;
    return true;
}

bool hold_replay(const struct hold *hold, uint64_t offset, uint64_t size, struct sink sink,
                 struct error *err)
{
    uint8_t *piece = NULL;
    bool ok = true;
    for (uint64_t end = offset + size; ok && offset < end; offset += PIECE_SIZE) {
        size_t step = (size_t)LESSER(end - offset, PIECE_SIZE);
        if (offset + step <= hold->start.size) {
            ok = sink.write(sink.context, hold->start.data + offset, step, err);
            continue;
        }
        if (!piece)
            piece = mem_raw(PIECE_SIZE, err);
        ok = piece && blob_read(&hold->blob, offset, piece, step, err) &&
             sink.write(sink.context, piece, step, err);
    }
    free(piece);
    return ok;
}

void hold_free(struct hold *hold)
{
    buf_free(&hold->start);
    spool_free(hold->rest);
    *hold = (struct hold){0};
}
