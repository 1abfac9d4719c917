/* The files' side of a chunk: reading their parts into it, and learning their facts from it. */
#ifndef BUILDER_CHUNK_FILES_H
#define BUILDER_CHUNK_FILES_H

#include "builder/batch.h"

/* The part of one file that lies in the chunk. */
struct segment {
    const struct entry *entry;
    uint64_t file_at;
    size_t at, size;
    bool is_last;
    bool is_recheck; /* the file's facts were known, so its content is only compared */
};

typedef VEC(struct segment) segment_list;

/*
 * Reads a segment to its place in `chunk`, and probes a file that starts in it if `probes`. A file
 * that goes on in the next chunk stays open in `reader`.
 */
bool chunk_files_read(const struct segment *segment, struct source_reader *reader, bool probes,
                      uint8_t *chunk, struct error *err);

/* `digest` has taken the earlier parts of a file that comes in from the chunk before. */
bool chunk_files_digest(const segment_list *segments, struct meta_digest *digest,
                        const uint8_t *chunk, struct error *err);

#endif
