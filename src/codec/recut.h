/* Cuts one deflate stream into MSZIP blocks without expanding it, so that they keep history. */
#ifndef CODEC_RECUT_H
#define CODEC_RECUT_H

#include "codec/codec.h"

enum { RECUT_SLACK = 16 };

struct recut {
    uint16_t lengths[1 << 15], distances[1 << 15];
    uint8_t block[3 * CODEC_BLOCK_SIZE];
};

/*
 * `stream` is libdeflate's output for `data`, followed by RECUT_SLACK readable bytes. Writes gap,
 * block, gap, block... at `out` and returns their end.
 */
uint8_t *recut(struct recut *work, const uint8_t *stream, const uint8_t *data, size_t size,
               uint8_t *out, uint16_t *block_sizes);

/* Writes an MSZIP block that holds `data` as it is, and returns its size. */
uint16_t mszip_store(uint8_t *out, const uint8_t *data, size_t size);

#endif
