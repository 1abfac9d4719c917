#include "codec/codec.h"

#include "base/bytes.h"
#include "base/mem.h"
#include "codec/lzx.h"
#include "codec/noise.h"
#include "codec/recut.h"

#include <libdeflate.h>
#define ZLIB_CONST
#include <zlib.h>

enum { KIB = 1024, MIB = 1024 * KIB, CHUNK_BLOCKS = MIB / CODEC_BLOCK_SIZE, REVISION = 1 };
enum { BLOCK_ROOM = CODEC_BLOCK_SIZE + 64, STREAM_ROOM = MIB + 64 * KIB };

struct codec {
    enum level level;
    struct libdeflate_compressor *deflater;
    struct lzx *lzx;
    z_stream zlib;
    struct noise_probe probe;
    struct recut recut;
    uint8_t stream[STREAM_ROOM + RECUT_SLACK];
};

struct codec_traits codec_traits(enum level level)
{
    if (level >= LEVEL_LZX)
        return lzx_traits();
    return (struct codec_traits){
        .method = level == LEVEL_NONE ? CODEC_STORED : CODEC_MSZIP,
        .chunk_size = MIB,
        .output_size = (size_t)CHUNK_BLOCKS * BLOCK_ROOM,
        .folder_size = level == LEVEL_BEST ? 8 * MIB : 512 * KIB,
    };
}

struct codec *codec_new(enum level level, struct error *err)
{
    struct codec *codec = mem_new(1, sizeof *codec, err);
    if (!codec)
        return NULL;
    codec->level = level;
    bool ok = true;
    if (level >= LEVEL_LZX) {
        codec->lzx = lzx_new(level, err);
        ok = codec->lzx != NULL;
    } else if (level == LEVEL_ZLIB) {
        ok = deflateInit2(&codec->zlib, 6, Z_DEFLATED, -15, 8, Z_DEFAULT_STRATEGY) == Z_OK;
    } else if (level != LEVEL_NONE) {
        int effort = level == LEVEL_FAST ? 1 : level == LEVEL_BEST ? 10 : 5;
        codec->deflater = libdeflate_alloc_compressor(effort);
        ok = codec->deflater != NULL;
    }
    if (ok)
        return codec;
    free(codec);
    error_set_memory(err);
    return NULL;
}

void codec_free(struct codec *codec)
{
    if (!codec)
        return;
    lzx_free(codec->lzx);
    libdeflate_free_compressor(codec->deflater);
    if (codec->level == LEVEL_ZLIB)
        deflateEnd(&codec->zlib);
    free(codec);
}

static uint16_t zlib_block(z_stream *zlib, const uint8_t *data, size_t size, bool has_history,
                           uint8_t *out)
{
    deflateReset(zlib);
    if (has_history)
        deflateSetDictionary(zlib, data - CODEC_BLOCK_SIZE, CODEC_BLOCK_SIZE);
    zlib->next_in = data;
    zlib->avail_in = (uInt)size;
    zlib->next_out = out + 2;
    zlib->avail_out = (uInt)size + 5;
    if (deflate(zlib, Z_FINISH) != Z_STREAM_END)
        return mszip_store(out, data, size);
    out[0] = 'C';
    out[1] = 'K';
    return (uint16_t)(zlib->next_out - out);
}

bool codec_encode(struct codec *codec, const struct codec_input *input,
                  const struct codec_output *output, struct error *err)
{
    if (codec->lzx)
        return lzx_encode(codec->lzx, input, output, err);
    size_t count = (input->size + CODEC_BLOCK_SIZE - 1) / CODEC_BLOCK_SIZE;
    bool is_noise[CHUNK_BLOCKS] = {0};
    if (codec->level != LEVEL_NONE)
        noise_find(&codec->probe, input, CODEC_BLOCK_SIZE, is_noise);

    uint8_t *out = output->data;
    for (size_t i = 0, end; i < count; i = end) {
        const uint8_t *data = input->data + i * CODEC_BLOCK_SIZE;
        for (end = i + 1; codec->deflater && end < count && !is_noise[i] && !is_noise[end];)
            end++;
        size_t size = LESSER(end * CODEC_BLOCK_SIZE, input->size) - i * CODEC_BLOCK_SIZE;
        if (codec->deflater && !is_noise[i]) {
            if (!libdeflate_deflate_compress(codec->deflater, data, size, codec->stream,
                                             STREAM_ROOM))
                return FAIL(err, "libdeflate overran its bound; use the level zlib");
            out = recut(&codec->recut, codec->stream, data, size, out, output->block_sizes + i);
            continue;
        }
        out += CODEC_GAP;
        if (codec->level == LEVEL_NONE) {
            memcpy(out, data, size);
            output->block_sizes[i] = (uint16_t)size;
        } else {
            output->block_sizes[i] = is_noise[i] ? mszip_store(out, data, size)
                                                 : zlib_block(&codec->zlib, data, size, i > 0, out);
        }
        out += output->block_sizes[i];
    }
    return true;
}

bool codec_fingerprint(enum level level, struct hash *fingerprint, struct error *err)
{
    (void)err;
    const uint8_t settings[] = {REVISION, (uint8_t)level};
    const char *library = level == LEVEL_ZLIB ? zlibVersion() : LIBDEFLATE_VERSION_STRING;
    *fingerprint = hash_pair(hash_of(settings, sizeof settings), hash_of(library, strlen(library)));
    return true;
}
