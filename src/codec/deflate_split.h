/* Divides an MSZIP block's tokens into deflate blocks, where new codes pay for their header. */
#ifndef CODEC_DEFLATE_SPLIT_H
#define CODEC_DEFLATE_SPLIT_H

#include "codec/deflate.h"

enum { DEFLATE_MAX_PARTS = 16 };

struct deflate_part {
    const uint32_t *tokens;
    size_t token_count;
    struct deflate_counts counts;
};

struct deflate_parts {
    size_t count;
    struct deflate_part at[DEFLATE_MAX_PARTS];
};

void deflate_count(const uint32_t *tokens, size_t token_count, struct deflate_part *part);

/* Makes up to `most` parts. The time that it takes grows with the square of that. */
void deflate_split(enum cpu_kind cpu, const uint32_t *tokens, size_t token_count, size_t most,
                   struct deflate_parts *parts);

#endif
