/* The quick MSZIP parsers: hash chains of a fixed depth, and at most one byte of looking ahead. */
#ifndef CODEC_DEFLATE_LAZY_H
#define CODEC_DEFLATE_LAZY_H

#include "codec/deflate.h"

enum { LAZY_CHAINS = 2, LAZY_HASH_BITS = 15 };

/* Positions are kept modulo 65,536. */
struct deflate_lazy {
    const uint8_t *text;
    size_t size;
    bool is_fast;
    bool uses_avx2; /* if the processor has it; the tokens are the same without */
    uint16_t latest[LAZY_CHAINS][1 << LAZY_HASH_BITS];
    uint16_t earlier[LAZY_CHAINS][1 << 16];
};

/* The blocks of the text must follow in order, each either learnt or parsed. */
void deflate_lazy_start(struct deflate_lazy *parser, bool is_fast, const uint8_t *text,
                        size_t size);
void deflate_lazy_learn(struct deflate_lazy *parser, size_t from, size_t size);

/* Returns the number of tokens: at most one a byte. */
size_t deflate_lazy_parse(struct deflate_lazy *parser, size_t from, size_t size, uint32_t *tokens);

#endif
