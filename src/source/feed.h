/*
 * The bytes of an archive, from a file or from standard input. A gzip layer is taken off here,
 * because libarchive does not check its CRC.
 */
#ifndef SOURCE_FEED_H
#define SOURCE_FEED_H

#include "base/blob.h"
#include "base/observer.h"

struct feed;

/* A NULL `file` is standard input. Both must outlive the feed. */
struct feed *feed_new(const struct blob *file, const struct observer *observer, struct error *err);
void feed_free(struct feed *feed);

/* The next piece, which lasts until the next call; its size is 0 at the end. */
bool feed_read(struct feed *feed, const void **data, size_t *size, struct error *err);

/* Only a file without a gzip layer can seek. `whence` is as for lseek(); -1 for a bad offset. */
bool feed_can_seek(const struct feed *feed);
int64_t feed_seek(struct feed *feed, int64_t offset, int whence);

#endif
