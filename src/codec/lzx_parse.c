#include "codec/lzx_parse.h"

#include "codec/compare.h"

enum { PRICE_SHIFT = 32, PRICE_LIMIT = 12 };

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
            prices[length] = (uint16_t)(main[lzx_main_symbol(slot, length)] + plain * PRICE_OF_BIT);
        uint16_t head = prices[LZX_LONG_LENGTH];
        for (unsigned i = 0; i < LZX_LENGTH_SYMBOLS; i++)
            prices[LZX_LONG_LENGTH + i] = (uint16_t)(head + lengths[i]);
    }
}

ALWAYS_INLINE struct lzx_repeats repeats_on_arrival(const struct lzx_parser *parser, size_t at)
{
    uint32_t token = (uint32_t)parser->arrivals[at];
    const uint32_t *old = parser->repeats_at[at - match_length(token)].offsets;
    uint32_t coded = match_length(token) == 1 ? 0 : match_offset(token);

    /* A repeated offset swaps places with the first; a new one pushes the others down. */
    static const uint8_t second[] = {1, 0, 1, 0}, third[] = {2, 2, 0, 1};
    uint32_t kind = LESSER(coded, LZX_REPEATS), repeated = old[LESSER(coded, LZX_REPEATS - 1)];
    return (struct lzx_repeats){{coded < LZX_REPEATS ? repeated : coded - LZX_OFFSET_BIAS,
                                 old[second[kind]], old[third[kind]]}};
}

/* Offers every length from `shortest` to `longest` to the positions that they lead to. */
ALWAYS_INLINE void offer(const struct lzx_parser *parser, uint64_t *arrival, uint64_t price,
                         uint32_t coded, unsigned shortest, unsigned longest)
{
    unsigned slot = lzx_slot(coded);
    const uint16_t *prices = parser->match_prices[slot];
    uint64_t aligned = parser->aligned_prices[coded % LZX_ALIGNED_SYMBOLS];
    price += aligned & -(uint64_t)(slot >= LZX_ALIGNED_SLOT);
    uint64_t base = price << PRICE_SHIFT | match_of(coded, 0);
    for (size_t length = shortest; length <= longest; length++) {
        uint64_t way = base + length + ((uint64_t)prices[length] << PRICE_SHIFT);
        arrival[length] = LESSER(arrival[length], way);
    }
}

/* Offers all that starts at a position, and returns the greatest length among it. */
ALWAYS_INLINE unsigned leave(struct lzx_parser *parser, struct match_list matches,
                             const struct lzx_frame *frame, size_t at)
{
    const uint8_t *here = frame->data + at;
    uint64_t *arrival = parser->arrivals + at, price = *arrival >> PRICE_SHIFT;
    uint64_t literal = (price + parser->literal_prices[*here]) << PRICE_SHIFT | match_of(*here, 1);
    arrival[1] = LESSER(arrival[1], literal);

    unsigned limit = (unsigned)LESSER(frame->size - at, LZX_MAX_LENGTH), longest = 1;
    for (uint32_t i = 0; i < LZX_REPEATS; i++) {
        uint32_t offset = parser->repeats_at[at].offsets[i];
        if (load_le16(here) != load_le16(here - offset) || !offset)
            continue;
        unsigned length = compare_on(compare, here, here - offset, 0, limit);
        offer(parser, arrival, price, i, LZX_MIN_LENGTH, length);
        longest = GREATER(longest, length);
    }

    /* What a repeated offset reaches is hardly ever cheaper with a new one. */
    for (; matches.at < matches.end; matches.at++) {
        uint32_t match = *matches.at;
        offer(parser, arrival, price, match_offset(match) + LZX_OFFSET_BIAS, longest + 1,
              match_length(match));
        longest = GREATER(longest, match_length(match));
    }
    return longest;
}

static int64_t price_at(const struct lzx_parser *parser, size_t at)
{
    return (int64_t)(parser->arrivals[at] >> PRICE_SHIFT);
}

/* Without `matches`, asks the finder at each position that it does not pass over. */
static void find_path(struct lzx_parser *parser, struct finder *finder,
                      const struct matches *matches, const struct lzx_effort *effort,
                      struct lzx_frame *frame)
{
    const size_t size = frame->size;
    memset(parser->arrivals, 0xFF, (size + 2) * sizeof *parser->arrivals);
    parser->arrivals[0] = 0;
    parser->repeats_at[0] = parser->repeats;
    for (size_t at = 0; at < size;) {
        unsigned longest = leave(
            parser, matches ? matches_at(matches, at) : finder_search_at(finder, at), frame, at);
        at += longest < effort->finder.long_length ? 1 : longest;
        while (price_at(parser, at + 1) <= price_at(parser, at) + effort->slack)
            at++;
        parser->repeats_at[at] = repeats_on_arrival(parser, at);
    }
    frame->repeats = parser->repeats_at[size];
}

static void count_token(struct lzx_counts *counts, uint32_t token)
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

static void trace_path(const struct lzx_parser *parser, struct lzx_frame *frame)
{
    frame->counts = (struct lzx_counts){0};
    uint32_t *end = frame->tokens + frame->size, *token = end;
    for (size_t at = frame->size; at > 0; at -= match_length(*token)) {
        *--token = (uint32_t)parser->arrivals[at];
        count_token(&frame->counts, *token);
    }
    frame->token_count = (size_t)(end - token);
    memmove(frame->tokens, token, frame->token_count * sizeof *token);
}

static void fade(uint32_t *counts, size_t symbols)
{
    for (size_t i = 0; i < symbols; i++)
        counts[i] /= 4;
}

void lzx_parse(struct lzx_parser *parser, struct finder *finder, const struct lzx_effort *effort,
               struct lzx_frame *frame)
{
    struct lzx_counts model = parser->recent;
    fade(parser->recent.main, LZX_MAIN_SYMBOLS);
    fade(parser->recent.length, LZX_LENGTH_SYMBOLS);
    fade(parser->recent.aligned, LZX_ALIGNED_SYMBOLS);

    unsigned passes = effort->passes + !parser->has_recent;
    const struct matches *matches = passes > 1 ? finder_search_all(finder) : NULL;
    for (unsigned pass = 0; pass < passes; pass++) {
        set_prices(parser, &model);
        find_path(parser, finder, matches, effort, frame);
        trace_path(parser, frame);
        model = parser->recent;
        lzx_counts_add(&model, &frame->counts);
    }
    parser->recent = model;
    parser->has_recent = true;
    parser->repeats = frame->repeats;
}
