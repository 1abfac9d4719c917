/*
 * LZX as cabinets hold it. A frame is what one cabinet block expands to; an
 * LZX block is what one set of codes covers. Where Microsoft's document and the decoders in use
 * differ, the comments here and in lzx_write.c state what the decoders do.
 */
#ifndef CODEC_LZX_FORMAT_H
#define CODEC_LZX_FORMAT_H

#include "codec/finder.h"
#include "codec/huffman.h"

enum {
    LZX_LARGEST_WINDOW = 1 << CODEC_MOST_WINDOW_BITS,
    LZX_MIN_LENGTH = 2,
    LZX_MAX_LENGTH = 257,
    LZX_REPEATS = 3,
    LZX_OFFSET_BIAS = LZX_REPEATS - 1, /* coded offsets 0 to 2 name the repeated ones */
    LZX_SLOTS = 50,                    /* with the largest window; the document says 42 */
    LZX_WIDE_SLOT = 36,                /* from here on, each has the most extra bits */
    LZX_MAX_EXTRA_BITS = 17,
    LZX_ALIGNED_BITS = 3,
    LZX_ALIGNED_SLOT = 8, /* the first with three extra bits */
    LZX_LITERALS = 256,
    LZX_HEADS = 8, /* lengths in a main symbol; the last calls for a length symbol */
    LZX_LONG_LENGTH = LZX_MIN_LENGTH + LZX_HEADS - 1,
    LZX_MAIN_SYMBOLS = LZX_LITERALS + LZX_SLOTS * LZX_HEADS,
    LZX_LENGTH_SYMBOLS = LZX_MAX_LENGTH - LZX_LONG_LENGTH + 1,
    LZX_ALIGNED_SYMBOLS = 1 << LZX_ALIGNED_BITS,
};

/*
 * The size for call translation. Microsoft's tools write 12,000,000, but only with a multiple of
 * 2^24 do all decoders treat the end of a frame alike; cab/cabset_readings.c gives the reason.
 */
enum { LZX_E8_SIZE = 1 << 24 };

/* The latest offsets. 0 stands for one that an earlier chunk left, which is unknown here. */
struct lzx_repeats {
    uint32_t offsets[LZX_REPEATS];
};

struct lzx_counts {
    uint32_t main[LZX_MAIN_SYMBOLS], length[LZX_LENGTH_SYMBOLS], aligned[LZX_ALIGNED_SYMBOLS];
    uint32_t extra_bits; /* with the aligned ones */
};

/* A parsed frame. A token is match_of(coded offset, length), or match_of(byte, 1). */
struct lzx_frame {
    const uint8_t *data;
    size_t size, history; /* the second lies before the data */
    uint32_t *tokens;
    size_t token_count;
    struct lzx_counts counts;
    struct lzx_repeats repeats; /* after it */
};

static inline unsigned lzx_slot(uint32_t coded)
{
    unsigned log = floor_log2(coded | 2);
    unsigned narrow = 2 * (log - 1) + (coded >> (log - 1));
    return narrow < LZX_WIDE_SLOT ? narrow : LZX_WIDE_SLOT - 2 + (coded >> LZX_MAX_EXTRA_BITS);
}

static inline uint32_t lzx_max_offset(unsigned window_bits)
{
    return (UINT32_C(1) << window_bits) - 4;
}

/* A stream has code lengths only for the slots that its window can need. */
static inline unsigned lzx_slots(unsigned window_bits)
{
    return lzx_slot(lzx_max_offset(window_bits) + LZX_OFFSET_BIAS) + 1;
}

static inline unsigned lzx_extra_bits(unsigned slot)
{
    return slot < 2 ? 0 : slot < LZX_WIDE_SLOT ? slot / 2 - 1 : LZX_MAX_EXTRA_BITS;
}

static inline unsigned lzx_main_symbol(unsigned slot, unsigned length)
{
    unsigned head = (length < LZX_LONG_LENGTH ? length : LZX_LONG_LENGTH) - LZX_MIN_LENGTH;
    return LZX_LITERALS + slot * LZX_HEADS + head;
}

static inline void lzx_counts_add(struct lzx_counts *sum, const struct lzx_counts *more)
{
    for (size_t i = 0; i < LZX_MAIN_SYMBOLS; i++)
        sum->main[i] += more->main[i];
    for (size_t i = 0; i < LZX_LENGTH_SYMBOLS; i++)
        sum->length[i] += more->length[i];
    for (size_t i = 0; i < LZX_ALIGNED_SYMBOLS; i++)
        sum->aligned[i] += more->aligned[i];
    sum->extra_bits += more->extra_bits;
}

#endif
