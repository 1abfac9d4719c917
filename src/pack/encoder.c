#include "pack/encoder.h"

#include "cabfmt/cabfmt.h"
#include "pack/direct.h"
#include "pack/slot.h"

#include <string.h>

/* Enough to keep every thread busy while the reading thread runs a job itself. */
enum { SLOTS_PER_THREAD = 2, SPARE_SLOTS = 2 };

struct encoder {
    struct job *job;
    struct codecs *codecs;
    struct codec_traits traits;
    bool needs_bytes;
    struct folder *folders;
    size_t count, done;
    struct direct *direct; /* NULL for the spool */

    /* Where reading stands. */
    size_t filling, member;
    uint64_t member_at, folder_at;
    struct source_reader reader;

    size_t submitted, retired, digests_begun; /* each counts round the slots */
    size_t slot_count;
    struct slot *slots;
    struct meta_digest **digests;
};

bool codecs_open(struct codecs *codecs, const struct job *job, enum level level, struct error *err)
{
    *codecs = (struct codecs){.level = level};
    codecs->by_thread = mem_new(pool_threads(job->pool), sizeof(struct codec *), err);
    return codecs->by_thread && codec_fingerprint(level, &codecs->fingerprint, err);
}

void codecs_free(struct codecs *codecs, const struct job *job)
{
    for (unsigned i = 0; codecs->by_thread && i < pool_threads(job->pool); i++)
        codec_free(codecs->by_thread[i]);
    free(codecs->by_thread);
    *codecs = (struct codecs){0};
}

struct encoder *encoder_new(struct job *job, struct codecs *codecs, struct folder *folders,
                            size_t count, bool needs_bytes, struct error *err)
{
    struct encoder *encoder = mem_new(1, sizeof *encoder, err);
    if (!encoder)
        return NULL;
    size_t slots = SLOTS_PER_THREAD * (size_t)pool_threads(job->pool) + SPARE_SLOTS;
    *encoder = (struct encoder){job,         codecs,  codec_traits(codecs->level),
                                needs_bytes, folders, .count = count};
    if ((encoder->slots = mem_new(slots, sizeof *encoder->slots, err)) &&
        (encoder->digests = mem_new(slots, sizeof(struct meta_digest *), err))) {
        encoder->slot_count = slots;
        return encoder;
    }
    encoder_free(encoder);
    return NULL;
}

void encoder_aim(struct encoder *encoder, struct direct *direct)
{
    encoder->direct = direct;
}

static struct slot *slot_at(const struct encoder *encoder, size_t number)
{
    return &encoder->slots[number % encoder->slot_count];
}

void encoder_free(struct encoder *encoder)
{
    if (!encoder)
        return;
    if (encoder->retired < encoder->submitted)
        pool_stop(encoder->job->pool);
    for (struct error ignored; encoder->retired < encoder->submitted;)
        slot_wait(slot_at(encoder, encoder->retired++), &ignored);
    for (size_t i = 0; i < encoder->slot_count; i++) {
        free(encoder->slots[i].buffer);
        free(encoder->slots[i].output);
        free(encoder->slots[i].segments.at);
        meta_digest_free(encoder->digests[i]);
    }
    source_abandon(&encoder->reader);
    free(encoder->slots);
    free(encoder->digests);
    free(encoder);
}

/* False while the content of a member is unknown. */
static bool folder_key(const struct encoder *encoder, const struct folder *folder, struct hash *key)
{
    const struct job *job = encoder->job;
    *key = encoder->codecs->fingerprint;
    for (size_t i = folder->first; i < folder->first + folder->count; i++) {
        if (!job->member_items.at[i]->is_known)
            return false;
        if (job->members.at[i].size)
            *key = hash_pair(*key, job->member_items.at[i]->facts.content);
    }
    return true;
}

