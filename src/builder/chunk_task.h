/* One chunk on its way through the pool: compressed by one job, and digested by another. */
#ifndef BUILDER_CHUNK_TASK_H
#define BUILDER_CHUNK_TASK_H

#include "builder/batch.h"
#include "codec/codec.h"

/* The part of one file that lies in the chunk. */
struct segment {
    const struct entry *entry;
    size_t at, size;
    bool is_first, is_last;
    bool is_recheck; /* the file's facts were known, so its content is only compared */
};

struct chunk_task {
    struct store *store;
    struct codecs *codecs;
    uint8_t *buffer, *output;
    bool skips_facts;
    bool is_spooled; /* else the blocks stay in `output` */

    size_t folder; /* its index in the encoder's list */
    struct packed_folder *packed;
    size_t chunk;
    struct codec_input input;
    VEC(struct segment) segments;
    struct meta_digest *digest; /* the previous task's, when the first segment continues a file */

    struct pool_job encoding, digesting;
    struct error encode_error, digest_error;
};

/* `before` is the task of the previous chunk, or NULL. */
void chunk_task_submit(struct chunk_task *task, struct chunk_task *before);

/* Waits for both jobs, and fails as they did. */
bool chunk_task_wait(struct chunk_task *task, struct error *err);

#endif
