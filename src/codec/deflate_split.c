#include "codec/deflate_split.h"

#include "base/mem.h"

#include <string.h>

enum {
    MIN_PIECE_TOKENS = 256,
    HEADER_BITS = 150,        /* roughly what a block's header costs, */
    HEADER_BITS_A_SYMBOL = 3, /* and this for each symbol in use */
};

void deflate_count(const uint32_t *tokens, size_t token_count, struct deflate_part *part)
{
    /* Several tallies, or each token would wait for a like one before it. */
    enum { GROUP = 4 };
    uint32_t heads[2][TOKEN_HEADS] = {{0}}, slots[GROUP][TOKEN_SLOTS] = {{0}};
    size_t at = 0;
    for (; at + GROUP <= token_count; at += GROUP) {
        uint32_t group[GROUP];
        memcpy(group, tokens + at, sizeof group);
#pragma GCC unroll 4
        for (size_t i = 0; i < GROUP; i++) {
            heads[i % 2][group[i] % TOKEN_HEADS]++;
            slots[i][token_slot(group[i])]++;
        }
    }
    for (; at < token_count; at++) {
        heads[0][tokens[at] % TOKEN_HEADS]++;
        slots[0][token_slot(tokens[at])]++;
    }
    for (size_t i = 0; i < TOKEN_HEADS; i++)
        heads[0][i] += heads[1][i];

    *part = (struct deflate_part){.tokens = tokens, .token_count = token_count};
    memcpy(part->counts.main, heads[0], DEFLATE_LITERALS * sizeof(uint32_t));
    const uint32_t *head = heads[0] + DEFLATE_LITERALS, *longest = heads[0] + TOKEN_HEADS - 1;
    for (unsigned symbol = DEFLATE_END_SYMBOL + 1; head < longest; symbol++) {
        uint32_t sum = 0;
        for (unsigned left = 1u << deflate_length_bits(symbol); left && head < longest; left--)
            sum += *head++;
        part->counts.main[symbol] = sum;
    }
    part->counts.main[DEFLATE_MAIN_SYMBOLS - 1] = *longest;
    for (size_t i = 0; i < DEFLATE_SLOTS; i++)
        part->counts.slots[i] = slots[0][i] + slots[1][i] + slots[2][i] + slots[3][i];
}

static void append(struct deflate_part *restrict part, const struct deflate_part *restrict next)
{
    part->token_count += next->token_count;
    for (size_t i = 0; i < COUNT_OF(next->counts.main); i++)
        part->counts.main[i] += next->counts.main[i];
    for (size_t i = 0; i < COUNT_OF(next->counts.slots); i++)
        part->counts.slots[i] += next->counts.slots[i];
}

static uint32_t estimate(enum cpu_kind cpu, const struct deflate_counts *counts)
{
    return HEADER_BITS +
           huffman_estimate(cpu, counts->main, COUNT_OF(counts->main), HEADER_BITS_A_SYMBOL) +
           huffman_estimate(cpu, counts->slots, COUNT_OF(counts->slots), HEADER_BITS_A_SYMBOL);
}

/* Sets ends[i] to the piece after the part that best starts with piece i. */
static void choose_ends(enum cpu_kind cpu, const struct deflate_part *pieces, size_t count,
                        size_t *ends)
{
    uint32_t bits_from[DEFLATE_MAX_PARTS + 1] = {0};
    for (size_t first = count; first-- > 0;) {
        struct deflate_part part = {0};
        bits_from[first] = UINT32_MAX;
        for (size_t end = first + 1; end <= count; end++) {
            append(&part, &pieces[end - 1]);
            uint32_t bits = estimate(cpu, &part.counts) + bits_from[end];
            if (bits <= bits_from[first]) {
                bits_from[first] = bits;
                ends[first] = end;
            }
        }
    }
}

void deflate_split(enum cpu_kind cpu, const uint32_t *tokens, size_t token_count, size_t most,
                   struct deflate_parts *parts)
{
    size_t count = LESSER(most, token_count / MIN_PIECE_TOKENS + 1);
    for (size_t i = 0; i < count; i++) {
        size_t from = token_count * i / count, to = token_count * (i + 1) / count;
        deflate_count(tokens + from, to - from, &parts->at[i]);
    }
    size_t ends[DEFLATE_MAX_PARTS] = {1};
    if (count > 1)
        choose_ends(cpu, parts->at, count, ends);

    parts->count = 0;
    for (size_t first = 0; first < count; first = ends[first]) {
        struct deflate_part part = parts->at[first];
        for (size_t i = first + 1; i < ends[first]; i++)
            append(&part, &parts->at[i]);
        parts->at[parts->count++] = part;
    }
}
