#include "builder/chunk_files.h"

#include "meta/md5.h"

#include <string.h>

/* A file whose start has just been read, so that probing it seldom reads it again. */
struct begun_file {
    struct blob blob;
    const struct blob *file;
    const uint8_t *start;
    size_t size;
};

static bool read_begun(const struct blob *blob, uint64_t offset, void *data, size_t size,
                       struct error *err)
{
    const struct begun_file *begun = (const struct begun_file *)blob;
    if (offset + size > begun->size)
        return blob_read(begun->file, offset, data, size, err);
    memcpy(data, begun->start + offset, size);
    return true;
}

bool chunk_files_read(const struct segment *segment, struct source_reader *reader, bool probes,
                      uint8_t *chunk, struct error *err)
{
    const struct entry *entry = segment->entry;
    uint8_t *to = chunk + segment->at;
    if ((!segment->file_at && !source_open(reader, entry->input->source, err)) ||
        !blob_read(&reader->blob, segment->file_at, to, segment->size, err))
        return false;
    if (probes && !segment->file_at && !segment->is_recheck) {
        const struct begun_file begun = {
            {reader->blob.name, reader->blob.size, read_begun}, &reader->blob, to, segment->size};
        if (!meta_probe(&begun.blob, entry->learned, err))
            return false;
    }
    return !segment->is_last || source_finish(reader, err);
}

static bool needs_md5(const struct segment *segment)
{
    return !segment->is_recheck && !*segment->entry->learned->version;
}

static bool is_whole_file(const struct segment *segment)
{
    return !segment->file_at && segment->is_last;
}

/* The files that lie in one chunk are summed side by side, which is several times as fast. */
static void add_md5_of_whole_files(const segment_list *segments, const uint8_t *chunk)
{
    struct md5_message messages[256];
    size_t count = 0;
    for (size_t i = 0; i < segments->count; i++) {
        const struct segment *segment = &segments->at[i];
        if (needs_md5(segment) && is_whole_file(segment))
            messages[count++] = (struct md5_message){chunk + segment->at, segment->size,
                                                     segment->entry->learned->md5};
        if (count == COUNT_OF(messages) || i + 1 == segments->count) {
            md5_of_each(messages, count);
            count = 0;
        }
    }
}

static bool digest_segment(const struct segment *segment, struct meta_digest *digest,
                           const uint8_t *chunk, struct error *err)
{
    const struct file_facts *facts = segment->entry->placement->facts;
    if (!segment->file_at)
        meta_digest_begin(digest, facts, needs_md5(segment) && !is_whole_file(segment));
    meta_digest_add(digest, chunk + segment->at, segment->size);
    if (!segment->is_last)
        return true;
    struct file_facts again = *facts;
    meta_digest_end(digest, segment->is_recheck ? &again : segment->entry->learned);
    return !segment->is_recheck || hash_equal(again.content, facts->content) ||
           FAIL(err,
                "%s: it changed while it was packed; run again with --clean when nothing writes it",
                segment->entry->input->source->location);
}

bool chunk_files_digest(const segment_list *segments, struct meta_digest *digest,
                        const uint8_t *chunk, struct error *err)
{
    for (size_t i = 0; i < segments->count; i++)
        if (!digest_segment(&segments->at[i], digest, chunk, err))
            return false;
    add_md5_of_whole_files(segments, chunk);
    return true;
}
