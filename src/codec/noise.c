#include "codec/noise.h"

#include "base/bytes.h"
#include "base/mem.h"

enum {
    SAMPLE_RUN = 16,
    SAMPLE_STRIDE = 127, /* prime, so that records of a round size are seen from every side */
    SAMPLE_RUNS = 256,
    SAMPLE_MEAN = SAMPLE_RUN * SAMPLE_RUNS / 256,
    /* Chi-squared of random bytes is 255, give or take 23. */
    EVEN_LIMIT = 340 * SAMPLE_MEAN,
    ANCHOR_BYTE = 0xA7,
    ANCHOR_SIZE = 8,
};

static bool is_evenly_spread(const uint8_t *block)
{
    int counts[256] = {0};
    for (size_t run = 0; run < SAMPLE_RUNS; run++)
        for (size_t i = 0; i < SAMPLE_RUN; i++)
            counts[block[run * SAMPLE_STRIDE + i]]++;

    int spread = 0;
    for (size_t i = 0; i < 256; i++)
        spread += (counts[i] - SAMPLE_MEAN) * (counts[i] - SAMPLE_MEAN);
    return spread < EVEN_LIMIT;
}

/*
 * A repeat has its anchor bytes in the same places as its source, so comparing what follows those
 * finds it whatever the distance. `start` counts from the beginning of the history.
 */
static void find_repeats(struct noise_probe *probe, const struct codec_input *input, size_t start,
                         size_t window, bool *is_noise)
{
    const uint8_t *base = input->data - input->history;
    const uint8_t *end = base + start + CODEC_BLOCK_SIZE - ANCHOR_SIZE;
    for (const uint8_t *at = base + start; (at = memchr(at, ANCHOR_BYTE, (size_t)(end - at)));
         at++) {
        uint64_t text = load_le64(at);
        uint32_t *slot = &probe->anchors[text * 0x9E3779B97F4A7C15u >> (64 - NOISE_SLOT_BITS)];
        size_t here = (size_t)(at - base), there = *slot;
        *slot = (uint32_t)here;
        if (here < input->history || here == there || here - there > window ||
            load_le64(base + there) != text)
            continue;
        is_noise[(here - input->history) / CODEC_BLOCK_SIZE] = false;
        if (there >= input->history)
            is_noise[(there - input->history) / CODEC_BLOCK_SIZE] = false;
    }
}

void noise_find(struct noise_probe *probe, const struct codec_input *input, size_t window,
                bool *is_noise)
{
    size_t whole = input->size / CODEC_BLOCK_SIZE;
    bool any = false;
    for (size_t i = 0; i < whole; i++) {
        is_noise[i] = is_evenly_spread(input->data + i * CODEC_BLOCK_SIZE);
        any |= is_noise[i];
    }
    if (input->size % CODEC_BLOCK_SIZE)
        is_noise[whole] = false;
    if (!any)
        return;

    memset(probe, 0, sizeof *probe);
    for (size_t at = 0; at < input->history + whole * CODEC_BLOCK_SIZE; at += CODEC_BLOCK_SIZE)
        find_repeats(probe, input, at, window, is_noise);
}
