/* Chooses the cheapest literals and matches for an MSZIP block, and where its codes change. */
#ifndef CODEC_DEFLATE_OPTIMAL_H
#define CODEC_DEFLATE_OPTIMAL_H

#include "codec/deflate_split.h"
#include "codec/finder.h"

struct deflate_optimal {
    enum cpu_kind cpu;
    struct deflate_counts
        recent; /* of the part before; zeroed at the start of a chunk and after noise */
    uint32_t price_from[CODEC_BLOCK_SIZE + 1];
    uint32_t choices[CODEC_BLOCK_SIZE];
};

extern const struct finder_settings deflate_optimal_finder;

/* The parts point into `tokens`, which has room for one a byte. */
void deflate_optimal_parse(struct deflate_optimal *parser, const struct matches *matches,
                           const uint8_t *data, size_t size, uint32_t *tokens,
                           struct deflate_parts *parts);

#endif
