/* Encodes a folder chunk by chunk, and has zlib or libmspack say what the blocks expand to. */
#ifndef TESTS_CODEC_JUDGE_H
#define TESTS_CODEC_JUDGE_H

#include "base/bytes.h"
#include "base/mem.h"
#include "cabfmt/cabfmt.h"
#include "codec/codec.h"

#include <mspack.h>
#include <stdio.h>
#include <zlib.h>

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

enum { CABINET_HEADERS = CAB_HEADER_SIZE + CAB_FOLDER_SIZE + CAB_FILE_SIZE + 2 };

/* A cabinet with one file, so that libmspack can read it. */
struct packed {
    uint8_t *bytes;
    size_t size, largest_block;
};

static void put_headers(const struct packed *packed, const struct codec_traits *traits, size_t size)
{
    uint8_t *header = packed->bytes, *folder = header + CAB_HEADER_SIZE;
    uint8_t *file = folder + CAB_FOLDER_SIZE;
    store_le32(header, load_le32(CAB_SIGNATURE));
    store_le32(header + CAB_AT_SIZE, (uint32_t)packed->size);
    store_le32(header + CAB_AT_FILES_OFFSET, (uint32_t)(file - header));
    store_le16(header + CAB_AT_VERSION, CAB_VERSION);
    header[CAB_AT_FOLDER_COUNT] = header[CAB_AT_FILE_COUNT] = 1;
    store_le32(folder, CABINET_HEADERS);
    store_le16(folder + 4, (uint16_t)((size + CAB_BLOCK_SIZE - 1) / CAB_BLOCK_SIZE));
    folder[6] = traits->method == CODEC_LZX     ? CAB_LZX
                : traits->method == CODEC_MSZIP ? CAB_MSZIP
                                                : CAB_STORED;
    folder[7] = (uint8_t)traits->window_bits;
    store_le32(file, (uint32_t)size);
    file[CAB_FILE_SIZE] = 'f';
}

/* Each buffer has exactly the size that is promised, so that a sanitizer sees any overrun. */
static void add_chunk(struct codec *codec, const struct codec_traits *traits,
                      struct codec_input input, uint8_t litter, struct packed *packed)
{
    uint8_t *copy = malloc(input.history + input.size + CODEC_SLACK);
    memcpy(copy, input.data - input.history, input.history + input.size);
    memset(copy + input.history + input.size, litter, CODEC_SLACK);
    input.data = copy + input.history;
    size_t count = (input.size + CODEC_BLOCK_SIZE - 1) / CODEC_BLOCK_SIZE;
    struct codec_output output = {
        .data = memset(malloc(traits->output_size), litter, traits->output_size),
        .block_sizes = calloc(count, sizeof(uint16_t))};
    struct error err;
    assert_true(codec_encode(codec, &input, &output, &err));

    uint8_t *block = output.data;
    for (size_t i = 0; i < count; i++) {
        size_t size = output.block_sizes[i];
        cab_seal_block(block, (uint16_t)size,
                       (uint16_t)LESSER(input.size - i * CODEC_BLOCK_SIZE, CODEC_BLOCK_SIZE));
        memcpy(packed->bytes + packed->size, block, CODEC_GAP + size);
        packed->size += CODEC_GAP + size;
        packed->largest_block = GREATER(packed->largest_block, size);
        block += CODEC_GAP + size;
    }
    free(output.block_sizes);
    free(output.data);
    free(copy);
}

/* Without a codec, each chunk gets a new one. `litter` fills the memory that must not matter. */
static struct packed pack_for(struct codec *codec, struct codec_settings settings,
                              const uint8_t *data, size_t size, uint8_t litter)
{
    struct codec_traits traits = codec_traits_for(settings);
    struct packed packed = {
        calloc(size / traits.chunk_size + 1, traits.output_size + CABINET_HEADERS), CABINET_HEADERS,
        0};
    for (size_t at = 0; at < size; at += traits.chunk_size) {
        struct error err;
        struct codec *own = codec ? NULL : codec_new_for(settings, &err);
        struct codec_input input = {data + at, LESSER(size - at, traits.chunk_size),
                                    LESSER(at, traits.history_size), (uint32_t)at,
                                    size - at <= traits.chunk_size};
        add_chunk(codec ? codec : own, &traits, input, litter, &packed);
        codec_free(own);
    }
    put_headers(&packed, &traits, size);
    return packed;
}

static struct packed pack_with(struct codec *codec, enum level level, const uint8_t *data,
                               size_t size, uint8_t litter)
{
    return pack_for(codec, (struct codec_settings){.level = level}, data, size, litter);
}

