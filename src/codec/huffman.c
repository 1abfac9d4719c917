#include "codec/huffman.h"

#include "base/mem.h"

#include <string.h>

/* A leaf is its count above its symbol. */
enum { SYMBOL_BITS = 10, SYMBOL_MASK = HUFFMAN_MAX_SYMBOLS - 1, DIGIT_BITS = 6 };
enum { DIGITS = 1 << DIGIT_BITS, LOG_BITS = 16 };

/* A radix sort by count. Returns whichever of the two arrays holds the result. */
static uint32_t *sort_leaves(uint32_t *leaves, uint32_t *spare, size_t count)
{
    uint32_t all = 0;
    for (size_t i = 0; i < count; i++)
        all |= leaves[i];
    for (unsigned shift = SYMBOL_BITS; shift < 32 && all >> shift; shift += DIGIT_BITS) {
        /* Each half has tallies of its own, so that its leaves do not wait for the other's. */
        uint32_t low[DIGITS] = {0}, high[DIGITS] = {0};
        const size_t half = count / 2;
        for (size_t i = 0; i < half; i++) {
            uint32_t a = leaves[i], b = leaves[half + i];
            low[(a >> shift) % DIGITS]++;
            high[(b >> shift) % DIGITS]++;
        }
        high[(leaves[count - 1] >> shift) % DIGITS] += count % 2;
        for (uint32_t digit = 0, start = 0; digit < DIGITS; digit++) {
            uint32_t in_low = low[digit], in_high = high[digit];
            low[digit] = start;
            high[digit] = start + in_low;
            start += in_low + in_high;
        }
        for (size_t i = 0; i < half; i++) {
            uint32_t a = leaves[i], b = leaves[half + i];
            uint32_t to_a = low[(a >> shift) % DIGITS]++, to_b = high[(b >> shift) % DIGITS]++;
            KEEP_LOADS_ABOVE();
            spare[to_a] = a;
            spare[to_b] = b;
        }
        if (count % 2)
            spare[high[(leaves[count - 1] >> shift) % DIGITS]] = leaves[count - 1];
        uint32_t *sorted = spare;
        spare = leaves;
        leaves = sorted;
    }
    return leaves;
}

/* Huffman's merging. Inner nodes arise in order of weight, so two queues replace a heap. */
static void count_depths(const uint32_t *leaves, size_t count, unsigned limit, unsigned *at_depth)
{
    uint32_t weights[HUFFMAN_MAX_SYMBOLS];
    uint16_t parents[HUFFMAN_MAX_SYMBOLS];
    size_t leaf = 0, node = 0;
    for (size_t made = 0; made < count - 1; made++) {
        uint32_t sum = 0;
        weights[made] = UINT32_MAX;
        for (int child = 0; child < 2; child++) {
            uint32_t of_leaf = leaf < count ? leaves[leaf] >> SYMBOL_BITS : UINT32_MAX;
            bool takes_leaf = of_leaf <= weights[node];
            sum += LESSER(of_leaf, weights[node]);
            parents[node] = (uint16_t)made;
            leaf += takes_leaf;
            node += !takes_leaf;
        }
        weights[made] = sum;
    }

    /* From the root down, each inner node turns a leaf into two: a higher one at the limit. */
    uint32_t *depths = weights;
    depths[count - 2] = 0;
    at_depth[1] = 2;
    for (size_t i = count - 2; i-- > 0;) {
        depths[i] = depths[parents[i]] + 1;
        unsigned depth = LESSER(depths[i], limit - 1);
        while (!at_depth[depth])
            depth--;
        at_depth[depth]--;
        at_depth[depth + 1] += 2;
    }
}

void huffman_lengths(const uint32_t *counts, size_t symbols, unsigned limit, uint8_t *lengths)
{
    uint32_t leaves[HUFFMAN_MAX_SYMBOLS], spare[HUFFMAN_MAX_SYMBOLS];
    size_t used = 0;
    for (size_t i = 0; i < symbols; i++) {
        leaves[used] = counts[i] << SYMBOL_BITS | (uint32_t)i;
        used += counts[i] != 0;
    }
    memset(lengths, 0, symbols);
    if (used < 2) {
        size_t only = used ? leaves[0] & SYMBOL_MASK : 0;
        lengths[only] = lengths[only ? 0 : 1] = 1;
        return;
    }

    const uint32_t *leaf = sort_leaves(leaves, spare, used);
    unsigned at_depth[HUFFMAN_MAX_BITS + 1] = {0};
    count_depths(leaf, used, limit, at_depth);
    for (size_t i = 0, depth = limit; i < used; i++) {
        while (!at_depth[depth])
            depth--;
        at_depth[depth]--;
        lengths[leaf[i] & SYMBOL_MASK] = (uint8_t)depth;
    }
}

