#include "codec/codec.h"

#include "base/mem.h"
#include "codec/lzx.h"
#include "codec/mszip.h"

#include <string.h>
#include <zlib.h>

/* Raise one with any change that alters a level's output, or old blocks would be reused. */
static const uint8_t revisions[LEVEL_COUNT] = {
    [LEVEL_NONE] = 4, [LEVEL_FAST] = 6, [LEVEL_DEFAULT] = 7,  [LEVEL_BEST] = 6,
    [LEVEL_ZLIB] = 4, [LEVEL_LZX] = 6,  [LEVEL_LZX_BEST] = 6,
};

/* With neither encoder, blocks are stored. */
struct codec {
    struct mszip *mszip;
    struct lzx *lzx;
};

struct codec_traits codec_traits_for(struct codec_settings settings)
{
    const enum level level = settings.level;
    if (level == LEVEL_LZX || level == LEVEL_LZX_BEST)
        return lzx_traits(settings.window_bits ? settings.window_bits : CODEC_MOST_WINDOW_BITS);
    struct codec_traits traits = mszip_traits(level);
    if (level == LEVEL_NONE) {
        traits.method = CODEC_STORED;
        traits.history_size = 0;
    }
    return traits;
}

struct codec_traits codec_traits(enum level level)
{
    return codec_traits_for((struct codec_settings){.level = level});
}

struct codec *codec_new_on(enum cpu_kind cpu, struct codec_settings settings, struct error *err)
{
    struct codec *codec = mem_new(1, sizeof *codec, err);
    struct codec_traits traits = codec_traits_for(settings);
    if (!codec || traits.method == CODEC_STORED)
        return codec;
    if (traits.method == CODEC_LZX)
        codec->lzx = lzx_new(cpu, settings.level, traits.window_bits, err);
    else
        codec->mszip = mszip_new(cpu, settings.level, err);
    if (codec->lzx || codec->mszip)
        return codec;
    free(codec);
    return NULL;
}

struct codec *codec_new_for(struct codec_settings settings, struct error *err)
{
    return codec_new_on(cpu_kind(), settings, err);
}

struct codec *codec_new(enum level level, struct error *err)
{
    return codec_new_for((struct codec_settings){.level = level}, err);
}

void codec_free(struct codec *codec)
{
    if (!codec)
        return;
    mszip_free(codec->mszip);
    lzx_free(codec->lzx);
    free(codec);
}

static void store(const struct codec_input *input, const struct codec_output *output)
{
    uint8_t *out = output->data;
    for (size_t at = 0; at < input->size; at += CODEC_BLOCK_SIZE) {
        size_t size = LESSER(input->size - at, CODEC_BLOCK_SIZE);
        memcpy(out + CODEC_GAP, input->data + at, size);
        out += CODEC_GAP + size;
        output->block_sizes[at / CODEC_BLOCK_SIZE] = (uint16_t)size;
    }
}

bool codec_encode(struct codec *codec, const struct codec_input *input,
                  const struct codec_output *output, struct error *err)
{
    if (codec->mszip)
        return mszip_encode(codec->mszip, input, output, err);
    if (codec->lzx)
        return lzx_encode(codec->lzx, input, output, err);
    store(input, output);
    return true;
}

struct hash codec_fingerprint_for(struct codec_settings settings)
{
    struct codec_traits traits = codec_traits_for(settings);
    const uint8_t key[] = {revisions[settings.level], (uint8_t)settings.level,
                           (uint8_t)traits.window_bits};
    const char *library = settings.level == LEVEL_ZLIB ? zlibVersion() : "";
    return hash_pair(hash_of(key, traits.method == CODEC_LZX ? sizeof key : sizeof key - 1),
                     hash_of(library, strlen(library)));
}
