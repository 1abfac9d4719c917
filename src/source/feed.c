#include "source/feed.h"

#include "base/input.h"
#include "base/mem.h"

#include <stdio.h>
#include <string.h>
#include <zlib.h>

enum { PIECE_SIZE = 128 * 1024, WITH_GZIP_HEADER = 16 };

struct feed {
    const struct blob *file;
    const struct observer *observer;
    uint64_t offset; /* of the byte after those in `raw` */
    z_stream stream; /* its input is what is left of `raw`, with or without gzip */
    bool is_gzip, in_member, has_ended;
    uint8_t raw[PIECE_SIZE], expanded[PIECE_SIZE];
};

static bool refill(struct feed *feed, struct error *err)
{
    if (feed->stream.avail_in || feed->has_ended)
        return true;
    size_t size = 0;
    const struct blob *file = feed->file;
    if (file && feed->offset < file->size) {
        size = (size_t)LESSER(file->size - feed->offset, sizeof feed->raw);
        if (!observer_progress(feed->observer, "unpacking", feed->offset, file->size, err) ||
            !blob_read(file, feed->offset, feed->raw, size, err))
            return false;
    } else if (!file && !input_read(feed->raw, sizeof feed->raw, &size, feed->observer, err)) {
        return false;
    }
    feed->offset += size;
    feed->has_ended = size < sizeof feed->raw;
    feed->stream.next_in = feed->raw;
    feed->stream.avail_in = (uInt)size;
    return true;
}

struct feed *feed_new(const struct blob *file, const struct observer *observer, struct error *err)
{
    struct feed *feed = mem_new(1, sizeof *feed, err);
    if (!feed)
        return NULL;
    feed->file = file;
    feed->observer = observer;
    bool ok = refill(feed, err);
    if (ok && memcmp(feed->raw, "\x1F\x8B\x08", 3) == 0) {
        feed->is_gzip = inflateInit2(&feed->stream, WITH_GZIP_HEADER + MAX_WBITS) == Z_OK;
        ok = feed->is_gzip || FAIL_MEMORY(err);
    }
    if (ok)
        return feed;
    free(feed);
    return NULL;
}

void feed_free(struct feed *feed)
{
    if (feed && feed->is_gzip)
        inflateEnd(&feed->stream);
    free(feed);
}

/* A gzip file is any number of members, and tape blocking may add zeros after them. */
static bool expand(struct feed *feed, size_t *size, struct error *err)
{
    z_stream *stream = &feed->stream;
    stream->next_out = feed->expanded;
    stream->avail_out = sizeof feed->expanded;
    while (stream->avail_out) {
        if (!observer_go_on(feed->observer, err) || !refill(feed, err))
            return false;
        if (!feed->in_member && stream->avail_in == 0)
            break;
        for (; !feed->in_member && stream->avail_in && !*stream->next_in; stream->avail_in--)
            stream->next_in++;
        if (!feed->in_member && stream->avail_in == 0)
            continue;
        int status = inflate(stream, Z_NO_FLUSH);
        if (status == Z_MEM_ERROR)
            return FAIL_MEMORY(err);
        if (status != Z_OK && status != Z_STREAM_END)
            return FAIL_DAMAGED(err, "%s: its gzip data is damaged (%s); get a whole copy",
                                feed->file ? feed->file->name : INPUT_NAME,
                                stream->msg ? stream->msg : "it ends too early");
        feed->in_member = status == Z_OK;
        if (!feed->in_member)
            inflateReset(stream);
    }
    *size = sizeof feed->expanded - stream->avail_out;
    return true;
}

bool feed_read(struct feed *feed, const void **data, size_t *size, struct error *err)
{
    *data = feed->is_gzip ? feed->expanded : feed->raw;
    if (feed->is_gzip)
        return expand(feed, size, err);
    if (!refill(feed, err))
        return false;
    *size = feed->stream.avail_in;
    feed->stream.avail_in = 0;
    return true;
}

bool feed_can_seek(const struct feed *feed)
{
    return feed->file && !feed->is_gzip;
}

int64_t feed_seek(struct feed *feed, int64_t offset, int whence)
{
    uint64_t from = whence == SEEK_END ? feed->file->size : feed->offset - feed->stream.avail_in;
    int64_t place;
    if (__builtin_add_overflow(whence == SEEK_SET ? 0 : from, offset, &place) || place < 0)
        return -1;
    feed->offset = (uint64_t)place;
    feed->stream.avail_in = 0;
    feed->has_ended = false;
    return place;
}
