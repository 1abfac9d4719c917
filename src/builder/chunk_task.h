/*
 * One chunk on its way through the pool. One job reads it, a second compresses it while a third
 * digests its files, and a fourth writes the blocks to their place.
 */
#ifndef BUILDER_CHUNK_TASK_H
#define BUILDER_CHUNK_TASK_H

#include "builder/chunk_files.h"

/* A thread's encoder, made when that thread first needs one with these settings. */
struct thread_codec {
    struct codec *codec;
    struct codec_settings settings;
};

struct task_step {
    struct pool_job job;
    struct error error;
};

/* Of a chunk's blocks: in a cabinet, or else in a spool. */
struct destination {
    struct staged *staged;
    struct spool *spool;
    uint64_t offset;
    size_t size;
};

/* All zeros, but for the first two fields, is an idle one. */
struct chunk_task {
    struct pool *pool;
    struct thread_codec *codecs; /* one for each thread */
    struct chunk_task *next;     /* in its owner's list */

    /* For the caller to set, after chunk_task_aim(). */
    const struct cache *cache;
    struct hash fingerprint;
    bool skips_facts;
    const struct packed_folder *whole; /* of which this chunk's folder is a part, or NULL */
    size_t folder;                     /* its index in the encoder's list */
    segment_list segments;

    struct packed_folder *packed;
    size_t chunk;
    struct codec_input input;
    bool is_fresh; /* its blocks are in `output`, and nowhere else yet */

    uint8_t *buffer, *output;
    size_t buffer_size, output_size;
    struct chunk_task *before;
    struct source_reader reader;
    struct meta_digest *digest; /* the last task that a file reaches frees it */
    bool owns_digest;
    struct task_step reading, encoding, digesting, writing;

    struct destination destination; /* the writing goes on while the next chunk is read */
};

/* Makes an idle task that of the folder's chunk at `offset`. */
bool chunk_task_aim(struct chunk_task *task, struct packed_folder *packed, uint64_t offset,
                    struct error *err);

/* `before` is the task of the folder's previous chunk, or NULL. It has not been ended. */
bool chunk_task_submit(struct chunk_task *task, struct chunk_task *before, struct error *err);

/*
 * Waits until the chunk is compressed and digested, and fails as its jobs did. The task of the
 * folder's next chunk, if that was submitted, is its `next`. It is idle afterwards.
 */
bool chunk_task_end(struct chunk_task *task, struct error *err);

/* Has the fresh blocks of an ended task written. */
void chunk_task_write(struct chunk_task *task, struct destination destination);

/* Waits for that, and fails as it did. */
bool chunk_task_flush(struct chunk_task *task, struct error *err);

/* Of an idle task. */
void chunk_task_free(struct chunk_task *task);

#endif
