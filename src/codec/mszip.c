#include "codec/mszip.h"

#include "base/bytes.h"
#include "base/mem.h"
#include "codec/deflate_lazy.h"
#include "codec/deflate_optimal.h"
#include "codec/deflate_write.h"
#include "codec/noise.h"

#define ZLIB_CONST
#include <zlib.h>

enum {
    CHUNK_SIZE = 1 << 20,
    CHUNK_BLOCKS = CHUNK_SIZE / CODEC_BLOCK_SIZE,
    SIGNATURE_SIZE = 2,
    STORED_HEADER_SIZE = 5,
    FINAL_STORED_BLOCK = 1,
    DEFAULT_PARTS = 6,
    ZLIB_LEVEL = 6,
    ZLIB_MEMORY_LEVEL = 8,
};

struct mszip {
    enum cpu_kind cpu;
    enum level level;
    struct finder *finder;
    union {
        struct deflate_lazy lazy;
        struct deflate_optimal optimal;
        z_stream zlib;
    };
    struct noise_probe probe;
    struct deflate_parts parts;
    uint32_t tokens[CODEC_BLOCK_SIZE];
};

/* Blocks with no noise among them. The first may be history. */
struct stretch {
    const uint8_t *text;
    size_t history, size;
};

/* A folder starts without history, and a rebuild compresses a changed one again. */
static uint64_t folder_size(enum level level)
{
    if (level == LEVEL_BEST)
        return 8 << 20;
    if (level == LEVEL_DEFAULT)
        return 2 << 20;
    return level == LEVEL_FAST ? 1 << 20 : 512 << 10;
}

struct codec_traits mszip_traits(enum level level)
{
    size_t growth = CODEC_GAP + SIGNATURE_SIZE + STORED_HEADER_SIZE;
    return (struct codec_traits){
        .method = CODEC_MSZIP,
        .chunk_size = CHUNK_SIZE,
        .history_size = CODEC_BLOCK_SIZE,
        .output_size = CHUNK_SIZE + CHUNK_BLOCKS * growth + DEFLATE_WRITE_SLACK,
        .folder_size = folder_size(level),
    };
}

struct mszip *mszip_new(enum cpu_kind cpu, enum level level, struct error *err)
{
    struct mszip *mszip = mem_new(1, sizeof *mszip, err);
    if (!mszip)
        return NULL;
    mszip->cpu = cpu;
    mszip->level = level;
    bool ok = true;
    if (level == LEVEL_BEST) {
        mszip->optimal.cpu = cpu;
        mszip->finder = finder_new(cpu, &deflate_optimal_finder, err);
        ok = mszip->finder != NULL;
    } else if (level == LEVEL_ZLIB) {
        ok = deflateInit2(&mszip->zlib, ZLIB_LEVEL, Z_DEFLATED, -MAX_WBITS, ZLIB_MEMORY_LEVEL,
                          Z_DEFAULT_STRATEGY) == Z_OK ||
             FAIL_MEMORY(err);
    }
    if (ok)
        return mszip;
    free(mszip);
    return NULL;
}

void mszip_free(struct mszip *mszip)
{
    if (!mszip)
        return;
    if (mszip->level == LEVEL_ZLIB)
        deflateEnd(&mszip->zlib);
    finder_free(mszip->finder);
    free(mszip);
}

static void start_stretch(struct mszip *mszip, const struct stretch *stretch)
{
    if (mszip->level == LEVEL_BEST) {
        mszip->optimal.recent = (struct deflate_counts){0};
        finder_start(mszip->finder, &deflate_optimal_finder, stretch->text, stretch->size);
        finder_begin_block(mszip->finder, 0, stretch->history);
        finder_end_block(mszip->finder);
    } else if (mszip->level != LEVEL_ZLIB) {
        deflate_lazy_start(&mszip->lazy, mszip->cpu, mszip->level == LEVEL_FAST, stretch->text,
                           stretch->size);
    }
}