void huffman_codes(const uint8_t *lengths, size_t symbols, uint16_t *codes)
{
    unsigned counts[HUFFMAN_MAX_BITS + 1] = {0}, next[HUFFMAN_MAX_BITS + 1] = {0};
    for (size_t i = 0; i < symbols; i++)
        counts[lengths[i]]++;
    for (size_t bits = 2; bits <= HUFFMAN_MAX_BITS; bits++)
        next[bits] = (next[bits - 1] + counts[bits - 1]) * 2;
    for (size_t i = 0; i < symbols; i++)
        codes[i] = lengths[i] ? (uint16_t)next[lengths[i]]++ : 0;
}

uint32_t huffman_size(const uint32_t *counts, const uint8_t *lengths, size_t symbols)
{
    uint32_t bits = 0;
    for (size_t i = 0; i < symbols; i++)
        bits += counts[i] * lengths[i];
    return bits;
}

/* With LOG_BITS of fraction. log2(1 + f) is within 0.001 of f + f (1 - f) (0.4229 - 0.1563 f). */
ALWAYS_INLINE uint32_t fine_log2(uint32_t value)
{
    uint32_t rough = rough_log2(value) >> (ROUGH_LOG_BITS - LOG_BITS);
    uint32_t f = rough & 0xFFFF;
    uint32_t bow = (f * (0x10000 - f) >> LOG_BITS) * (27715 - (10243 * f >> LOG_BITS));
    return rough + (bow >> LOG_BITS);
}

struct tally {
    uint64_t saved;
    uint32_t total, used;
};

ALWAYS_INLINE void tally_counts(struct tally *tally, const uint32_t *counts, size_t symbols)
{
    for (size_t i = 0; i < symbols; i++) {
        tally->total += counts[i];
        tally->used += counts[i] != 0;
        tally->saved += (uint64_t)counts[i] * fine_log2(counts[i]);
    }
}

ALWAYS_INLINE uint32_t estimate(const uint32_t *counts, size_t symbols, unsigned header_bits)
{
    /* Compilers turn a loop into vector instructions if they can see that none are left over. */
    size_t most = symbols & ~(size_t)7;
    struct tally tally = {0};
    tally_counts(&tally, counts, most);
    tally_counts(&tally, counts + most, symbols - most);
    uint64_t entropy = ((uint64_t)tally.total * fine_log2(tally.total) - tally.saved) >> LOG_BITS;
    return GREATER((uint32_t)entropy, tally.total) + tally.used * header_bits;
}

WITH_AVX2 static uint32_t estimate_avx2(const uint32_t *counts, size_t symbols,
                                        unsigned header_bits)
{
    return estimate(counts, symbols, header_bits);
}

uint32_t huffman_estimate(enum cpu_kind cpu, const uint32_t *counts, size_t symbols,
                          unsigned header_bits)
{
    return cpu == CPU_AVX2 ? estimate_avx2(counts, symbols, header_bits)
                           : estimate(counts, symbols, header_bits);
}

void huffman_prices(const uint32_t *counts, size_t symbols, unsigned limit, uint16_t *prices)
{
    /* Each symbol counts a half more than was seen, so that an unseen one stays within reach. */
    uint32_t total = (uint32_t)symbols;
    for (size_t i = 0; i < symbols; i++)
        total += 2 * counts[i];
    uint32_t whole = fine_log2(total);
    for (size_t i = 0; i < symbols; i++) {
        uint32_t price = (whole - fine_log2(2 * counts[i] + 1)) * PRICE_OF_BIT >> LOG_BITS;
        prices[i] = (uint16_t)LESSER(GREATER(price, PRICE_OF_BIT), limit * PRICE_OF_BIT);
    }
}
