/* Tells text from other data. It has longer matches, and more places to choose among. */
#ifndef CODEC_TEXTURE_H
#define CODEC_TEXTURE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Samples a block for the lowest bytes, which are common in programs. */
static inline bool seems_text(const uint8_t *block, size_t size)
{
    enum { RUN = 32, STRIDE = 1021, BYTES_A_CONTROL = 64 };
    unsigned seen = 0, controls = 0;
    for (size_t at = 0; at + RUN <= size; at += STRIDE, seen += RUN)
        for (size_t i = 0; i < RUN; i++)
            controls += block[at + i] < '\t';
    return controls * BYTES_A_CONTROL <= seen;
}

#endif
