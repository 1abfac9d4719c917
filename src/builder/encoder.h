/*
 * Turns planned folders into compressed ones, in order. The calling thread only divides them into
 * chunks; the pool does the rest. Whatever the cache holds is taken from it instead.
 */
#ifndef BUILDER_ENCODER_H
#define BUILDER_ENCODER_H

#include "builder/batch.h"
#include "builder/direct.h"

struct encoder_order {
    struct codec_settings settings;
    struct folder *folders;
    size_t count;
    bool needs_bytes; /* it will not settle for a folder of which only the sizes are known */

    /* NULL, or the folder that these replace. The cutter waits for them, so they go first. */
    const struct packed_folder *whole;
};

struct encoder;

struct encoder *encoder_new(const struct batch *batch, struct encoder_order order,
                            struct error *err);
void encoder_free(struct encoder *encoder);

/* Threads that `encoder` leaves idle start on `later`, which must be freed after it. */
void encoder_precede(struct encoder *encoder, struct encoder *later);

/* Before the first encoder_next(): chunks go to that cabinet, and cannot be read back. */
void encoder_aim(struct encoder *encoder, struct direct *direct);

/*
 * Completes the next folder; its entries then have their facts. Its members share as they would in
 * the cabinet that was being filled when it was begun. Its blocks are written by crew_flush().
 */
bool encoder_next(struct encoder *encoder, struct error *err);

#endif
