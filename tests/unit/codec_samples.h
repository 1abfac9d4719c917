/* Seeded data of the kinds that encoders treat differently. */
#ifndef TESTS_CODEC_SAMPLES_H
#define TESTS_CODEC_SAMPLES_H

#include "base/bytes.h"
#include "base/mem.h"
#include "codec/lzx_format.h"

static inline uint32_t draw(uint64_t *seed, uint64_t below)
{
    *seed = *seed * 6364136223846793005U + 1442695040888963407U;
    return (uint32_t)((*seed >> 32) * below >> 32);
}

static inline void fill_noise(uint64_t *seed, uint8_t *data, size_t size)
{
    for (size_t i = 0; i < size; i++)
        data[i] = (uint8_t)draw(seed, 256);
}

/* Words from a small vocabulary, some much commoner than others. */
static inline void fill_prose(uint64_t *seed, uint8_t *data, size_t size)
{
    for (size_t at = 0; at < size;) {
        uint64_t word = draw(seed, draw(seed, 2000) + 1);
        for (size_t left = 2 + draw(&word, 9); left && at < size; left--)
            data[at++] = left == 1 ? ' ' : (uint8_t)('a' + draw(&word, 26));
    }
}

/* Each eight values half as likely as those before, for codes that reach their length limit. */
static inline void fill_skewed(uint64_t *seed, uint8_t *data, size_t size)
{
    for (size_t i = 0; i < size; i++) {
        uint32_t bits = draw(seed, 1U << 27);
        data[i] = (uint8_t)((uint32_t)__builtin_ctz(bits / 8 | 1U << 24) * 8 + bits % 8);
    }
}

/* Call opcodes, with targets on both sides of each bound of LZX's translation. */
static inline void fill_calls(uint64_t *seed, uint8_t *folder, size_t from, size_t size)
{
    memset(folder + from, 0xE8, size);
    for (size_t at = from; at + 5 <= from + size; at += 1 + draw(seed, 12)) {
        uint32_t place = (uint32_t)at,
                 bounds[] = {0, -place, LZX_E8_SIZE, LZX_E8_SIZE - place, 1U << 31};
        folder[at] = 0xE8;
        uint32_t bound = bounds[draw(seed, COUNT_OF(bounds))];
        store_le32(folder + at + 1, bound + draw(seed, 3) - 1);
    }
}

/* Copies from three offsets by turns, with a few bytes between: work for repeated offsets. */
static inline void fill_copies(uint64_t *seed, uint8_t *folder, size_t from, size_t size)
{
    size_t offsets[3];
    for (size_t i = 0; i < COUNT_OF(offsets); i++) {
        size_t any = 8 + draw(seed, from + 1), edges[] = {8, 32768, 2 << 20, 8 + any % 300, any};
        offsets[i] = edges[draw(seed, COUNT_OF(edges))] + 2;
        offsets[i] -= draw(seed, 10);
    }
    for (size_t at = from, offset = offsets[0]; at < from + size; at++) {
        bool breaks = draw(seed, 40) == 0;
        offset = breaks ? offsets[draw(seed, COUNT_OF(offsets))] : offset;
        folder[at] = breaks || offset > at ? (uint8_t)draw(seed, 256) : folder[at - offset];
    }
}

static inline void fill_mix(uint64_t *seed, uint8_t *folder, size_t from, size_t to)
{
    for (size_t at = from, size; at < to; at += size) {
        size = 1 + draw(seed, draw(seed, 3) ? 3000 : 120000);
        size = LESSER(size, to - at);
        switch (draw(seed, 7)) {
        case 0:
            fill_noise(seed, folder + at, size);
            break;
        case 1:
            fill_prose(seed, folder + at, size);
            break;
        case 2:
            fill_skewed(seed, folder + at, size);
            break;
        case 3:
            fill_calls(seed, folder, at, size);
            break;
        case 4:
            memset(folder + at, (int)draw(seed, 256), size);
            break;
        default:
            fill_copies(seed, folder, at, size);
        }
    }
}

#endif