static size_t deflate_with_zlib(z_stream *zlib, const uint8_t *data, size_t size, bool has_history,
                                uint8_t *out, size_t room)
{
    deflateReset(zlib);
    if (has_history)
        deflateSetDictionary(zlib, data - CODEC_BLOCK_SIZE, CODEC_BLOCK_SIZE);
    zlib->next_in = data;
    zlib->avail_in = (uInt)size;
    zlib->next_out = out;
    zlib->avail_out = (uInt)room;
    return deflate(zlib, Z_FINISH) == Z_STREAM_END ? room - zlib->avail_out : 0;
}

/* Returns 0 if the block is better stored. */
static size_t deflate_block(struct mszip *mszip, const uint8_t *text, size_t at, size_t size,
                            uint8_t *out)
{
    size_t room = size + STORED_HEADER_SIZE;
    if (mszip->level == LEVEL_ZLIB)
        return deflate_with_zlib(&mszip->zlib, text + at, size, at > 0, out, room);
    if (mszip->level == LEVEL_BEST) {
        finder_begin_block(mszip->finder, at, size);
        deflate_optimal_parse(&mszip->optimal, finder_search_all(mszip->finder), text + at, size,
                              mszip->tokens, &mszip->parts);
        finder_end_block(mszip->finder);
    } else {
        deflate_split(mszip->cpu, mszip->tokens,
                      deflate_lazy_parse(&mszip->lazy, at, mszip->tokens),
                      mszip->level == LEVEL_FAST ? 1 : DEFAULT_PARTS, &mszip->parts);
    }
    return deflate_write(mszip->cpu, &mszip->parts, out, room);
}

static size_t store_block(const uint8_t *data, size_t size, uint8_t *out)
{
    out[0] = FINAL_STORED_BLOCK;
    store_le16(out + 1, (uint16_t)size);
    store_le16(out + 3, (uint16_t)~size);
    memcpy(out + STORED_HEADER_SIZE, data, size);
    return STORED_HEADER_SIZE + size;
}

/* The stretch that a block begins, or continues from the history. */
static struct stretch stretch_from(const struct codec_input *input, const bool *is_noise, size_t at)
{
    size_t history = at == input->history ? input->history : 0;
    size_t total = input->history + input->size, end = at;
    while (end < total && !is_noise[end / CODEC_BLOCK_SIZE])
        end = LESSER(end + CODEC_BLOCK_SIZE, total);
    return (struct stretch){input->data - input->history + at - history, history,
                            history + end - at};
}

bool mszip_encode(struct mszip *mszip, const struct codec_input *input,
                  const struct codec_output *output, struct error *err)
{
    bool is_noise[1 + CHUNK_BLOCKS];
    noise_find(&mszip->probe, input, DEFLATE_MAX_OFFSET, is_noise);

    struct stretch stretch = {0};
    uint8_t *out = output->data;
    for (size_t at = 0; at < input->size; at += CODEC_BLOCK_SIZE) {
        if (output->go_on && !output->go_on(output->context, err))
            return false;
        const uint8_t *data = input->data + at;
        size_t size = LESSER(input->size - at, CODEC_BLOCK_SIZE), packed = 0;
        out += CODEC_GAP;
        *out++ = 'C';
        *out++ = 'K';
        if (is_noise[(input->history + at) / CODEC_BLOCK_SIZE]) {
            stretch.text = NULL;
        } else {
            if (!stretch.text) {
                stretch = stretch_from(input, is_noise, input->history + at);
                start_stretch(mszip, &stretch);
            }
            packed = deflate_block(mszip, stretch.text, (size_t)(data - stretch.text), size, out);
        }
        if (!packed)
            packed = store_block(data, size, out);
        out += packed;
        output->block_sizes[at / CODEC_BLOCK_SIZE] = (uint16_t)(SIGNATURE_SIZE + packed);
    }
    return true;
}
