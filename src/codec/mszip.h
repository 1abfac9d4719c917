/* The MSZIP levels. */
#ifndef CODEC_MSZIP_H
#define CODEC_MSZIP_H

#include "codec/codec.h"

struct codec_traits mszip_traits(enum level level);

struct mszip;
struct mszip *mszip_new(enum cpu_kind cpu, enum level level, struct error *err);
void mszip_free(struct mszip *mszip);

bool mszip_encode(struct mszip *mszip, const struct codec_input *input,
                  const struct codec_output *output, struct error *err);

#endif