static struct packed_folder *packed_new(const struct encoder *encoder, const struct folder *folder,
                                        struct error *err)
{
    struct arena *arena = &encoder->job->state.arena;
    struct packed_folder *packed = arena_new(arena, 1, sizeof *packed, err);
    if (!packed)
        return NULL;
    const struct codec_traits *traits = &encoder->traits;
    packed->type =
        (uint16_t)(traits->method == CODEC_LZX ? CAB_LZX | traits->window_bits << CAB_WINDOW_SHIFT
                   : traits->method == CODEC_MSZIP ? CAB_MSZIP
                                                   : CAB_STORED);
    for (size_t i = 0; i < folder->count; i++)
        packed->size += encoder->job->members.at[folder->first + i].size;
    struct state_folder *record = &packed->record;
    record->block_count = (size_t)((packed->size + CAB_BLOCK_SIZE - 1) / CAB_BLOCK_SIZE);
    record->chunk_count = (size_t)((packed->size + traits->chunk_size - 1) / traits->chunk_size);
    bool ok =
        (record->blocks = arena_new(arena, record->block_count, sizeof *record->blocks, err)) &&
        (record->chunks = arena_new(arena, record->chunk_count, sizeof *record->chunks, err)) &&
        (packed->origins = arena_new(arena, record->chunk_count, sizeof *packed->origins, err));
    return ok ? packed : NULL;
}

