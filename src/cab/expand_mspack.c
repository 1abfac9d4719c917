/*
 * libmspack offers its decoders only through whole cabinets, so it is shown one that exists
 * nowhere: one folder and one file, with the caller's blocks behind them.
 */
#include "cab/expand_mspack.h"

#include "base/bytes.h"
#include "base/mem.h"
#include "cabfmt/cabfmt.h"

#include <mspack.h>

enum {
    FILE_AT = CAB_HEADER_SIZE + CAB_FOLDER_SIZE,
    HEAD_SIZE = FILE_AT + CAB_FILE_SIZE + sizeof "f",
    LZX_WINDOW_MASK = 31,
    LZX_LEAST_WINDOW = 15,
    QUANTUM_LEAST_WINDOW = 10,
    MOST_WINDOW = 21,
};

/* It is at once the system, the cabinet's handle and the output's handle. */
struct feed {
    struct mspack_system system;
    struct cab_blocks blocks;
    struct sink sink;
    struct error *err;
    bool failed; /* `err` says why */
    bool is_lzx;
    size_t blocks_left;

    uint8_t head[HEAD_SIZE];
    size_t head_at;
    uint8_t block[CAB_BLOCK_HEADER_SIZE + CAB_MAX_PACKED_BLOCK + 1];
    size_t block_at, block_size;
    size_t held_back; /* bytes that follow the block, and will start the next */
};

static void write_head(struct feed *feed, uint16_t type, uint32_t size)
{
    uint8_t *head = feed->head;
    memcpy(head, CAB_SIGNATURE, sizeof CAB_SIGNATURE);
    store_le32(head + CAB_AT_SIZE, CAB_MAX_SIZE);
    store_le32(head + CAB_AT_FILES_OFFSET, FILE_AT);
    store_le16(head + CAB_AT_VERSION, CAB_VERSION);
    store_le16(head + CAB_AT_FOLDER_COUNT, 1);
    store_le16(head + CAB_AT_FILE_COUNT, 1);
    store_le32(head + CAB_HEADER_SIZE, HEAD_SIZE);
    store_le16(head + CAB_HEADER_SIZE + 4, (uint16_t)feed->blocks_left);
    store_le16(head + CAB_HEADER_SIZE + 6, type);
    store_le32(head + FILE_AT, size);
    head[FILE_AT + CAB_FILE_SIZE] = 'f';
}

static bool fetch_block(struct feed *feed)
{
    const uint8_t *payload;
    size_t size, expanded;
    if (!feed->blocks.next(feed->blocks.context, &payload, &size, &expanded, feed->err))
        return false;
    feed->blocks_left--;
    if (size == 0 || size > CAB_MAX_PACKED_BLOCK || expanded == 0 || expanded > CAB_BLOCK_SIZE ||
        (feed->blocks_left && expanded != CAB_BLOCK_SIZE))
        return FAIL_DAMAGED(feed->err, "a block has an impossible size");
    uint8_t *place = feed->block + CAB_BLOCK_HEADER_SIZE;
    memmove(place, feed->block + feed->block_size, feed->held_back);
    memcpy(place + feed->held_back, payload, size);
    size += feed->held_back;

    /*
     * The LZX decoder learns that the last frame is short when the last block is read, and must
     * know it before that frame starts. Moving one byte there makes it read that block in time.
     */
    feed->held_back = feed->is_lzx && feed->blocks_left == 1 && size > 1;
    size -= feed->held_back;
    store_le32(feed->block, 0); /* no checksum */
    store_le16(feed->block + 4, (uint16_t)size);
    store_le16(feed->block + 6, (uint16_t)expanded);
    feed->block_at = 0;
    feed->block_size = CAB_BLOCK_HEADER_SIZE + size;
    return true;
}

static int give(void *to, int wanted, const uint8_t *from, size_t *at, size_t size)
{
    size_t step = LESSER((size_t)wanted, size - *at);
    memcpy(to, from + *at, step);
    *at += step;
    return (int)step;
}

