#include "codec/lzx_parse.h"

#include "codec/compare.h"

enum { PRICE_LIMIT = 12 };

/* For a pass that serves only to learn prices. */
enum { ROUGH_SLACK = 4 * PRICE_OF_BIT };

/* Found by trial: prices alone lead to slightly more matches than is best. */
enum { MATCH_BIAS = 3 };

/*
 * An arrival has three fields, from the lowest: a token; a tail, which is the length of a literal
 * and a match at the same offset that follow the token, or 0; and the price of the whole way.
 */
enum { TAIL_SHIFT = 31, TAILS = 512, PRICE_SHIFT = 40 };

ALWAYS_INLINE uint32_t token_of(uint64_t arrival)
{
    return (uint32_t)arrival % (UINT32_C(1) << TAIL_SHIFT);
}

ALWAYS_INLINE unsigned tail_of(uint64_t arrival)
{
    return (unsigned)(arrival >> TAIL_SHIFT) % TAILS;
}

void lzx_parser_start(struct lzx_parser *parser)
{
    parser->repeats = (struct lzx_repeats){{0}};
    parser->recent = (struct lzx_counts){0};
    parser->has_recent = false;
}

static void set_prices(struct lzx_parser *parser, const struct lzx_counts *counts)
{
    uint16_t main[LZX_MAIN_SYMBOLS], lengths[LZX_LENGTH_SYMBOLS];
    huffman_prices(counts->main, LZX_MAIN_SYMBOLS, PRICE_LIMIT, main);
    huffman_prices(counts->length, LZX_LENGTH_SYMBOLS, PRICE_LIMIT, lengths);
    huffman_prices(counts->aligned, LZX_ALIGNED_SYMBOLS, 7, parser->aligned_prices);
    memcpy(parser->literal_prices, main, sizeof parser->literal_prices);
    for (unsigned slot = 0; slot < LZX_SLOTS; slot++) {
        unsigned plain = lzx_extra_bits(slot) - (slot < LZX_ALIGNED_SLOT ? 0 : LZX_ALIGNED_BITS);
        uint16_t *prices = parser->match_prices[slot];
        for (unsigned length = LZX_MIN_LENGTH; length <= LZX_LONG_LENGTH; length++)
            prices[length] =
                (uint16_t)(main[lzx_main_symbol(slot, length)] + plain * PRICE_OF_BIT + MATCH_BIAS);
        uint16_t head = prices[LZX_LONG_LENGTH];
        for (unsigned i = 0; i < LZX_LENGTH_SYMBOLS; i++)
            prices[LZX_LONG_LENGTH + i] = (uint16_t)(head + lengths[i]);
    }
}

ALWAYS_INLINE struct lzx_repeats repeats_on_arrival(const struct lzx_parser *parser, size_t at)
{
    uint32_t token = token_of(parser->arrivals[at]);
    at -= tail_of(parser->arrivals[at]);
    const uint32_t *old = parser->repeats_at[at - match_length(token)].offsets;
    uint32_t coded = match_length(token) == 1 ? 0 : match_offset(token);

    /* A repeated offset swaps places with the first; a new one pushes the others down. */
    static const uint8_t second[] = {1, 0, 1, 0}, third[] = {2, 2, 0, 1};
    uint32_t kind = LESSER(coded, LZX_REPEATS), repeated = old[LESSER(coded, LZX_REPEATS - 1)];
    return (struct lzx_repeats){{coded < LZX_REPEATS ? repeated : coded - LZX_OFFSET_BIAS,
                                 old[second[kind]], old[third[kind]]}};
}

/* A position from which ways lead on. */
struct start {
    const uint8_t *here;
    size_t left; /* of the frame */
    uint64_t *arrival, price;
};

ALWAYS_INLINE struct start start_at(struct lzx_parser *parser, const struct lzx_frame *frame,
                                    size_t at)
{
    return (struct start){frame->data + at, frame->size - at, parser->arrivals + at,
                          parser->arrivals[at] >> PRICE_SHIFT};
}

ALWAYS_INLINE void arrive(uint64_t *arrival, uint64_t way)
{
    *arrival = LESSER(*arrival, way);
}

/*
 * Offers every length from `shortest` to `longest` to the positions that they lead to. Where the
 * match resumes after one byte, it offers that too: the cheapest way to that byte may have another
 * offset, and would hide it.
 */
