#include "codec/noise.h"

#include "base/bytes.h"

#include <string.h>

enum {
    SAMPLE_RUN = 16,
    SAMPLE_STRIDE = 127, /* prime, so that records of a round size are seen from every side */
    SAMPLE_RUNS = 256,
    SAMPLE_MEAN = SAMPLE_RUN * SAMPLE_RUNS / 256,
    /* Chi-squared of random bytes is 255, give or take 23. */
    EVEN_LIMIT = 340 * SAMPLE_MEAN,
    COUNT_LIMIT = 3 * SAMPLE_MEAN, /* ends the sampling of ordinary data early */
    ANCHOR_BYTE = 0xA7,
    ANCHOR_SIZE = sizeof(uint64_t),
};

static bool is_evenly_spread(const uint8_t *block)
{
    int counts[256] = {0};
    for (size_t run = 0; run < SAMPLE_RUNS; run++)
        for (size_t i = 0; i < SAMPLE_RUN; i++)
            if (++counts[block[run * SAMPLE_STRIDE + i]] > COUNT_LIMIT)
                return false;

    int spread = 0;
    for (size_t i = 0; i < 256; i++)
        spread += (counts[i] - SAMPLE_MEAN) * (counts[i] - SAMPLE_MEAN);
    return spread < EVEN_LIMIT;
}

static size_t anchor_slot(const uint8_t *anchor)
{
    return (size_t)(load_le64(anchor) * UINT64_C(0x9E3779B97F4A7C15) >> (64 - NOISE_SLOT_BITS));
}

/*
 * A repeat has its anchor bytes in the same places as its source, so comparing what follows those
 * finds it whatever the distance.
 */
static void find_repeats(struct noise_probe *probe, const uint8_t *text, size_t size, size_t window,
                         bool *is_noise)
{
    memset(probe, 0, sizeof *probe);
    const uint8_t *end = text + size - ANCHOR_SIZE;
    for (const uint8_t *at = text; (at = memchr(at, ANCHOR_BYTE, (size_t)(end - at))); at++) {
        uint32_t *slot = &probe->anchors[anchor_slot(at)];
        size_t here = (size_t)(at - text), there = *slot;
        *slot = (uint32_t)here;
        if (here != there && here - there <= window && !memcmp(at, text + there, ANCHOR_SIZE))
            is_noise[here / CODEC_BLOCK_SIZE] = is_noise[there / CODEC_BLOCK_SIZE] = false;
    }
}

void noise_find(struct noise_probe *probe, const struct codec_input *input, size_t window,
                bool *is_noise)
{
    const uint8_t *text = input->data - input->history;
    size_t size = input->history + input->size;
    bool any = false;
    for (size_t at = 0; at < size; at += CODEC_BLOCK_SIZE) {
        bool is_even = size - at >= CODEC_BLOCK_SIZE && is_evenly_spread(text + at);
        is_noise[at / CODEC_BLOCK_SIZE] = is_even;
        any |= is_even;
    }
    if (any)
        find_repeats(probe, text, size, window, is_noise);
}