/* Stricter than a cabinet reader: each block is a whole stream, with nothing after it. */
static void assert_zlib_finds(const struct packed *packed, const uint8_t *data, size_t size)
{
    uint8_t *block = packed->bytes + CABINET_HEADERS, expanded[CODEC_BLOCK_SIZE];
    for (size_t at = 0; at < size; at += CODEC_BLOCK_SIZE) {
        uint16_t block_size = load_le16(block + 4);
        block += CAB_BLOCK_HEADER_SIZE;
        assert_memory_equal(block, "CK", 2);
        z_stream zlib = {.next_in = block + 2,
                         .avail_in = block_size - 2U,
                         .next_out = expanded,
                         .avail_out = sizeof expanded};
        assert_int_equal(inflateInit2(&zlib, -MAX_WBITS), Z_OK);
        if (at)
            inflateSetDictionary(&zlib, data + at - CODEC_BLOCK_SIZE, CODEC_BLOCK_SIZE);
        assert_int_equal(inflate(&zlib, Z_FINISH), Z_STREAM_END);
        assert_int_equal(zlib.avail_in, 0);
        assert_int_equal(zlib.total_out, LESSER(size - at, CODEC_BLOCK_SIZE));
        assert_true(memcmp(expanded, data + at, zlib.total_out) == 0);
        inflateEnd(&zlib);
        block += block_size;
    }
}

/* libmspack's files, in memory. What is written is compared with the bytes instead. */
struct memory_file {
    const uint8_t *bytes;
    size_t size, at;
};

struct memory_system {
    struct mspack_system calls;
    struct memory_file cabinet, expected;
};

static struct mspack_file *memory_open(struct mspack_system *calls, const char *name, int mode)
{
    (void)name;
    struct memory_system *system = (struct memory_system *)calls;
    struct memory_file *file = mode == MSPACK_SYS_OPEN_READ ? &system->cabinet : &system->expected;
    file->at = 0;
    return (struct mspack_file *)file;
}

static void memory_close(struct mspack_file *handle)
{
    (void)handle;
}

static int memory_read(struct mspack_file *handle, void *buffer, int size)
{
    struct memory_file *file = (struct memory_file *)handle;
    size_t count = LESSER((size_t)size, file->size - file->at);
    memcpy(buffer, file->bytes + file->at, count);
    file->at += count;
    return (int)count;
}

static int memory_write(struct mspack_file *handle, void *buffer, int size)
{
    struct memory_file *file = (struct memory_file *)handle;
    assert_true((size_t)size <= file->size - file->at);
    assert_true(memcmp(buffer, file->bytes + file->at, (size_t)size) == 0);
    file->at += (size_t)size;
    return size;
}

static int memory_seek(struct mspack_file *handle, off_t offset, int mode)
{
    struct memory_file *file = (struct memory_file *)handle;
    size_t from = mode == MSPACK_SYS_SEEK_START ? 0
                  : mode == MSPACK_SYS_SEEK_CUR ? file->at
                                                : file->size;
    file->at = LESSER(from + (size_t)offset, file->size);
    return 0;
}

static off_t memory_tell(struct mspack_file *handle)
{
    return (off_t)((struct memory_file *)handle)->at;
}

static void memory_message(struct mspack_file *handle, const char *format, ...)
{
    (void)handle;
    fail_msg("libmspack says: %s", format);
}

static void *memory_alloc(struct mspack_system *calls, size_t size)
{
    (void)calls;
    return malloc(size);
}

static void memory_copy(void *from, void *to, size_t size)
{
    memcpy(to, from, size);
}

static void assert_libmspack_finds(const struct packed *packed, const uint8_t *data, size_t size)
{
    struct memory_system system = {
        {memory_open, memory_close, memory_read, memory_write, memory_seek, memory_tell,
         memory_message, memory_alloc, free, memory_copy, NULL},
        {packed->bytes, packed->size, 0},
        {data, size, 0},
    };
    struct mscab_decompressor *reader = mspack_create_cab_decompressor(&system.calls);
    struct mscabd_cabinet *cabinet = reader->open(reader, "cabinet");
    assert_non_null(cabinet);
    assert_int_equal(reader->extract(reader, cabinet->files, "file"), MSPACK_ERR_OK);
    assert_int_equal(system.expected.at, size);
    reader->close(reader, cabinet);
    mspack_destroy_cab_decompressor(reader);
}

/* Packs a folder, checks it, and returns the size of its blocks with their headers. */
static size_t round_trip(enum level level, const uint8_t *data, size_t size)
{
    struct packed packed = pack_with(NULL, level, data, size, 0xEE);
    enum codec_method method = codec_traits(level).method;
    assert_in_range(packed.largest_block, 1,
                    method == CODEC_LZX ? CAB_BLOCK_SIZE + 128 : CAB_MAX_MSZIP_BLOCK);
    if (method == CODEC_MSZIP)
        assert_zlib_finds(&packed, data, size);
    assert_libmspack_finds(&packed, data, size);
    free(packed.bytes);
    return packed.size - CABINET_HEADERS;
}

#endif
