/* The compressed folders of one builder. Their chunks lie in the spool, or in the cache. */
#ifndef BUILDER_STORE_H
#define BUILDER_STORE_H

#include "builder/builder.h"
#include "codec/codec.h"

/* What struct folder's `packed` points to. */
struct packed_folder {
    struct state_folder record; /* its chunks get their places once it lies in a cabinet */
    struct chunk_origin {
        const struct state_chunk *old; /* in the cache, or NULL */
        uint64_t spool_offset;
    } * origins;
    struct codec_settings settings;
    uint16_t type; /* typeCompress */
    uint64_t size; /* expanded */
    bool was_read; /* from its files, and not taken whole from the cache */
};

struct store {
    struct tools tools;
    const struct cache *cache; /* never NULL */
    struct spool *spool;       /* its own, made when a chunk first needs it */
    struct pool_job closing;   /* of the spool */
    VEC(struct packed_folder *) folders;
    uint64_t done, total; /* bytes of input, for the progress report */
    struct arena arena;
};

/* Room for a folder that expands to `size` bytes with those settings. */
struct packed_folder *store_new_folder(struct store *store, struct codec_settings settings,
                                       uint64_t size, struct error *err);

/* Sets the place in the spool of a chunk that has just been compressed. */
bool store_place_chunk(struct store *store, struct packed_folder *packed, size_t chunk,
                       struct error *err);

/* Replaces the content of `out` with a chunk's sealed blocks. Any thread may call it. */
bool store_read_chunk(const struct store *store, const struct packed_folder *packed, size_t chunk,
                      struct buf *out, struct error *err);

/* Counts `size` more bytes as done. It fails when the caller wants to stop. */
bool store_report(struct store *store, uint64_t size, struct error *err);

/*
 * Has a thread give up the spool, which takes the system a while. Done before the commit, that also
 * spares syncing it with the file system. No chunk can be read afterwards.
 */
void store_close_spool(struct store *store);

void store_free(struct store *store);

#endif
