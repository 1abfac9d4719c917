/* The LZX levels. */
#ifndef CODEC_LZX_H
#define CODEC_LZX_H

#include "codec/codec.h"

struct codec_traits lzx_traits(unsigned window_bits);

struct lzx;
struct lzx *lzx_new(enum cpu_kind cpu, enum level level, unsigned window_bits, struct error *err);
void lzx_free(struct lzx *lzx);

bool lzx_encode(struct lzx *lzx, const struct codec_input *input, const struct codec_output *output,
                struct error *err);

#endif
