/*
 * Lists the matches at every position of a block, for the parsers that weigh them all.
 *
 * Several hash tables, each on a longer prefix than the one before, hold the latest few places of
 * each prefix. Short prefixes give the near matches and long ones the long matches, and no load
 * waits for another, as it would along a chain or down a tree.
 */
#ifndef CODEC_FINDER_H
#define CODEC_FINDER_H

#include "codec/codec.h"

enum { FINDER_MAX_TABLES = 7, MATCH_LENGTH_BITS = 9 };

struct finder_table {
    uint8_t prefix; /* bytes, up to 16; 0 ends the list */
    uint8_t ways;   /* places kept for each hash: 1, 2, 4, 8 or 16 */
    uint8_t bits;   /* of the hash */
};

struct finder_settings {
    uint32_t max_offset;
    unsigned min_length, max_length;
    unsigned long_length; /* inside a match this long, nothing else is sought */
    struct finder_table tables[FINDER_MAX_TABLES];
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

/* Position i has at[first[i]] up to at[first[i + 1]], by rising length. None leaves the block. */
struct matches {
    uint32_t *at;
    uint32_t first[CODEC_BLOCK_SIZE + 1];
};

/* `settings` must outlive the finder. */
struct finder;
struct finder *finder_new(const struct finder_settings *settings, struct error *err);
void finder_free(struct finder *finder);

/* Forgets everything. CODEC_SLACK readable bytes follow `text`; their values do not matter. */
void finder_start(struct finder *finder, const uint8_t *text, size_t size);

/* Makes these positions of the text available to later matches. */
void finder_learn(struct finder *finder, size_t from, size_t size);

/* Learns a block and lists its matches, which last until the next search. */
const struct matches *finder_search(struct finder *finder, size_t from, size_t size);

#endif
