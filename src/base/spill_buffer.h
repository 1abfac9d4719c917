/* Streamed bytes that are needed again: the first few megabytes in memory, the rest in $TMPDIR. */
#ifndef BASE_SPILL_BUFFER_H
#define BASE_SPILL_BUFFER_H

#include "base/blob.h"
#include "base/buf.h"
#include "base/spool.h"

/* All zeros is ready for spill_begin(). */
struct spill_buffer {
    struct blob blob; /* reads what was added */
    struct buf start;
    struct spool *rest;
};

/* Forgets the content, and keeps the room. `name` is for messages. */
void spill_begin(struct spill_buffer *spill, const char *name);
bool spill_add(struct spill_buffer *spill, const void *data, size_t size, struct error *err);

/* Gives a range to `sink`, in pieces. */
bool spill_replay(const struct spill_buffer *spill, uint64_t offset, uint64_t size,
                  struct sink sink, struct error *err);
void spill_free(struct spill_buffer *spill);

#endif
