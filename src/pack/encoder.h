/*
 * Turns planned folders into compressed ones, in order. The calling thread reads the files; the
 * pool compresses and digests their chunks. Whatever the cache holds is taken from it instead.
 */
#ifndef PACK_ENCODER_H
#define PACK_ENCODER_H

#include "pack/job.h"

/* What struct folder's `packed` points to. */
struct packed_folder {
    struct state_folder record; /* its chunks get their places as cabinets are written */
    struct chunk_origin {
        const struct state_chunk *old; /* in the cache, or NULL */
        uint64_t spool_offset;
    } * origins;
    uint16_t type; /* typeCompress */
    uint64_t size; /* expanded */
    bool was_read; /* from its files, in this run */
};

/* One level's encoders, which several struct encoder may share. */
struct codecs {
    enum level level;
    struct hash fingerprint;
    struct codec **by_thread;
};

bool codecs_open(struct codecs *codecs, const struct job *job, enum level level, struct error *err);
void codecs_free(struct codecs *codecs, const struct job *job);

struct encoder;

/* With `needs_bytes` it will not settle for a folder of which only the sizes are known. */
struct encoder *encoder_new(struct job *job, struct codecs *codecs, struct folder *folders,
                            size_t count, bool needs_bytes, struct error *err);
void encoder_free(struct encoder *encoder);

/* Before the first encoder_next(): chunks go to that cabinet, and cannot be read back. */
void encoder_aim(struct encoder *encoder, struct direct *direct);

/* Completes the next folder; its members are then known. */
bool encoder_next(struct encoder *encoder, struct error *err);

/* Replaces the content of `out` with a chunk's sealed blocks. Any thread may call it. */
bool packed_read_chunk(const struct job *job, const struct packed_folder *packed, size_t chunk,
                       struct buf *out, struct error *err);

#endif
