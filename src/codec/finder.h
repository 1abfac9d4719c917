/*
 * Lists the matches at the positions of a block, for the parsers that weigh them all.
 *
 * Several hash tables, each on a longer prefix than the one before, hold the latest few places of
 * each prefix. Short prefixes give the near matches and long ones the long matches, and no load
 * waits for another, as it would along a chain or down a tree.
 *
 * A sparse table holds only anchors: the one position in four, on average, that its first bytes
 * pick out. So it reaches further back at less cost. A long match has its anchors where its source
 * has them, and each position tries the offsets of the next anchor.
 */
#ifndef CODEC_FINDER_H
#define CODEC_FINDER_H

#include "codec/codec.h"

enum { FINDER_MAX_TABLES = 6, MATCH_LENGTH_BITS = 9 };

struct finder_table {
    uint8_t prefix; /* bytes, up to 32; 0 ends the list */
    uint8_t ways;   /* places kept for each hash: 1, 2, 4 or 8 */
    uint8_t bits;   /* of the hash */
};

/* Its tables have at most 63 ways in all. */
struct finder_settings {
    uint32_t max_offset;
    unsigned min_length, max_length;
    unsigned long_length; /* inside a match this long, nothing else is sought */
    struct finder_table dense[FINDER_MAX_TABLES], sparse[FINDER_MAX_TABLES];
};

static inline uint32_t match_of(uint32_t offset, unsigned length)
{
    return offset << MATCH_LENGTH_BITS | length;
}

static inline uint32_t match_offset(uint32_t match)
{
    return match >> MATCH_LENGTH_BITS;
}

static inline unsigned match_length(uint32_t match)
{
    return match & ((1u << MATCH_LENGTH_BITS) - 1);
}

/* The matches at a position, by rising length. None leaves the block. */
struct match_list {
    const uint32_t *at, *end;
};

/* Position i of a block has at[first[i]] up to at[first[i + 1]]. */
struct matches {
    uint32_t *at;
    uint32_t first[CODEC_BLOCK_SIZE + 1];
};

static inline struct match_list matches_at(const struct matches *matches, size_t at)
{
    return (struct match_list){matches->at + matches->first[at],
                               matches->at + matches->first[at + 1]};
}

/* It will serve any settings whose tables have no more ways and places than those of `largest`. */
struct finder;
struct finder *finder_new(enum cpu_kind cpu, const struct finder_settings *largest,
                          struct error *err);
void finder_free(struct finder *finder);

/*
 * Forgets everything, and keeps the two pointers. CODEC_SLACK readable bytes follow `text`; their
 * values do not matter.
 */
void finder_start(struct finder *finder, const struct finder_settings *settings,
                  const uint8_t *text, size_t size);

/*
 * The blocks of the text follow in order; any may be left out. Between finder_begin_block() and
 * finder_end_block(), which makes the block available to later matches, use at most one of the
 * two ways to search. Their results last until the next search.
 */
void finder_begin_block(struct finder *finder, size_t from, size_t size);
void finder_end_block(struct finder *finder);

/* For rising positions in the block. Those passed over cost little. */
struct match_list finder_search_at(struct finder *finder, size_t at);

const struct matches *finder_search_all(struct finder *finder);

#endif