ALWAYS_INLINE void offer(const struct lzx_parser *parser, comparer *equal_bytes, struct start start,
                         uint32_t offset, uint32_t coded, size_t shortest, size_t longest)
{
    unsigned slot = lzx_slot(coded);
    const uint16_t *prices = parser->match_prices[slot];
    uint64_t aligned = parser->aligned_prices[coded % LZX_ALIGNED_SYMBOLS];
    uint64_t price = start.price + (aligned & -(uint64_t)(slot >= LZX_ALIGNED_SLOT));
    uint64_t base = price << PRICE_SHIFT | match_of(coded, 0);
    for (size_t length = shortest; length <= longest; length++)
        arrive(start.arrival + length, base + length + ((uint64_t)prices[length] << PRICE_SHIFT));

    const uint8_t *after = start.here + longest + 1;
    if (longest + 1 + LZX_MIN_LENGTH > start.left || load_le16(after) != load_le16(after - offset))
        return;
    uint64_t more = compare_on(equal_bytes, after, after - offset, 0,
                               (unsigned)LESSER(start.left - longest - 1, LZX_MAX_LENGTH));
    uint64_t rest = (uint64_t)prices[longest] + parser->literal_prices[after[-1]] +
                    parser->match_prices[0][more];
    arrive(start.arrival + longest + 1 + more,
           base + longest + (rest << PRICE_SHIFT) + ((1 + more) << TAIL_SHIFT));
}

/* How much earlier a match could start, where it was not sought or not found. */
ALWAYS_INLINE size_t reach_back(const struct lzx_frame *frame, size_t at, uint32_t match)
{
    enum { WORD = sizeof(uint64_t), WORDS = 2 };
    const uint8_t *here = frame->data + at, *there = here - match_offset(match);
    if (frame->history + at < match_offset(match) + WORDS * WORD)
        return 0;
    uint64_t near = load_le64(here - WORD) ^ load_le64(there - WORD);
    size_t back = (size_t)__builtin_clzll(near | 1) / 8;
    if (!near)
        back = WORD + (size_t)__builtin_clzll(
                          (load_le64(here - 2 * WORD) ^ load_le64(there - 2 * WORD)) | 1) /
                          8;
    return LESSER(LESSER(back, at), LZX_MAX_LENGTH - match_length(match));
}

/* Offers all that starts at a position, and returns the greatest length among it. */
ALWAYS_INLINE size_t leave(struct lzx_parser *parser, comparer *equal_bytes,
                           struct match_list matches, const struct lzx_frame *frame, size_t at)
{
    const struct start start = start_at(parser, frame, at);
    const uint8_t *here = start.here;
    arrive(start.arrival + 1,
           (start.price + parser->literal_prices[*here]) << PRICE_SHIFT | match_of(*here, 1));

    size_t longest = 1;
    for (uint32_t i = 0; i < LZX_REPEATS; i++) {
        uint32_t offset = parser->repeats_at[at].offsets[i];
        if (load_le16(here) != load_le16(here - offset) || !offset)
            continue;
        size_t length = compare_on(equal_bytes, here, here - offset, 0,
                                   (unsigned)LESSER(start.left, LZX_MAX_LENGTH));
        offer(parser, equal_bytes, start, offset, i, LZX_MIN_LENGTH, length);
        longest = GREATER(longest, length);
    }

    /* What a repeated offset reaches is hardly ever cheaper with a new one. */
    for (; matches.at < matches.end; matches.at++) {
        uint32_t match = *matches.at, offset = match_offset(match);
        size_t length = match_length(match);
        if (length <= longest)
            continue;
        uint32_t coded = offset + LZX_OFFSET_BIAS;
        offer(parser, equal_bytes, start, offset, coded, longest + 1, length);
        size_t back = reach_back(frame, at, match);
        if (start.arrival[-(ptrdiff_t)back] < *start.arrival) {
            parser->repeats_at[at - back] = repeats_on_arrival(parser, at - back);
            offer(parser, equal_bytes, start_at(parser, frame, at - back), offset, coded,
                  back + longest + 1, back + length);
        }
        longest = length;
    }
    return longest;
}

static int64_t price_at(const struct lzx_parser *parser, size_t at)
{
    return (int64_t)(parser->arrivals[at] >> PRICE_SHIFT);
}

