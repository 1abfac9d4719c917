/*
 * A block is linked into its chains in one pass before it is parsed, and a search compares a fixed
 * number of places without a branch. Any place is safe to compare: its distance is taken modulo the
 * window, so a stale link costs a comparison and nothing else.
 */
#include "codec/deflate_lazy.h"

#include "codec/compare.h"

/* A search returns a length above a nearness, 32,768 less the offset: the greater, the better. */
enum { NEARNESS_BITS = 15, NEARNESS_MASK = DEFLATE_MAX_OFFSET - 1 };

enum {
    HASHED_BYTES = 8,
    FARTHEST_TRIPLE = 4096, /* three bytes from farther away are cheaper as literals */
    LEAST_FOUND = (DEFLATE_MIN_LENGTH << NEARNESS_BITS) + DEFLATE_MAX_OFFSET - FARTHEST_TRIPLE,
    BITS_A_BYTE = 4, /* roughly what one more byte in a match saves */
    BITS_TO_DEFER = 3,
};

struct effort {
    size_t chain_count;
    struct {
        unsigned prefix, depth;
    } chains[LAZY_CHAINS];
    unsigned defer_below; /* a shorter match may give way to one that starts a byte later */
};

static const struct effort fast = {1, {{5, 1}}, 0};
static const struct effort normal = {2, {{3, 1}, {5, 3}}, 16};

typedef unsigned comparer(const uint8_t *a, const uint8_t *b, unsigned limit);

void deflate_lazy_start(struct deflate_lazy *parser, bool is_fast, const uint8_t *text, size_t size)
{
    parser->text = text;
    parser->size = size;
    parser->is_fast = is_fast;
    parser->uses_avx2 = cpu_has_avx2();
    memset(parser->latest, 0, (is_fast ? fast : normal).chain_count * sizeof parser->latest[0]);
}

ALWAYS_INLINE void link_block(struct deflate_lazy *parser, const struct effort *effort, size_t from,
                              size_t size)
{
    const uint8_t *at = parser->text + from;
    size_t left = parser->size - from, start = (uint16_t)from;
    size_t hashable = left < HASHED_BYTES ? 0 : LESSER(size, left - HASHED_BYTES);
#pragma GCC unroll 4
    for (size_t place = start; place < start + hashable; place++) {
        uint8_t bytes[HASHED_BYTES];
        memcpy(bytes, at++, sizeof bytes);
#pragma GCC unroll 2
        for (size_t c = 0; c < effort->chain_count; c++) {
            size_t hash = hash_prefix(bytes, effort->chains[c].prefix, LAZY_HASH_BITS);
            parser->earlier[c][place] = parser->latest[c][hash];
            parser->latest[c][hash] = (uint16_t)place;
        }
    }
    for (size_t c = 0; c < effort->chain_count; c++)
        memset(parser->earlier[c] + start + hashable, 0, (size - hashable) * sizeof(uint16_t));
}

void deflate_lazy_learn(struct deflate_lazy *parser, size_t from, size_t size)
{
    if (parser->is_fast)
        link_block(parser, &fast, from, size);
    else
        link_block(parser, &normal, from, size);
}

ALWAYS_INLINE uint32_t search(const struct deflate_lazy *parser, const struct effort *effort,
                              comparer *equal_bytes, const uint8_t *text, size_t at, size_t end)
{
    unsigned width = (unsigned)LESSER(end - at, COMPARE_WIDTH);
    uint32_t best = 0;
#pragma GCC unroll 2
    for (size_t c = 0; c < effort->chain_count; c++) {
        size_t place = (uint16_t)at;
#pragma GCC unroll 4
        for (unsigned i = 0; i < effort->chains[c].depth; i++) {
            place = parser->earlier[c][place];
            size_t nearness = (place - at) & NEARNESS_MASK;
            const uint8_t *there = text + (at + nearness - DEFLATE_MAX_OFFSET);
            uint32_t found =
                equal_bytes(text + at, there, width) << NEARNESS_BITS | (uint32_t)nearness;
            best = GREATER(best, found);
        }
    }
    return best;
}

ALWAYS_INLINE unsigned length_of(uint32_t found)
{
    return found >> NEARNESS_BITS;
}

ALWAYS_INLINE uint32_t offset_of(uint32_t found)
{
    return DEFLATE_MAX_OFFSET - (found & NEARNESS_MASK);
}

ALWAYS_INLINE int bits_saved(uint32_t found)
{
    return (int)length_of(found) * BITS_A_BYTE - (int)floor_log2(offset_of(found));
}

ALWAYS_INLINE size_t parse_block(const struct deflate_lazy *parser, const struct effort *effort,
                                 comparer *equal_bytes, size_t at, size_t end, uint32_t *tokens)
{
    const uint8_t *text = parser->text;
    uint32_t *token = tokens;
    if (at == 0)
        *token++ = literal_token(text[at++]);
    while (at < end) {
        uint32_t found = search(parser, effort, equal_bytes, text, at, end);
        if (found < LEAST_FOUND) {
            *token++ = literal_token(text[at++]);
            continue;
        }
        while (length_of(found) < effort->defer_below) {
            uint32_t next = search(parser, effort, equal_bytes, text, at + 1, end);
            if (bits_saved(next) < bits_saved(found) + BITS_TO_DEFER ||
                length_of(next) <= DEFLATE_MIN_LENGTH)
                break;
            *token++ = literal_token(text[at++]);
            found = next;
        }
        unsigned length = length_of(found);
        if (length == COMPARE_WIDTH)
            length = compare_on(text + at, text + at - offset_of(found), length,
                                (unsigned)LESSER(end - at, DEFLATE_MAX_LENGTH));
        *token++ = match_token(offset_of(found), length);
        at += length;
    }
    return (size_t)(token - tokens);
}

#ifdef WITH_AVX2
WITH_AVX2 static size_t parse_with_avx2(const struct deflate_lazy *parser, size_t from, size_t end,
                                        uint32_t *tokens)
{
    return parser->is_fast ? parse_block(parser, &fast, compare_avx2, from, end, tokens)
                           : parse_block(parser, &normal, compare_avx2, from, end, tokens);
}
#endif

size_t deflate_lazy_parse(struct deflate_lazy *parser, size_t from, size_t size, uint32_t *tokens)
{
    deflate_lazy_learn(parser, from, size);
#ifdef WITH_AVX2
    if (parser->uses_avx2)
        return parse_with_avx2(parser, from, from + size, tokens);
#endif
    return parser->is_fast ? parse_block(parser, &fast, compare, from, from + size, tokens)
                           : parse_block(parser, &normal, compare, from, from + size, tokens);
}
