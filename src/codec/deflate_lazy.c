/*
 * A block is linked in one pass before it is parsed. The choice at a position then depends on no
 * other choice, and is made without a branch, so several lanes can draft strips of the block side
 * by side while each waits for its loads. Any place is safe to compare: its distance is taken
 * modulo the window, so a stale link costs a comparison and nothing else.
 */
#include "codec/deflate_lazy.h"

#include "codec/compare.h"
#include "codec/texture.h"

/*
 * A choice is a length above a nearness, which is 32,768 less the offset. Of two matches, the
 * greater is the better. A literal has the length 1, and its byte in place of the nearness.
 */
enum { NEARNESS_MASK = DEFLATE_MAX_OFFSET - 1, ONE_BYTE = DEFLATE_MAX_OFFSET };

enum {
    FARTHEST_TRIPLE = 2048, /* three bytes from farther away are cheaper as literals */
    LEAST_MATCH = DEFLATE_MIN_LENGTH * ONE_BYTE + DEFLATE_MAX_OFFSET - FARTHEST_TRIPLE,
    BITS_TO_DEFER = 3,
    STRIP_SIZE = 1024,
};

struct effort {
    struct {
        struct link_kind kind;
        unsigned depths_ahead[LINKS_AHEAD]; /* for matches that start one and two bytes later */
    } tables[LAZY_TABLES];
    bool weighs_offsets; /* when a match may give way to a later one */
};

/* Each table is {{prefix, hash bits, depth}, {depths ahead}}. */
static const struct effort fast = {{{{5, 15, 1}, {0}}}, false};
static const struct effort normal_binary = {{{{3, 13, 1}, {0}}, {{5, 14, 4}, {1}}}, false};
static const struct effort normal_text = {{{{4, 14, 2}, {1}}, {{8, 15, 6}, {2, 1}}}, true};

/* With the links of normal_binary, for data in which nearly every byte needs a search. */
static const struct effort normal_sparse = {{{{3, 13, 1}, {0}}, {{5, 14, 4}, {0}}}, false};

struct block {
    struct deflate_lazy *parser;
    size_t from, size;
    const uint8_t *data;
};

void deflate_lazy_start(struct deflate_lazy *parser, enum cpu_kind cpu, bool is_fast,
                        const uint8_t *text, size_t size)
{
    parser->cpu = cpu;
    parser->is_fast = is_fast;
    parser->text = text;
    parser->size = size;
    parser->has_links = parser->had_few_matches = false;

    /* Of the efforts that a level may use, these have the most bits. */
    const struct effort *effort = is_fast ? &fast : &normal_text;
    for (size_t t = 0; t < LAZY_TABLES; t++)
        memset(parser->links[t].latest, 0, sizeof(uint32_t) << effort->tables[t].kind.hash_bits);
}

ALWAYS_INLINE unsigned length_of(uint32_t choice)
{
    return choice / ONE_BYTE;
}

ALWAYS_INLINE uint32_t literal_choice(uint8_t byte)
{
    return ONE_BYTE + (uint32_t)byte;
}

/* Returns a link whose lower half is candidate number `step`; `link` is that of the step before. */
ALWAYS_INLINE uint32_t follow(const struct block *block, const struct effort *effort, size_t table,
                              size_t at, unsigned step, uint32_t link)
{
    const uint32_t *earlier = block->parser->links[table].earlier;
    if (step == 0)
        return earlier[links_start(effort->tables[table].kind, block->from) + at];
    return step % 2 ? link >> 16 : earlier[link];
}

/* The best match that starts `ahead` bytes after `at`, as far as one comparison can tell. */
ALWAYS_INLINE uint32_t search(const struct block *block, const struct effort *effort,
                              comparer *equal_bytes, size_t at, size_t ahead, size_t left)
{
    const unsigned width = (unsigned)LESSER(left - LESSER(left, ahead), COMPARE_WIDTH);
    const uint8_t *here = block->data + (at += ahead);
    uint32_t best = 0, link = 0;
#pragma GCC unroll 2
    for (size_t t = 0; t < LAZY_TABLES; t++) {
        unsigned depth =
            ahead ? effort->tables[t].depths_ahead[ahead - 1] : effort->tables[t].kind.depth;
#pragma GCC unroll 8
        for (unsigned step = 0; step < depth; step++) {
            link = follow(block, effort, t, at, step, link);
            uint32_t nearness = (link - (uint32_t)at) & NEARNESS_MASK;
            uint32_t found =
                equal_bytes(here, here - DEFLATE_MAX_OFFSET + nearness, width) * ONE_BYTE +
                nearness;
            best = GREATER(best, found);
        }
    }
    return best;
}