struct pass {
    const struct matches *matches; /* or NULL, to search only the positions that are visited */
    struct finder *finder;
    size_t long_length;
    int slack;
};

ALWAYS_INLINE void find_path(struct lzx_parser *parser, comparer *equal_bytes, struct pass pass,
                             struct lzx_frame *frame)
{
    const size_t size = frame->size;
    memset(parser->arrivals, 0xFF, (size + 2) * sizeof *parser->arrivals);
    parser->arrivals[0] = 0;
    parser->repeats_at[0] = parser->repeats;
    for (size_t at = 0; at < size;) {
        struct match_list matches =
            pass.matches ? matches_at(pass.matches, at) : finder_search_at(pass.finder, at);
        size_t longest = leave(parser, equal_bytes, matches, frame, at);
        at += longest < pass.long_length ? 1 : longest;
        while (price_at(parser, at + 1) <= price_at(parser, at) + pass.slack)
            at++;
        parser->repeats_at[at] = repeats_on_arrival(parser, at);
    }
    frame->repeats = parser->repeats_at[size];
}

ALWAYS_INLINE void count_token(struct lzx_counts *counts, uint32_t token)
{
    unsigned length = match_length(token);
    uint32_t coded = match_offset(token);
    if (length == 1) {
        counts->main[coded]++;
        return;
    }
    unsigned slot = lzx_slot(coded);
    counts->main[lzx_main_symbol(slot, length)]++;
    counts->length[GREATER(length, LZX_LONG_LENGTH) - LZX_LONG_LENGTH] += length >= LZX_LONG_LENGTH;
    counts->aligned[coded % LZX_ALIGNED_SYMBOLS] += slot >= LZX_ALIGNED_SLOT;
    counts->extra_bits += lzx_extra_bits(slot);
}

ALWAYS_INLINE void trace_path(const struct lzx_parser *parser, struct lzx_frame *frame)
{
    frame->counts = (struct lzx_counts){0};
    uint32_t *end = frame->tokens + frame->size, *token = end;
    for (size_t at = frame->size; at > 0; at -= match_length(*token)) {
        uint64_t arrival = parser->arrivals[at];
        if (tail_of(arrival)) {
            at -= tail_of(arrival);
            count_token(&frame->counts, *--token = match_of(0, tail_of(arrival) - 1));
            count_token(&frame->counts, *--token = match_of(frame->data[at], 1));
        }
        *--token = token_of(arrival);
        count_token(&frame->counts, *token);
    }
    frame->token_count = (size_t)(end - token);
    memmove(frame->tokens, token, frame->token_count * sizeof *token);
}

WITH_AVX2 static void make_pass_avx2(struct lzx_parser *parser, struct pass pass,
                                     struct lzx_frame *frame)
{
    find_path(parser, compare_avx2, pass, frame);
    trace_path(parser, frame);
}

static void make_pass(struct lzx_parser *parser, struct pass pass, struct lzx_frame *frame)
{
    if (parser->cpu == CPU_AVX2) {
        make_pass_avx2(parser, pass, frame);
        return;
    }
    find_path(parser, compare, pass, frame);
    trace_path(parser, frame);
}

static void fade(uint32_t *counts, size_t symbols)
{
    for (size_t i = 0; i < symbols; i++)
        counts[i] /= 2;
}

void lzx_parse(struct lzx_parser *parser, struct finder *finder, const struct lzx_effort *effort,
               struct lzx_frame *frame)
{
    struct lzx_counts model = parser->recent;
    fade(parser->recent.main, LZX_MAIN_SYMBOLS);
    fade(parser->recent.length, LZX_LENGTH_SYMBOLS);
    fade(parser->recent.aligned, LZX_ALIGNED_SYMBOLS);

    unsigned passes = effort->passes + !parser->has_recent;
    struct pass pass = {passes > 1 ? finder_search_all(finder) : NULL, finder,
                        effort->finder.long_length, ROUGH_SLACK};
    while (passes--) {
        if (!passes)
            pass.slack = effort->slack;
        set_prices(parser, &model);
        make_pass(parser, pass, frame);
        model = parser->recent;
        lzx_counts_add(&model, &frame->counts);
    }
    parser->recent = model;
    parser->has_recent = true;
    parser->repeats = frame->repeats;
}
