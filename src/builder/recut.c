#include "builder/recut.h"

#include "builder/encoder.h"
#include "cab/expand.h"
#include "cabfmt/cabfmt.h"

struct expansion {
    const struct store *store;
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
        if (!observer_go_on(from->store->tools.observer, err) ||
            !store_read_chunk(from->store, from->packed, from->next_chunk++, &from->chunk, err))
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

static bool spool_bytes(void *context, const void *data, size_t size, struct error *err)
{
    struct expansion *to = context;
    to->spool_at += size;
    return spool_write(to->store->tools.spool, to->spool_at - size, data, size, err);
}

/* Expands the folder into the spool, and makes that the source of its members. */
static bool redirect(const struct batch *batch, const struct folder *whole, struct error *err)
{
    struct store *store = batch->store;
    const struct packed_folder *packed = whole->packed;
    uint64_t offset = spool_reserve(store->tools.spool, packed->size);
    struct expansion expansion = {.store = store, .packed = packed, .spool_at = offset};
    struct source_file *sources = arena_new(&store->arena, whole->count, sizeof *sources, err);
    bool ok = sources &&
              cab_expand(packed->type, packed->size, (struct cab_blocks){next_block, &expansion},
                         (struct sink){spool_bytes, &expansion}, err);
    buf_free(&expansion.chunk);
    for (size_t i = 0; ok && i < whole->count; i++) {
        struct entry *entry = &batch->entries[whole->first + i];
        sources[i] = (struct source_file){entry->input->path,
                                          entry->source->location,
                                          {.size = entry->source->stat.size},
                                          store->tools.spool,
                                          offset};
        entry->source = &sources[i];
        offset += batch->members[whole->first + i].size;
    }
    return ok;
}

static bool lies_on_disk(const struct batch *batch, const struct folder *folder)
{
    for (size_t i = 0; i < folder->count; i++)
        if (!batch->entries[folder->first + i].source->spool)
            return true;
    return false;
}

bool recut_encode(const struct batch *batch, const struct folder *whole, struct folder *parts,
                  size_t count, struct error *err)
{
    const struct packed_folder *packed = whole->packed;
    if (packed->was_read && lies_on_disk(batch, whole) && !redirect(batch, whole, err))
        return false;
    batch->store->total += packed->size;
    for (size_t i = 0; i < count; i++)
        parts[i].packed = NULL;
    struct encoder *encoder = encoder_new(batch, parts, count, count == 1, err);
    bool ok = encoder != NULL;
    for (size_t i = 0; ok && i < count; i++)
        ok = encoder_next(encoder, err);
    encoder_free(encoder);
    return ok;
}
