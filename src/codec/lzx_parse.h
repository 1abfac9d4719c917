/* Chooses the cheapest literals and matches for an LZX frame, at prices learnt as it goes. */
#ifndef CODEC_LZX_PARSE_H
#define CODEC_LZX_PARSE_H

#include "codec/lzx_format.h"

struct lzx_effort {
    unsigned passes;
    int slack; /* a position is passed over if the next is reached for at most this much more */
    struct finder_settings finder;
};

struct lzx_parser {
    enum cpu_kind cpu;
    struct lzx_repeats repeats;
    struct lzx_counts recent; /* earlier frames, the older the fainter */
    bool has_recent;

    uint16_t literal_prices[LZX_LITERALS], aligned_prices[LZX_ALIGNED_SYMBOLS];
    uint16_t match_prices[LZX_SLOTS][LZX_MAX_LENGTH + 1];

    /* For each position, the cheapest way there: its price, and how it ends. */
    uint64_t arrivals[CODEC_BLOCK_SIZE + 2];
    struct lzx_repeats repeats_at[CODEC_BLOCK_SIZE + 1];
};

void lzx_parser_start(struct lzx_parser *parser);

/* Fills in a frame that has its data, size and room for tokens. The finder has begun its block. */
void lzx_parse(struct lzx_parser *parser, struct finder *finder, const struct lzx_effort *effort,
               struct lzx_frame *frame);

#endif
