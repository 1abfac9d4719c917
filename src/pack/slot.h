/* One chunk on its way through the pool: compressed by one job, and digested by another. */
#ifndef PACK_SLOT_H
#define PACK_SLOT_H

#include "codec/codec.h"
#include "pack/encoder.h"

/* The part of one file that lies in the chunk. */
struct segment {
    struct item *item;
    size_t at, size;
    bool is_first, is_last;
    bool is_recheck; /* the file's facts were known, so its content is only compared */
};

struct slot {
    struct job *job;
    struct codecs *codecs;
    uint8_t *buffer, *output;
    bool is_spooled; /* else the blocks stay in `output` */

    size_t folder; /* its index in the encoder's list */
    struct packed_folder *packed;
    size_t chunk;
    struct codec_input input;
    VEC(struct segment) segments;
    struct meta_digest *digest; /* the previous slot's, when the first segment continues a file */

    struct pool_job encoding, digesting;
    struct error encode_error, digest_error;
};

/* `before` is the slot of the previous chunk, or NULL. */
void slot_submit(struct slot *slot, struct slot *before);

/* Waits for both jobs, and fails as they did. */
bool slot_wait(struct slot *slot, struct error *err);

#endif
