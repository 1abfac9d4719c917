#include "codec/deflate_optimal.h"

#include "base/mem.h"

enum { LONG_LENGTH = 64, PRICE_LIMIT = 11 };

const struct finder_settings deflate_optimal_finder = {
    .max_offset = DEFLATE_MAX_OFFSET,
    .min_length = DEFLATE_MIN_LENGTH,
    .max_length = DEFLATE_MAX_LENGTH,
    .long_length = LONG_LENGTH,
    .dense = {{3, 1, 14}, {4, 1, 15}, {5, 2, 15}, {7, 2, 15}, {10, 1, 15}, {16, 2, 15}},
};

struct prices {
    uint16_t main[DEFLATE_MAIN_SYMBOLS], lengths[DEFLATE_MAX_LENGTH + 1], slots[DEFLATE_SLOTS];
};

struct block {
    struct deflate_optimal *parser;
    const struct matches *matches;
    const uint8_t *data;
};

static void set_prices(struct prices *prices, const struct deflate_counts *counts)
{
    huffman_prices(counts->main, DEFLATE_MAIN_SYMBOLS, PRICE_LIMIT, prices->main);
    huffman_prices(counts->slots, DEFLATE_SLOTS, PRICE_LIMIT, prices->slots);
    for (unsigned length = DEFLATE_MIN_LENGTH; length <= DEFLATE_MAX_LENGTH; length++) {
        unsigned symbol = deflate_length_symbol(length);
        prices->lengths[length] =
            (uint16_t)(prices->main[symbol] + deflate_length_bits(symbol) * PRICE_OF_BIT);
    }
    for (unsigned slot = 0; slot < DEFLATE_SLOTS; slot++)
        prices->slots[slot] += (uint16_t)(deflate_slot_bits(slot) * PRICE_OF_BIT);
}

/* Works backwards, so that the price of the rest is known wherever a token leads. */
static void choose(const struct block *block, const struct prices *prices, size_t from, size_t to)
{
    const struct matches *matches = block->matches;
    uint32_t *price_from = block->parser->price_from;
    price_from[to] = 0;
    for (size_t at = to; at-- > from;) {
        const uint32_t *rest = price_from + at;
        uint64_t best = (uint64_t)(prices->main[block->data[at]] + rest[1]) << 32 | 1;
        size_t length = DEFLATE_MIN_LENGTH;
        for (uint32_t i = matches->first[at]; i < matches->first[at + 1]; i++) {
            uint32_t offset = match_offset(matches->at[i]);
            size_t longest = LESSER(match_length(matches->at[i]), to - at);
            uint64_t base =
                (uint64_t)prices->slots[deflate_slot(offset)] << 32 | match_of(offset, 0);
            if (longest > LONG_LENGTH)
                length = longest - 3;
            for (; length <= longest; length++) {
                uint64_t way =
                    base + length + ((uint64_t)(prices->lengths[length] + rest[length]) << 32);
                best = LESSER(best, way);
            }
        }
        price_from[at] = (uint32_t)(best >> 32);
        block->parser->choices[at] = (uint32_t)best;
    }
}

/* Parses a stretch at the prices that `part` suggests, into `part`. */
static void parse(const struct block *block, size_t from, size_t to, uint32_t *tokens,
                  struct deflate_part *part)
{
    struct prices prices;
    set_prices(&prices, &part->counts);
    choose(block, &prices, from, to);

    const uint32_t *choices = block->parser->choices;
    size_t count = 0;
    for (size_t at = from; at < to; at += match_length(choices[at]))
        tokens[count++] = match_length(choices[at]) == 1
                              ? literal_token(block->data[at])
                              : match_token(match_offset(choices[at]), match_length(choices[at]));
    deflate_count(tokens, count, part);
}

void deflate_optimal_parse(struct deflate_optimal *parser, const struct matches *matches,
                           const uint8_t *data, size_t size, uint32_t *tokens,
                           struct deflate_parts *parts)
{
    struct block block = {parser, matches, data};
    struct deflate_part whole = {.counts = parser->recent};
    parse(&block, 0, size, tokens, &whole);
    deflate_split(parser->cpu, tokens, whole.token_count, DEFLATE_MAX_PARTS, parts);

    size_t starts[DEFLATE_MAX_PARTS + 1] = {0};
    for (size_t i = 0; i < parts->count; i++) {
        starts[i + 1] = starts[i];
        for (size_t token = 0; token < parts->at[i].token_count; token++)
            starts[i + 1] += token_length(parts->at[i].tokens[token]);
    }
    for (size_t i = 0; i < parts->count; i++) {
        parse(&block, starts[i], starts[i + 1], tokens + starts[i], &parts->at[i]);
        parser->recent = parts->at[i].counts;
    }
}
