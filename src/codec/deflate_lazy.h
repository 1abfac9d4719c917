/* The quick MSZIP parsers: a fixed number of places to compare, and little looking ahead. */
#ifndef CODEC_DEFLATE_LAZY_H
#define CODEC_DEFLATE_LAZY_H

#include "codec/deflate.h"
#include "codec/deflate_links.h"

enum { LAZY_TABLES = 2, LAZY_LANES = 4 };

/* Every lane drafts as many choices. The rest keeps the lanes in different sets of the cache. */
enum { LAZY_LANE_ROOM = CODEC_BLOCK_SIZE / LAZY_LANES + 80 };

struct deflate_lazy {
    enum cpu_kind cpu;
    bool is_fast;
    const uint8_t *text;
    size_t size;
    bool has_links, has_text_links, had_few_matches; /* each of the block before */
    struct deflate_links links[LAZY_TABLES];
    uint32_t drafts[LAZY_LANES * LAZY_LANE_ROOM];
};

/* CODEC_SLACK readable bytes follow the text; their values do not matter. */
void deflate_lazy_start(struct deflate_lazy *parser, enum cpu_kind cpu, bool is_fast,
                        const uint8_t *text, size_t size);

/*
 * Parses the text's blocks in order, from the first or the second. `tokens` has room for
 * CODEC_BLOCK_SIZE. Returns their number.
 */
size_t deflate_lazy_parse(struct deflate_lazy *parser, size_t from, uint32_t *tokens);

#endif
