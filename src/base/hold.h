/* Streamed bytes that are needed again: the first few megabytes in memory, the rest in $TMPDIR. */
#ifndef BASE_HOLD_H
#define BASE_HOLD_H

#include "base/blob.h"
#include "base/buf.h"
#include "base/spool.h"

/* All zeros is ready for hold_begin(). */
struct hold {
    struct blob blob; /* reads what was added */
    struct buf start;
    struct spool *rest;
};

/* Forgets the content, and keeps the room. `name` is for messages. */
void hold_begin(struct hold *hold, const char *name);
bool hold_add(struct hold *hold, const void *data, size_t size, struct error *err);

/* Gives a range to `sink`, in pieces. */
bool hold_replay(const struct hold *hold, uint64_t offset, uint64_t size, struct sink sink,
                 struct error *err);
void hold_free(struct hold *hold);

#endif
