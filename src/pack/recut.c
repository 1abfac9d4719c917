#include "pack/recut.h"

#include "cab/expand.h"
#include "cabfmt/cabfmt.h"

struct expansion {
    struct job *job;
    const struct packed_folder *packed;
    struct buf chunk;
    size_t next_chunk, block, at;
    uint64_t spool_at;
};

static bool next_block(void *context, const uint8_t **payload, size_t *size, size_t *expanded,
                       struct error *err)
{
    struct expansion *from = context;
    if (from->at == from->chunk.size) {
        from->at = 0;
        if (!observer_go_on(from->job->observer, err) ||
            !packed_read_chunk(from->job, from->packed, from->next_chunk++, &from->chunk, err))
            return false;
    }
    *payload = from->chunk.data + from->at + CAB_BLOCK_HEADER_SIZE;
    *size = from->packed->record.blocks[from->block];
    *expanded =
        (size_t)LESSER(from->packed->size - (uint64_t)from->block * CAB_BLOCK_SIZE, CAB_BLOCK_SIZE);
    from->at += CAB_BLOCK_HEADER_SIZE + *size;
    from->block++;
    return true;
}

static bool spool_piece(void *context, const void *data, size_t size, struct error *err)
{
    struct expansion *to = context;
    to->spool_at += size;
    return spool_write(to->job->spool, to->spool_at - size, data, size, err);
}

/* Expands the folder into the spool, and makes that the source of its members. */
static bool redirect(struct job *job, const struct folder *whole, struct error *err)
{
    const struct packed_folder *packed = whole->packed;
    uint64_t offset = spool_reserve(job->spool, packed->size);
    struct expansion expansion = {.job = job, .packed = packed, .spool_at = offset};
    struct source_file *sources = arena_new(job->arena, whole->count, sizeof *sources, err);
    bool ok = sources &&
              cab_expand(packed->type, packed->size, (struct cab_blocks){next_block, &expansion},
                         (struct sink){spool_piece, &expansion}, err);
    buf_free(&expansion.chunk);
    for (size_t i = 0; ok && i < whole->count; i++) {
        struct item *item = job->member_items.at[whole->first + i];
        sources[i] = (struct source_file){
            item->path, item->source->location, {.size = item->size}, job->spool, offset};
        item->source = &sources[i];
        offset += job->members.at[whole->first + i].size;
    }
    return ok;
}

static bool lies_on_disk(const struct job *job, const struct folder *folder)
{
    for (size_t i = 0; i < folder->count; i++)
        if (!job->member_items.at[folder->first + i]->source->spool)
            return true;
    return false;
}

bool recut_encode(struct job *job, struct codecs *codecs, const struct folder *whole,
                  struct folder *parts, size_t count, struct error *err)
{
    const struct packed_folder *packed = whole->packed;
    if (packed->was_read && lies_on_disk(job, whole) && !redirect(job, whole, err))
        return false;
    job->progress_total += packed->size;
    for (size_t i = 0; i < count; i++)
        parts[i].packed = NULL;
    struct encoder *encoder = encoder_new(job, codecs, parts, count, count == 1, err);
    bool ok = encoder != NULL;
    for (size_t i = 0; ok && i < count; i++)
        ok = encoder_next(encoder, err);
    encoder_free(encoder);
    return ok;
}
