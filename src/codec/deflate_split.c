#include "codec/deflate_split.h"

#include "base/mem.h"

enum {
    MIN_PIECE_TOKENS = 256,
    HEADER_BITS = 150,        /* roughly what a block's header costs, */
    HEADER_BITS_A_SYMBOL = 3, /* and this for each symbol in use */
};

void deflate_count(const uint32_t *tokens, size_t token_count, struct deflate_part *part)
{
    /* Two tallies of slots, or each literal would wait for the one before it. */
    uint32_t heads[TOKEN_HEADS] = {0}, slots[2][TOKEN_SLOTS] = {{0}};
    for (size_t i = 0; i < token_count; i++) {
        heads[tokens[i] % TOKEN_HEADS]++;
        slots[i % 2][token_slot(tokens[i])]++;
    }

    *part = (struct deflate_part){.tokens = tokens, .token_count = token_count};
    for (size_t i = 0; i < DEFLATE_LITERALS; i++)
        part->counts.main[i] = heads[i];
    for (unsigned length = DEFLATE_MIN_LENGTH; length <= DEFLATE_MAX_LENGTH; length++)
        part->counts.main[deflate_length_symbol(length)] += heads[length + TOKEN_LENGTH_BIAS];
    for (size_t i = 0; i < DEFLATE_SLOTS; i++)
        part->counts.slots[i] = slots[0][i] + slots[1][i];
}

static void append(struct deflate_part *restrict part, const struct deflate_part *restrict next)
{
    part->token_count += next->token_count;
    for (size_t i = 0; i < DEFLATE_MAIN_SYMBOLS; i++)
        part->counts.main[i] += next->counts.main[i];
    for (size_t i = 0; i < DEFLATE_SLOTS; i++)
        part->counts.slots[i] += next->counts.slots[i];
}

static uint32_t estimate(const struct deflate_counts *counts)
{
    return HEADER_BITS +
           huffman_estimate(counts->main, DEFLATE_MAIN_SYMBOLS, HEADER_BITS_A_SYMBOL) +
           huffman_estimate(counts->slots, DEFLATE_SLOTS, HEADER_BITS_A_SYMBOL);
}

/* Sets ends[i] to the piece after the part that best starts with piece i. */
static void choose_ends(const struct deflate_part *pieces, size_t count, size_t *ends)
{
    uint32_t bits_from[DEFLATE_MAX_PARTS + 1] = {0};
    for (size_t first = count; first-- > 0;) {
        struct deflate_part part = {0};
        bits_from[first] = UINT32_MAX;
        for (size_t end = first + 1; end <= count; end++) {
            append(&part, &pieces[end - 1]);
            uint32_t bits = estimate(&part.counts) + bits_from[end];
            if (bits <= bits_from[first]) {
                bits_from[first] = bits;
                ends[first] = end;
            }
        }
    }
}

void deflate_split(const uint32_t *tokens, size_t token_count, size_t most,
                   struct deflate_parts *parts)
{
    size_t count = LESSER(most, token_count / MIN_PIECE_TOKENS + 1);
    for (size_t i = 0; i < count; i++) {
        size_t from = token_count * i / count, to = token_count * (i + 1) / count;
        deflate_count(tokens + from, to - from, &parts->at[i]);
    }
    size_t ends[DEFLATE_MAX_PARTS] = {1};
    if (count > 1)
        choose_ends(parts->at, count, ends);

    parts->count = 0;
    for (size_t first = 0; first < count; first = ends[first]) {
        struct deflate_part part = parts->at[first];
        for (size_t i = first + 1; i < ends[first]; i++)
            append(&part, &parts->at[i]);
        parts->at[parts->count++] = part;
    }
}
