#include "builder/encoder.h"

#include "builder/crew.h"
#include "builder/sharing.h"

#include <string.h>

struct encoder {
    const struct batch *batch;
    struct encoder_order order;
    struct hash fingerprint;
    struct direct *direct; /* NULL for the spool */
    struct encoder *later;
    size_t done; /* folders */

    /* Where the next chunk starts. */
    size_t filling, member;
    uint64_t member_at, folder_at;

    struct chunk_task *oldest, *newest; /* of those that are submitted */
    size_t busy;
    struct meta_digest *empty_digest;
};

struct encoder *encoder_new(const struct batch *batch, struct encoder_order order,
                            struct error *err)
{
    struct encoder *encoder = mem_new(1, sizeof *encoder, err);
    if (encoder)
        *encoder =
            (struct encoder){batch, order, .fingerprint = codec_fingerprint_for(order.settings)};
    return encoder;
}

void encoder_precede(struct encoder *encoder, struct encoder *later)
{
    struct crew *crew = encoder->batch->crew;
    encoder->later = later;
    crew->ahead = crew->ahead ? crew->ahead : later;
}

void encoder_aim(struct encoder *encoder, struct direct *direct)
{
    encoder->direct = direct;
}

/* The task is idle afterwards, and keeps its results until the crew gives it out again. */
static bool end_oldest(struct encoder *encoder, struct error *err)
{
    struct chunk_task *task = encoder->oldest;
    bool ok = chunk_task_end(task, err);
    encoder->oldest = task->next;
    encoder->busy--;
    crew_give_back(encoder->batch->crew, task);
    return ok;
}

void encoder_free(struct encoder *encoder)
{
    if (!encoder)
        return;
    struct crew *crew = encoder->batch->crew;
    if (crew->ahead == encoder)
        crew->ahead = encoder->later;
    if (encoder->oldest)
        pool_stop(crew->pool);
    for (struct error ignored; encoder->oldest;)
        end_oldest(encoder, &ignored);
    meta_digest_free(encoder->empty_digest);
    free(encoder);
}

/* False while the content of a member is unknown. */
static bool folder_key(const struct encoder *encoder, const struct folder *folder, struct hash *key)
{
    const struct batch *batch = encoder->batch;
    *key = encoder->fingerprint;
    for (size_t i = folder->first; i < folder->first + folder->count; i++) {
        if (!batch->entries[i].has_facts)
            return false;
        if (batch->members[i].size)
            *key = hash_pair(*key, batch->entries[i].placement->facts->content);
    }
    return true;
}

static bool take_from_cache(const struct encoder *encoder, struct folder *folder)
{
    struct packed_folder *packed = folder->packed;
    struct state_folder *record = &packed->record;
    struct hash key;
    const struct state_folder *old =
        folder_key(encoder, folder, &key) ? cache_folder(encoder->batch->store->cache, key) : NULL;
    if (!old || old->block_count != record->block_count || old->chunk_count != record->chunk_count)
        return false;
    bool is_at_hand = true;
    for (size_t i = 0; i < old->chunk_count; i++)
        is_at_hand &= old->chunks[i].cabinet != NO_INDEX;
    if (!is_at_hand && encoder->order.needs_bytes)
        return false;
    folder->is_at_hand = is_at_hand;
    memcpy(record->blocks, old->blocks, old->block_count * sizeof *old->blocks);
    for (size_t i = 0; i < old->chunk_count; i++) {
        record->chunks[i] = old->chunks[i];
        record->chunks[i].blocks = record->blocks + (old->chunks[i].blocks - old->blocks);
        record->chunks[i].cabinet = NO_INDEX;
        record->chunks[i].offset = 0;
        packed->origins[i].old = &old->chunks[i];
    }
    return true;
}

static bool begin_folder(struct encoder *encoder, struct folder *folder, struct error *err)
{
    const struct batch *batch = encoder->batch;
    const struct encoder_order *order = &encoder->order;
    /* The last of several parts is likely to start a cabinet, with no earlier file to share. */
    bool is_past_cut = order->whole && encoder->filling && encoder->filling + 1 == order->count;
    sharing_settle(batch, folder, is_past_cut ? folder->first : batch->first_whole);
    uint64_t size = 0, counted = 0;
    for (size_t i = folder->first; i < folder->first + folder->count; i++) {
        size += batch->members[i].size;
        counted += order->whole ? 0 : batch->entries[i].input->source->stat.size;
    }
    /* The progress total began as the files' sizes; sharing lowers it, and a repeat raises it. */
    batch->store->total += size - counted;
    struct packed_folder *packed = store_new_folder(batch->store, order->settings, size, err);
    if (!packed)
        return false;
    folder->packed = packed;
    folder->blocks = packed->record.blocks;
    folder->block_count = packed->record.block_count;
    folder->is_at_hand = true;
    packed->was_read = packed->size && !take_from_cache(encoder, folder);
    encoder->member = folder->first;
    encoder->member_at = encoder->folder_at = 0;
    return true;
}

