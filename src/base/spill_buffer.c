#include "base/spill_buffer.h"

#include "base/mem.h"

#include <string.h>

enum { MEMORY_SIZE = 4000 * 1024, PIECE_SIZE = 256 * 1024 };

static bool read_held(const struct blob *blob, uint64_t offset, void *data, size_t size,
                      struct error *err)
{
    const struct spill_buffer *spill = (const struct spill_buffer *)blob;
    size_t near = offset < MEMORY_SIZE ? LESSER(size, MEMORY_SIZE - (size_t)offset) : 0;
    if (near)
        memcpy(data, spill->start.data + offset, near);
    return near == size || spool_read(spill->rest, offset + near - MEMORY_SIZE,
                                      (uint8_t *)data + near, size - near, err);
}

void spill_begin(struct spill_buffer *spill, const char *name)
{
    spill->blob = (struct blob){name, 0, read_held};
    buf_cut(&spill->start, 0);
}

bool spill_add(struct spill_buffer *spill, const void *data, size_t size, struct error *err)
{
    size_t near = LESSER(size, MEMORY_SIZE - spill->start.size);
    buf_add(&spill->start, data, near);
    if (!buf_ok(&spill->start, err))
        return false;
    if (near < size) {
        if (!spill->rest)
            spill->rest = spool_new(NULL, err);
        if (!spill->rest || !spool_write(spill->rest, spill->blob.size + near - MEMORY_SIZE,
                                         (const uint8_t *)data + near, size - near, err))
            return false;
    }
    spill->blob.size += size;
    return true;
}

bool spill_replay(const struct spill_buffer *spill, uint64_t offset, uint64_t size,
                  struct sink sink, struct error *err)
{
    uint8_t *piece = NULL;
    bool ok = true;
    for (uint64_t end = offset + size; ok && offset < end; offset += PIECE_SIZE) {
        size_t step = (size_t)LESSER(end - offset, PIECE_SIZE);
        if (offset + step <= spill->start.size) {
            ok = sink.write(sink.context, spill->start.data + offset, step, err);
            continue;
        }
        if (!piece)
            piece = mem_raw(PIECE_SIZE, err);
        ok = piece && blob_read(&spill->blob, offset, piece, step, err) &&
             sink.write(sink.context, piece, step, err);
    }
    free(piece);
    return ok;
}

void spill_free(struct spill_buffer *spill)
{
    buf_free(&spill->start);
    spool_free(spill->rest);
    *spill = (struct spill_buffer){0};
}
