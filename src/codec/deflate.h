/* What the MSZIP parsers and the writer share: deflate's alphabets (RFC 1951), and tokens. */
#ifndef CODEC_DEFLATE_H
#define CODEC_DEFLATE_H

#include "codec/codec.h"
#include "codec/huffman.h"

enum {
    DEFLATE_MAX_OFFSET = 32768,
    DEFLATE_MIN_LENGTH = 3,
    DEFLATE_MAX_LENGTH = 258,
    DEFLATE_LITERALS = 256,
    DEFLATE_END_SYMBOL = DEFLATE_LITERALS,
    DEFLATE_MAIN_SYMBOLS = 286,
    DEFLATE_SLOTS = 30,
};

/*
 * A token has three fields, from the lowest: the head, which is a literal or else a length plus
 * TOKEN_LENGTH_BIAS; the offset's slot, or TOKEN_NO_SLOT; and the offset less one. So literals
 * and matches are counted and written by the same steps, with no branch to mispredict.
 */
enum {
    TOKEN_HEADS = 512,
    TOKEN_LENGTH_BIAS = DEFLATE_LITERALS - DEFLATE_MIN_LENGTH,
    TOKEN_SLOT_SHIFT = 9,
    TOKEN_SLOTS = 32,
    TOKEN_NO_SLOT = TOKEN_SLOTS - 1,
    TOKEN_OFFSET_SHIFT = 14,
};

/* Two zeros pad each array to a multiple of 8, so that compilers vectorize the loops over it. */
struct deflate_counts {
    uint32_t main[DEFLATE_MAIN_SYMBOLS + 2], slots[DEFLATE_SLOTS + 2];
};

static inline unsigned deflate_slot_bits(unsigned slot)
{
    return slot < 2 ? 0 : slot / 2 - 1;
}

/* The least offset of a slot, less one. */
static inline uint32_t deflate_slot_base(unsigned slot)
{
    return slot < 2 ? slot : (2 + slot % 2) << deflate_slot_bits(slot);
}

static inline unsigned deflate_slot(uint32_t offset)
{
    unsigned bits = floor_log2((offset - 1) | 2) - 1;
    return 2 * bits + ((offset - 1) >> bits);
}

static inline unsigned deflate_length_bits(unsigned symbol)
{
    return symbol < 265 || symbol == DEFLATE_MAIN_SYMBOLS - 1 ? 0 : (symbol - 261) / 4;
}

static inline unsigned deflate_length_symbol(unsigned length)
{
    unsigned rest = length - DEFLATE_MIN_LENGTH, bits = floor_log2(rest | 4) - 2;
    return DEFLATE_END_SYMBOL + 1 + 4 * bits + (rest >> bits) + (length == DEFLATE_MAX_LENGTH);
}

static inline uint32_t literal_token(uint8_t byte)
{
    return (uint32_t)TOKEN_NO_SLOT << TOKEN_SLOT_SHIFT | byte;
}

static inline uint32_t match_token(uint32_t offset, unsigned length)
{
    return (offset - 1) << TOKEN_OFFSET_SHIFT | deflate_slot(offset) << TOKEN_SLOT_SHIFT |
           (length + TOKEN_LENGTH_BIAS);
}

static inline unsigned token_slot(uint32_t token)
{
    return (token >> TOKEN_SLOT_SHIFT) % TOKEN_SLOTS;
}

static inline unsigned token_length(uint32_t token)
{
    return token_slot(token) == TOKEN_NO_SLOT ? 1 : token % TOKEN_HEADS - TOKEN_LENGTH_BIAS;
}

#endif