static bool list_segments(struct encoder *encoder, struct chunk_task *task, struct error *err)
{
    const struct batch *batch = encoder->batch;
    for (size_t at = 0; at < task->input.size;) {
        uint64_t left = batch->members[encoder->member].size - encoder->member_at;
        const struct entry *entry = &batch->entries[encoder->member];
        const struct segment segment = {
            .entry = entry,
            .file_at = encoder->member_at,
            .at = at,
            .size = (size_t)LESSER(left, task->input.size - at),
            .is_last = left <= task->input.size - at,
            .is_recheck = entry->has_facts,
        };
        if (segment.size && !VEC_PUSH(&task->segments, segment, err))
            return false;
        at += segment.size;
        encoder->member_at = segment.is_last ? 0 : encoder->member_at + segment.size;
        encoder->member += segment.is_last;
    }
    return true;
}

static bool submit_chunk(struct encoder *encoder, struct packed_folder *packed, struct error *err)
{
    const struct batch *batch = encoder->batch;
    struct chunk_task *task = crew_take(batch->crew, err);
    if (!task)
        return false;
    task->cache = batch->store->cache;
    task->fingerprint = encoder->fingerprint;
    task->skips_facts = batch->skips_facts;
    task->whole = encoder->order.whole;
    task->folder = encoder->filling;
    if (!chunk_task_aim(task, packed, encoder->folder_at, err) ||
        !list_segments(encoder, task, err) ||
        !chunk_task_submit(task, encoder->folder_at ? encoder->newest : NULL, err)) {
        crew_give_back(batch->crew, task);
        return false;
    }
    *(encoder->oldest ? &encoder->newest->next : &encoder->oldest) = task;
    encoder->newest = task;
    encoder->busy++;
    encoder->folder_at += task->input.size;
    return true;
}

static bool may_go_on(const struct encoder *encoder, bool is_awaited)
{
    const struct crew *crew = encoder->batch->crew;
    /* What a folder shares is a guess until its turn, and the further ahead, the poorer. */
    if (encoder->batch->has_twins &&
        encoder->filling - encoder->done > (encoder->busy ? 2 * crew->enough : 0))
        return false;
    /* A chunk cannot end before the next has taken its history, so two are the least. */
    return (is_awaited && encoder->busy < 2) ||
           (encoder->order.whole ? encoder->busy : crew->busy) < crew->enough;
}

static bool is_filled(const struct encoder *encoder)
{
    return encoder->filling == encoder->order.count;
}

static bool fill(struct encoder *encoder, bool is_awaited, struct error *err)
{
    while (!is_filled(encoder) && may_go_on(encoder, is_awaited)) {
        struct folder *folder = &encoder->order.folders[encoder->filling];
        if (!folder->packed && !begin_folder(encoder, folder, err))
            return false;
        struct packed_folder *packed = folder->packed;
        if (packed->was_read && !submit_chunk(encoder, packed, err))
            return false;
        encoder->filling += !packed->was_read || encoder->folder_at == packed->size;
    }
    return true;
}

/* Submits chunks until every thread has work: the encoder's own, then those of later sections. */
static bool keep_busy(struct encoder *encoder, struct error *err)
{
    struct crew *crew = encoder->batch->crew;
    if (!fill(encoder, true, err))
        return false;
    while (is_filled(encoder) && !encoder->order.whole && crew->ahead) {
        if (!fill(crew->ahead, false, err))
            return false;
        if (!is_filled(crew->ahead))
            break;
        crew->ahead = crew->ahead->later;
    }
    return true;
}

static bool retire(struct encoder *encoder, struct error *err)
{
    struct store *store = encoder->batch->store;
    struct chunk_task *task = encoder->oldest;
    if (!end_oldest(encoder, err))
        return false;
    uint32_t size = task->packed->record.chunks[task->chunk].size;
    struct direct *direct = encoder->direct;
    if (task->is_fresh && direct) {
        chunk_task_write(
            task, (struct destination){direct->staged, NULL, direct_reserve(direct, size), size});
    } else if (task->is_fresh) {
        if (!store_place_chunk(store, task->packed, task->chunk, err))
            return false;
        uint64_t offset = task->packed->origins[task->chunk].spool_offset;
        chunk_task_write(task, (struct destination){NULL, store->spool, offset, size});
    }
    return store_report(store, task->input.size, err);
}

/* An empty file is in no chunk, so nothing has digested it. */
static bool complete_facts(struct encoder *encoder, struct entry *entry, struct error *err)
{
    if (!entry->has_facts && entry->input->source->stat.size == 0) {
        if (!encoder->empty_digest && !(encoder->empty_digest = meta_digest_new(err)))
            return false;
        meta_digest_begin(encoder->empty_digest, entry->learned, true);
        meta_digest_end(encoder->empty_digest, entry->learned);
    }
    entry->has_facts = true;
    return true;
}

bool encoder_next(struct encoder *encoder, struct error *err)
{
    const struct batch *batch = encoder->batch;
    struct store *store = batch->store;
    for (;;) {
        if (!keep_busy(encoder, err))
            return false;
        if (!encoder->oldest || encoder->oldest->folder != encoder->done)
            break;
        if (!retire(encoder, err))
            return false;
    }
    const struct folder *folder = &encoder->order.folders[encoder->done++];
    struct packed_folder *packed = folder->packed;
    for (size_t i = 0; i < folder->count; i++)
        if (!complete_facts(encoder, &batch->entries[folder->first + i], err))
            return false;
    folder_key(encoder, folder, &packed->record.key);
    return VEC_PUSH(&store->folders, packed, err) &&
           (packed->was_read || store_report(store, packed->size, err));
}
