/* Prefix codes, and what symbols cost. No float is ever rounded, so all machines agree. */
#ifndef CODEC_HUFFMAN_H
#define CODEC_HUFFMAN_H

#include "base/cpu.h"

#include <stddef.h>
#include <stdint.h>

enum { HUFFMAN_MAX_SYMBOLS = 1024, HUFFMAN_MAX_BITS = 16 };

/* Parsers count in sixteenths of a bit. */
enum { PRICE_OF_BIT = 16 };

static inline unsigned floor_log2(uint32_t value)
{
    return 31 ^ (unsigned)__builtin_clz(value);
}

/*
 * The logarithm of a value from 1 to 2^24, with a straight line between whole numbers. A float
 * holds such a value exactly, so the result is the same everywhere, and vector instructions can
 * find it. For 0 the result means nothing.
 */
enum { ROUGH_LOG_BITS = 23 };

ALWAYS_INLINE uint32_t rough_log2(uint32_t value)
{
    enum { FLOAT_BIAS = 127 };
    const union {
        float number;
        uint32_t bits;
    } exact = {(float)(int32_t)value};
    return exact.bits - (FLOAT_BIAS << ROUGH_LOG_BITS);
}

/*
 * Code lengths of at most `limit` bits, for counts below 2^22. The code is always complete and has
 * two symbols or more, since some decoders refuse any other.
 */
void huffman_lengths(const uint32_t *counts, size_t symbols, unsigned limit, uint8_t *lengths);

/* The canonical codes, first bit highest. */
void huffman_codes(const uint8_t *lengths, size_t symbols, uint16_t *codes);

/* The bits that the counted symbols take with these lengths. */
uint32_t huffman_size(const uint32_t *counts, const uint8_t *lengths, size_t symbols);

/* The same, estimated without building a code, plus `header_bits` for each symbol in use. */
uint32_t huffman_estimate(enum cpu_kind cpu, const uint32_t *counts, size_t symbols,
                          unsigned header_bits);

/* What each symbol is likely to cost in data like that counted, up to `limit` bits. */
void huffman_prices(const uint32_t *counts, size_t symbols, unsigned limit, uint16_t *prices);

#endif