/* Finishes a search whose best match filled its comparison, as others may have. */
ALWAYS_INLINE uint32_t search_on(const struct block *block, const struct effort *effort,
                                 comparer *equal_bytes, size_t at, uint32_t best)
{
    const uint8_t *here = block->data + at, *window = here - DEFLATE_MAX_OFFSET;
    const unsigned limit = (unsigned)LESSER(block->size - at, DEFLATE_MAX_LENGTH);
    const size_t last = LAZY_TABLES - 1;
    uint32_t nearness = best & NEARNESS_MASK, link = 0;
    unsigned length = compare_on(equal_bytes, here, window + nearness, COMPARE_WIDTH, limit);
    for (unsigned step = 0; step < effort->tables[last].kind.depth && length < limit; step++) {
        link = follow(block, effort, last, at, step, link);
        uint32_t other = (link - (uint32_t)at) & NEARNESS_MASK;
        if (load_le32(here + length - 3) != load_le32(window + other + length - 3))
            continue;
        unsigned longer = compare_on(equal_bytes, here, window + other, 0, limit);
        nearness = longer > length ? other : nearness;
        length = GREATER(length, longer);
    }
    return length * ONE_BYTE + nearness;
}

/* Roughly the bits that a match saves, plus a constant. */
ALWAYS_INLINE uint32_t worth_of(uint32_t match)
{
    enum { BITS_A_BYTE = 4 };
    uint32_t offset = DEFLATE_MAX_OFFSET - (match & NEARNESS_MASK);
    return match / ONE_BYTE * BITS_A_BYTE + (uint32_t)__builtin_clz(offset);
}

/* Returns the choice's length. `left` is the rest of the block, or as much as a search can see. */
ALWAYS_INLINE size_t choose(const struct block *block, const struct effort *effort,
                            comparer *equal_bytes, size_t at, size_t left, uint32_t *choice)
{
    uint32_t found = search(block, effort, equal_bytes, at, 0, left);
    if (__builtin_expect(found >= COMPARE_WIDTH * ONE_BYTE, 0))
        return length_of(*choice = search_on(block, effort, equal_bytes, at, found));

    /*
     * A match gives way to a later one that is longer by more than the bytes between them, or by
     * as many and nearer. In text, a much nearer one need not be longer: rows of numbers match
     * the row above as well as far ones, and at a fraction of the cost.
     */
    uint32_t rival = effort->weighs_offsets ? 0 : LEAST_MATCH + ONE_BYTE;
#pragma GCC unroll 2
    for (uint32_t ahead = 1; ahead <= LINKS_AHEAD; ahead++) {
        uint32_t later = search(block, effort, equal_bytes, at, ahead, left);
        uint32_t handicap = (ahead - 1) * ONE_BYTE;
        rival = GREATER(later, rival + handicap) - handicap;
    }
    const uint32_t literal = literal_choice(block->data[at]);
    if (!effort->weighs_offsets)
        return length_of(*choice = branchless(found >= rival - ONE_BYTE, found, literal));
    uint32_t alone = branchless(found >= LEAST_MATCH, found, literal);
    bool stays = worth_of(found) + BITS_TO_DEFER > worth_of(rival);
    return length_of(*choice = branchless(stays, alone, literal));
}

/* The choices that were drafted for a strip lead from `start` to `end`. */
struct strip {
    size_t start, end;
    const uint32_t *choices, *choices_end;
};

/* A lane drafts one strip after another. */
struct lane {
    size_t at, limit;
    struct strip *strip;
};

/*
 * Strips leave out the block's first byte, which may have nothing before it, and its last few,
 * from which a search would look past the block's end.
 */
ALWAYS_INLINE struct lane begin_strip(const struct block *block, struct strip *strips, size_t index,
                                      const uint32_t *choices)
{
    size_t at = index * STRIP_SIZE + !index, last = block->size - COMPARE_WIDTH - LINKS_AHEAD;
    strips[index] = (struct strip){at, .choices = choices};
    return (struct lane){at, LESSER((index + 1) * STRIP_SIZE, last), &strips[index]};
}

ALWAYS_INLINE void end_strip(const struct lane *lane, const uint32_t *choices_end)
{
    lane->strip->end = lane->at;
    lane->strip->choices_end = choices_end;
}

/*
 * Parses each strip as if a choice began at its first byte. Returns the number of strips, of which
 * the last few are unfinished.
 */
ALWAYS_INLINE size_t draft(const struct block *block, const struct effort *effort,
                           comparer *equal_bytes, struct strip *strips)
{
    const size_t count = block->size / STRIP_SIZE;
    if (count < LAZY_LANES)
        return 0;
    uint32_t *round = block->parser->drafts;
    struct lane lanes[LAZY_LANES];
#pragma GCC unroll 4
    for (size_t i = 0; i < LAZY_LANES; i++)
        lanes[i] = begin_strip(block, strips, i, round + i * LAZY_LANE_ROOM);
    for (size_t next = LAZY_LANES; next <= count; round++) {
#pragma GCC unroll 4
        for (size_t i = 0; i < LAZY_LANES; i++) {
            struct lane *lane = &lanes[i];
            uint32_t *choice = round + i * LAZY_LANE_ROOM;
            lane->at +=
                choose(block, effort, equal_bytes, lane->at, COMPARE_WIDTH + LINKS_AHEAD, choice);
            if (__builtin_expect(lane->at >= lane->limit, 0) && next++ < count) {
                end_strip(lane, choice + 1);
                *lane = begin_strip(block, strips, next - 1, choice + 1);
            }
        }
    }
#pragma GCC unroll 4
    for (size_t i = 0; i < LAZY_LANES; i++)
        end_strip(&lanes[i], round + i * LAZY_LANE_ROOM);
    return count;
}

