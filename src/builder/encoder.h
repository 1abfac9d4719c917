/*
 * Turns planned folders into compressed ones, in order. The calling thread reads the files; the
 * pool compresses and digests their chunks. Whatever the cache holds is taken from it instead.
 */
#ifndef BUILDER_ENCODER_H
#define BUILDER_ENCODER_H

#include "builder/batch.h"
#include "builder/direct.h"

/* Keeps the encoders if they have these settings already. */
bool codecs_choose(struct codecs *codecs, const struct pool *pool, struct codec_settings settings,
                   struct error *err);
void codecs_free(struct codecs *codecs, const struct pool *pool);

struct encoder;

/* With `needs_bytes` it will not settle for a folder of which only the sizes are known. */
struct encoder *encoder_new(const struct batch *batch, struct folder *folders, size_t count,
                            bool needs_bytes, struct error *err);
void encoder_free(struct encoder *encoder);

/* Before the first encoder_next(): chunks go to that cabinet, and cannot be read back. */
void encoder_aim(struct encoder *encoder, struct direct *direct);

/* Completes the next folder; its entries then have their facts. */
bool encoder_next(struct encoder *encoder, struct error *err);

#endif
