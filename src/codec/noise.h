/* Recognises data that no encoder can shrink, at a small part of the cost of trying. */
#ifndef CODEC_NOISE_H
#define CODEC_NOISE_H

#include "codec/codec.h"

enum { NOISE_SLOT_BITS = 14 };

struct noise_probe {
    uint32_t anchors[1 << NOISE_SLOT_BITS];
};

/*
 * Sets is_noise[i] for each block, counting from the start of the history, whose bytes are evenly
 * spread and that neither repeats nor is repeated by anything within `window` bytes.
 */
void noise_find(struct noise_probe *probe, const struct codec_input *input, size_t window,
                bool *is_noise);

#endif