static bool take_from_cache(const struct encoder *encoder, struct folder *folder)
{
    struct packed_folder *packed = folder->packed;
    struct state_folder *record = &packed->record;
    struct hash key;
    const struct state_folder *old =
        folder_key(encoder, folder, &key) ? cache_folder(&encoder->job->cache, key) : NULL;
    if (!old || old->block_count != record->block_count || old->chunk_count != record->chunk_count)
        return false;
    bool is_at_hand = true;
    for (size_t i = 0; i < old->chunk_count; i++)
        is_at_hand &= old->chunks[i].cabinet != NO_INDEX;
    if (!is_at_hand && encoder->needs_bytes)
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
    struct packed_folder *packed = packed_new(encoder, folder, err);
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

static bool read_segment(struct encoder *encoder, const struct segment *segment, uint8_t *to,
                         struct error *err)
{
    struct source_reader *reader = &encoder->reader;
    struct item *item = segment->item;
    if ((segment->is_first && !source_open(reader, item->source, err)) ||
        !blob_read(&reader->blob, encoder->member_at, to, segment->size, err))
        return false;
    if (segment->is_first && !segment->is_recheck) {
        const struct begun_file begun = {
            {reader->blob.name, item->size, read_begun}, &reader->blob, to, segment->size};
        if (!meta_probe(&begun.blob, &item->facts, err))
            return false;
    }
    return !segment->is_last || source_finish(reader, err);
}

static bool read_chunk(struct encoder *encoder, struct slot *slot, struct error *err)
{
    const struct job *job = encoder->job;
    slot->segments.count = 0;
    for (size_t at = 0; at < slot->input.size;) {
        uint64_t left = job->members.at[encoder->member].size - encoder->member_at;
        struct item *item = job->member_items.at[encoder->member];
        const struct segment segment = {
            .item = item,
            .at = at,
            .size = (size_t)LESSER(left, slot->input.size - at),
            .is_first = encoder->member_at == 0,
            .is_last = left <= slot->input.size - at,
            .is_recheck = item->is_known,
        };
        if (segment.size &&
            !(read_segment(encoder, &segment, slot->buffer + slot->input.history + at, err) &&
              VEC_PUSH(&slot->segments, segment, err) && observer_go_on(job->observer, err)))
            return false;
        at += segment.size;
        encoder->member_at = segment.is_last ? 0 : encoder->member_at + segment.size;
        encoder->member += segment.is_last;
    }
    return true;
}

static bool prepare_slot(struct encoder *encoder, struct slot *slot, const struct slot *before,
                         struct error *err)
{
    const struct codec_traits *traits = &encoder->traits;
    if (!slot->buffer &&
        !((slot->buffer = mem_raw(traits->history_size + traits->chunk_size + CODEC_SLACK, err)) &&
          (slot->output = mem_raw(traits->output_size, err))))
        return false;
    slot->job = encoder->job;
    slot->codecs = encoder->codecs;
    slot->is_spooled = !encoder->direct;
    slot->folder = encoder->filling;
    slot->packed = encoder->folders[encoder->filling].packed;
    slot->chunk = (size_t)(encoder->folder_at / traits->chunk_size);
    uint64_t left = slot->packed->size - encoder->folder_at;
    size_t history = (size_t)LESSER(encoder->folder_at, traits->history_size);
    slot->input = (struct codec_input){
        .data = slot->buffer + history,
        .size = (size_t)LESSER(left, traits->chunk_size),
        .history = history,
        .offset = (uint32_t)encoder->folder_at,
        .is_last = left <= traits->chunk_size,
    };
    if (before && history)
        memcpy(slot->buffer, before->input.data + before->input.size - history, history);
    memset(slot->buffer + history + slot->input.size, 0, CODEC_SLACK);

    if (before && encoder->member_at) {
        slot->digest = before->digest;
        return true;
    }
    struct meta_digest **digest = &encoder->digests[encoder->digests_begun++ % encoder->slot_count];
    slot->digest = *digest ? *digest : (*digest = meta_digest_new(err));
    return slot->digest != NULL;
}

/* Reads ahead until every slot is in use. */
static bool fill(struct encoder *encoder, struct error *err)
{
    while (encoder->filling < encoder->count &&
           encoder->submitted - encoder->retired < encoder->slot_count) {
        struct folder *folder = &encoder->folders[encoder->filling];
        if (!folder->packed && !begin_folder(encoder, folder, err))
            return false;
        const struct packed_folder *packed = folder->packed;
        if (packed->was_read) {
            struct slot *slot = slot_at(encoder, encoder->submitted);
            struct slot *before =
                encoder->folder_at ? slot_at(encoder, encoder->submitted - 1) : NULL;
            if (!prepare_slot(encoder, slot, before, err) || !read_chunk(encoder, slot, err))
                return false;
            slot_submit(slot, before);
            encoder->submitted++;
            encoder->folder_at += slot->input.size;
        }
        encoder->filling += !packed->was_read || encoder->folder_at == packed->size;
    }
    return true;
}

static bool report(struct job *job, uint64_t size, struct error *err)
{
    job->progress += size;
    return observer_progress(job->observer, "compressing", job->progress, job->progress_total, err);
}

bool encoder_next(struct encoder *encoder, struct error *err)
{
    struct job *job = encoder->job;
    for (;;) {
        if (!fill(encoder, err))
            return false;
        struct slot *oldest = slot_at(encoder, encoder->retired);
        if (encoder->retired == encoder->submitted || oldest->folder != encoder->done)
            break;
        encoder->retired++;
        if (!slot_wait(oldest, err) ||
            (encoder->direct &&
             !direct_add(encoder->direct, oldest->output,
                         oldest->packed->record.chunks[oldest->chunk].size, err)) ||
            !report(job, oldest->input.size, err))
            return false;
    }
    const struct folder *folder = &encoder->folders[encoder->done++];
    struct packed_folder *packed = folder->packed;
    for (size_t i = 0; i < folder->count; i++)
        job->member_items.at[folder->first + i]->is_known = true;
    folder_key(encoder, folder, &packed->record.key);
    return VEC_PUSH(&job->folders, packed, err) &&
           (packed->was_read || report(job, packed->size, err));
}

bool packed_read_chunk(const struct job *job, const struct packed_folder *packed, size_t chunk,
                       struct buf *out, struct error *err)
{
    const struct chunk_origin *origin = &packed->origins[chunk];
    if (origin->old)
        return cache_read_chunk(&job->cache, origin->old, out, err);
    buf_cut(out, 0);
    size_t size = packed->record.chunks[chunk].size;
    uint8_t *place = buf_extend(out, size);
    return buf_ok(out, err) && spool_read(job->spool, origin->spool_offset, place, size, err);
}
