#include "cab/expand.h"

#include "base/mem.h"
#include "cab/expand_mspack.h"
#include "cabfmt/cabfmt.h"

#include <string.h>

#define ZLIB_CONST
#include <zlib.h>

enum { MSZIP_MARK_SIZE = 2 };

struct mszip {
    z_stream stream;
    size_t history, last; /* the history ends with the last block, which starts mid-window */
    uint8_t window[2 * CAB_BLOCK_SIZE];
};

static bool expand_stored(uint64_t size, struct cab_blocks blocks, struct sink sink,
                          struct error *err)
{
    while (size) {
        const uint8_t *payload;
        size_t packed, expanded;
        if (!blocks.next(blocks.context, &payload, &packed, &expanded, err))
            return false;
        if (packed != expanded)
            return FAIL_DAMAGED(err, "a stored block of %zu bytes claims %zu", packed, expanded);
        size_t step = (size_t)LESSER(size, expanded);
        if (!sink.write(sink.context, payload, step, err))
            return false;
        size -= step;
    }
    return true;
}

static void *zlib_alloc(void *context, unsigned count, unsigned size)
{
    return mem_raw((size_t)count * size, context);
}

static void zlib_free(void *context, void *memory)
{
    (void)context;
    free(memory);
}

/* Leaves the block's bytes in the second half of the window. */
static bool inflate_block(struct mszip *mszip, const uint8_t *payload, size_t packed,
                          size_t expanded, struct error *err)
{
    if (expanded > CAB_BLOCK_SIZE || packed < MSZIP_MARK_SIZE ||
        memcmp(payload, "CK", MSZIP_MARK_SIZE) != 0)
        return FAIL_DAMAGED(err, "a block is not MSZIP");
    z_stream *stream = &mszip->stream;
    uint8_t *middle = mszip->window + CAB_BLOCK_SIZE;
    const uint8_t *history = middle + mszip->last - mszip->history;
    int status = inflateReset(stream);
    if (status == Z_OK && mszip->history)
        status = inflateSetDictionary(stream, history, (uInt)mszip->history);

    /* zlib has its own copy now. Ours is needed again only if this block is too short to replace
     * it. */
    if (expanded < CAB_BLOCK_SIZE)
        memmove(middle - mszip->history, history, mszip->history);
    mszip->history = LESSER(mszip->history + expanded, CAB_BLOCK_SIZE);
    mszip->last = expanded;
    stream->next_in = payload + MSZIP_MARK_SIZE;
    stream->avail_in = (uInt)(packed - MSZIP_MARK_SIZE);
    stream->next_out = middle;
    stream->avail_out = (uInt)expanded;
    if (status == Z_OK)
        status = inflate(stream, Z_FINISH);
    if (status == Z_MEM_ERROR)
        return FAIL_MEMORY(err);
    if (status != Z_STREAM_END || stream->avail_out)
        return FAIL_DAMAGED(err, "an MSZIP block cannot be expanded (%s)",
                            stream->msg ? stream->msg : "it does not end at its stated size");
    return true;
}

static bool inflate_folder(struct mszip *mszip, uint64_t size, struct cab_blocks blocks,
                           struct sink sink, struct error *err)
{
    uint8_t *middle = mszip->window + CAB_BLOCK_SIZE;
    while (size) {
        const uint8_t *payload;
        size_t packed, expanded;
        if (!blocks.next(blocks.context, &payload, &packed, &expanded, err) ||
            !inflate_block(mszip, payload, packed, expanded, err))
            return false;
        size_t step = (size_t)LESSER(size, expanded);
        if (!sink.write(sink.context, middle, step, err))
            return false;
        size -= step;
    }
    return true;
}

static bool expand_mszip(uint64_t size, struct cab_blocks blocks, struct sink sink,
                         struct error *err)
{
    struct mszip *mszip = mem_raw(sizeof *mszip, err);
    if (!mszip)
        return false;
    mszip->stream = (z_stream){.zalloc = zlib_alloc, .zfree = zlib_free, .opaque = err};
    mszip->history = mszip->last = 0;
    bool ok = inflateInit2(&mszip->stream, -MAX_WBITS) == Z_OK || FAIL_MEMORY(err);
    if (ok) {
        ok = inflate_folder(mszip, size, blocks, sink, err);
        inflateEnd(&mszip->stream);
    }
    free(mszip);
    return ok;
}

bool cab_expand(uint16_t type, uint64_t size, struct cab_blocks blocks, struct sink sink,
                struct error *err)
{
    if (size == 0)
        return true;
    if (size > CAB_MAX_FOLDER_BYTES)
        return FAIL_DAMAGED(err, "a folder is larger than the format allows");
    switch (type & CAB_METHOD_MASK) {
    case CAB_STORED:
        return expand_stored(size, blocks, sink, err);
    case CAB_MSZIP:
        return expand_mszip(size, blocks, sink, err);
    case CAB_QUANTUM:
    case CAB_LZX:
        return cab_expand_mspack(type, (uint32_t)size, blocks, sink, err);
    default:
        return FAIL_DAMAGED(err, "a folder has the unknown compression type %u", type);
    }
}
