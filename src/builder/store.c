#include "builder/store.h"

#include "cabfmt/cabfmt.h"

struct packed_folder *store_new_folder(struct store *store, struct codec_settings settings,
                                       uint64_t size, struct error *err)
{
    struct arena *arena = &store->arena;
    struct packed_folder *packed = arena_new(arena, 1, sizeof *packed, err);
    if (!packed)
        return NULL;
    const struct codec_traits traits = codec_traits_for(settings);
    packed->type =
        (uint16_t)(traits.method == CODEC_LZX     ? CAB_LZX | traits.window_bits << CAB_WINDOW_SHIFT
                   : traits.method == CODEC_MSZIP ? CAB_MSZIP
                                                  : CAB_STORED);
    packed->settings = settings;
    packed->size = size;
    struct state_folder *record = &packed->record;
    record->block_count = (size_t)((size + CAB_BLOCK_SIZE - 1) / CAB_BLOCK_SIZE);
    record->chunk_count = (size_t)((size + traits.chunk_size - 1) / traits.chunk_size);
    bool ok =
        (record->blocks = arena_new(arena, record->block_count, sizeof *record->blocks, err)) &&
        (record->chunks = arena_new(arena, record->chunk_count, sizeof *record->chunks, err)) &&
        (packed->origins = arena_new(arena, record->chunk_count, sizeof *packed->origins, err));
    return ok ? packed : NULL;
}

bool store_place_chunk(struct store *store, struct packed_folder *packed, size_t chunk,
                       struct error *err)
{
    if (!store->spool && !(store->spool = spool_new_beside(store->tools.spool, err)))
        return false;
    packed->origins[chunk].spool_offset =
        spool_reserve(store->spool, packed->record.chunks[chunk].size);
    return true;
}

bool store_read_chunk(const struct store *store, const struct packed_folder *packed, size_t chunk,
                      struct buf *out, struct error *err)
{
    const struct chunk_origin *origin = &packed->origins[chunk];
    if (origin->old)
        return cache_read_chunk(store->cache, origin->old, out, err);
    buf_cut(out, 0);
    size_t size = packed->record.chunks[chunk].size;
    uint8_t *place = buf_extend(out, size);
    return buf_ok(out, err) && spool_read(store->spool, origin->spool_offset, place, size, err);
}

bool store_report(struct store *store, uint64_t size, struct error *err)
{
    store->done += size;
    return observer_progress(store->tools.observer, "compressing", store->done, store->total, err);
}

static void close_spool(void *spool, unsigned thread)
{
    (void)thread;
    spool_free(spool);
}

void store_close_spool(struct store *store)
{
    if (!store->spool)
        return;
    store->closing = (struct pool_job){close_spool, .context = store->spool};
    store->spool = NULL;
    pool_submit(store->tools.pool, &store->closing);
    if (pool_threads(store->tools.pool) == 1)
        pool_wait(store->tools.pool, &store->closing);
}

void store_free(struct store *store)
{
    pool_wait(store->tools.pool, &store->closing);
    spool_free(store->spool);
    free(store->folders.at);
    arena_free(&store->arena);
}
