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

bool store_read_chunk(const struct store *store, const struct packed_folder *packed, size_t chunk,
                      struct buf *out, struct error *err)
{
    const struct chunk_origin *origin = &packed->origins[chunk];
    if (origin->old)
        return cache_read_chunk(store->cache, origin->old, out, err);
    buf_cut(out, 0);
    size_t size = packed->record.chunks[chunk].size;
    uint8_t *place = buf_extend(out, size);
    return buf_ok(out, err) &&
           spool_read(store->tools.spool, origin->spool_offset, place, size, err);
}

bool store_report(struct store *store, uint64_t size, struct error *err)
{
    store->done += size;
    return observer_progress(store->tools.observer, "compressing", store->done, store->total, err);
}