/* Chooses from the block's start, and adopts the rest of a strip on meeting one of its choices. */
ALWAYS_INLINE size_t choose_all(const struct block *block, const struct effort *effort,
                                comparer *equal_bytes, uint32_t *choices)
{
    struct strip strips[CODEC_BLOCK_SIZE / STRIP_SIZE], *strip = strips;
    const struct strip *end = strips + draft(block, effort, equal_bytes, strips);
    size_t at = 0;
    uint32_t *choice = choices;
    if (block->from == 0)
        *choice++ = literal_choice(block->data[at++]);
    while (at < block->size) {
        if (strip == end || at < strip->start) {
            at += choose(block, effort, equal_bytes, at, block->size - at, choice++);
        } else if (at > strip->start && strip->choices < strip->choices_end) {
            strip->start += length_of(*strip->choices++);
        } else {
            size_t rest = (size_t)(strip->choices_end - strip->choices);
            memcpy(choice, strip->choices, rest * sizeof *choice);
            choice += rest;
            at = GREATER(at, strip->end);
            strip++;
        }
    }
    return (size_t)(choice - choices);
}

/* As literal_token() or match_token(), in steps that vector instructions have. */
ALWAYS_INLINE uint32_t token_of(uint32_t choice)
{
    uint32_t length = length_of(choice), rest = ~choice & NEARNESS_MASK;
    uint32_t slot = rough_log2(rest) >> (ROUGH_LOG_BITS - 1);
    slot ^= (slot ^ rest) & -(uint32_t)(rest < 2);
    uint32_t match =
        rest << TOKEN_OFFSET_SHIFT | slot << TOKEN_SLOT_SHIFT | (length + TOKEN_LENGTH_BIAS);
    uint32_t literal = (uint8_t)choice | TOKEN_NO_SLOT << TOKEN_SLOT_SHIFT;
    return match ^ ((match ^ literal) & -(uint32_t)(length == 1));
}

ALWAYS_INLINE size_t parse_with(struct block block, const struct effort *effort,
                                comparer *equal_bytes, bool links_history, uint32_t *tokens)
{
    struct deflate_lazy *parser = block.parser;
#pragma GCC unroll 2
    for (size_t t = 0; t < LAZY_TABLES; t++)
        for (size_t from = block.from - (links_history ? CODEC_BLOCK_SIZE : 0);
             effort->tables[t].kind.depth && from <= block.from; from += CODEC_BLOCK_SIZE)
            links_add_block(&parser->links[t], effort->tables[t].kind, parser->text, parser->size,
                            from);

    enum { STRIDE = 32 };
    size_t count = choose_all(&block, effort, equal_bytes, tokens);
    for (uint32_t *some = tokens; some < tokens + count; some += STRIDE)
        for (size_t i = 0; i < STRIDE; i++)
            some[i] = token_of(some[i]);
    return count;
}

ALWAYS_INLINE size_t parse(struct deflate_lazy *parser, comparer *equal_bytes, size_t from,
                           uint32_t *tokens)
{
    const struct block block = {parser, from, LESSER(parser->size - from, CODEC_BLOCK_SIZE),
                                parser->text + from};
    bool is_text =
        !parser->is_fast && !parser->had_few_matches && seems_text(block.data, block.size);
    bool anew = from && (!parser->has_links || parser->has_text_links != is_text);
    size_t count;
    if (parser->is_fast)
        count = parse_with(block, &fast, equal_bytes, anew, tokens);
    else if (parser->had_few_matches)
        count = parse_with(block, &normal_sparse, equal_bytes, anew, tokens);
    else
        count = is_text ? parse_with(block, &normal_text, equal_bytes, anew, tokens)
                        : parse_with(block, &normal_binary, equal_bytes, anew, tokens);
    parser->has_links = true;
    parser->has_text_links = is_text;
    parser->had_few_matches = count > block.size / 4 * 3;
    return count;
}

WITH_AVX2 static size_t parse_avx2(struct deflate_lazy *parser, size_t from, uint32_t *tokens)
{
    return parse(parser, compare_avx2, from, tokens);
}

size_t deflate_lazy_parse(struct deflate_lazy *parser, size_t from, uint32_t *tokens)
{
    return parser->cpu == CPU_AVX2 ? parse_avx2(parser, from, tokens)
                                   : parse(parser, compare, from, tokens);
}