/* libmspack never asks for a block's bytes together with others. */
static int feed_read(struct mspack_file *file, void *data, int size)
{
    struct feed *feed = (struct feed *)file;
    if (feed->head_at < HEAD_SIZE)
        return give(data, size, feed->head, &feed->head_at, HEAD_SIZE);
    if (feed->block_at == feed->block_size && feed->blocks_left && !feed->failed)
        feed->failed = !fetch_block(feed);
    return feed->failed ? -1 : give(data, size, feed->block, &feed->block_at, feed->block_size);
}

static int feed_write(struct mspack_file *file, void *data, int size)
{
    struct feed *feed = (struct feed *)file;
    if (size > 0 && !feed->failed)
        feed->failed = !feed->sink.write(feed->sink.context, data, (size_t)size, feed->err);
    return feed->failed ? -1 : size;
}

static int feed_seek(struct mspack_file *file, off_t offset, int mode)
{
    struct feed *feed = (struct feed *)file;
    if (mode != MSPACK_SYS_SEEK_START || offset < 0 || offset > HEAD_SIZE)
        return -1;
    feed->head_at = (size_t)offset;
    return 0;
}

static off_t feed_tell(struct mspack_file *file)
{
    return (off_t)((const struct feed *)file)->head_at;
}

static struct mspack_file *feed_open(struct mspack_system *system, const char *name, int mode)
{
    (void)name, (void)mode;
    return (struct mspack_file *)system;
}

static void feed_close(struct mspack_file *file)
{
    (void)file;
}

static void feed_message(struct mspack_file *file, const char *format, ...)
{
    (void)file, (void)format;
}

static void *feed_alloc(struct mspack_system *system, size_t size)
{
    struct feed *feed = (struct feed *)system;
    void *memory = mem_new(1, size, feed->err);
    feed->failed |= !memory;
    return memory;
}

static void feed_copy(void *from, void *to, size_t size)
{
    memcpy(to, from, size);
}

static bool decode(struct feed *feed)
{
    struct mscab_decompressor *decoder = mspack_create_cab_decompressor(&feed->system);
    struct mscabd_cabinet *cabinet = decoder ? decoder->open(decoder, "") : NULL;
    bool ok = cabinet && decoder->extract(decoder, cabinet->files, "") == MSPACK_ERR_OK;
    if (cabinet)
        decoder->close(decoder, cabinet);
    if (decoder)
        mspack_destroy_cab_decompressor(decoder);
    return !feed->failed && (ok || FAIL_DAMAGED(feed->err, "%s data cannot be expanded",
                                                feed->is_lzx ? "LZX" : "Quantum"));
}

bool cab_expand_mspack(uint16_t type, uint32_t size, struct cab_blocks blocks, struct sink sink,
                       struct error *err)
{
    bool is_lzx = (type & CAB_METHOD_MASK) == CAB_LZX;
    unsigned window = type >> CAB_WINDOW_SHIFT & LZX_WINDOW_MASK;
    if (window < (is_lzx ? LZX_LEAST_WINDOW : QUANTUM_LEAST_WINDOW) || window > MOST_WINDOW)
        return FAIL_DAMAGED(err, "a folder has the unknown compression type %u", type);
    struct feed *feed = mem_new(1, sizeof *feed, err);
    if (!feed)
        return false;
    feed->system = (struct mspack_system){
        .open = feed_open,
        .close = feed_close,
        .read = feed_read,
        .write = feed_write,
        .seek = feed_seek,
        .tell = feed_tell,
        .message = feed_message,
        .alloc = feed_alloc,
        .free = free,
        .copy = feed_copy,
    };
    feed->blocks = blocks;
    feed->sink = sink;
    feed->err = err;
    feed->is_lzx = is_lzx;
    feed->blocks_left = (size + CAB_BLOCK_SIZE - 1) / CAB_BLOCK_SIZE;
    write_head(feed, type, size);
    bool ok = decode(feed);
    free(feed);
    return ok;
}
