#include "builder/encoder.h"

#include "builder/chunk_task.h"

#include <string.h>

/* Enough to keep every thread busy while the reading thread runs a job itself. */
enum { TASKS_PER_THREAD = 2, SPARE_TASKS = 2 };

struct encoder {
    const struct batch *batch;
    struct codec_traits traits;
    bool needs_bytes;
    struct folder *folders;
    size_t count, done;
    struct direct *direct; /* NULL for the spool */

    /* Where reading stands. */
    size_t filling, member;
    uint64_t member_at, folder_at;
    struct source_reader reader;

    size_t submitted, retired, digests_begun; /* each counts round the tasks */
    size_t task_count;
    struct chunk_task *tasks;
    struct meta_digest **digests, *empty_digest;
};

bool codecs_choose(struct codecs *codecs, const struct pool *pool, struct codec_settings settings,
                   struct error *err)
{
    if (codecs->by_thread && codecs->settings.level == settings.level &&
        codecs->settings.window_bits == settings.window_bits)
        return true;
    codecs_free(codecs, pool);
    *codecs = (struct codecs){settings, codec_fingerprint_for(settings),
                              mem_new(pool_threads(pool), sizeof(struct codec *), err)};
    return codecs->by_thread != NULL;
}

void codecs_free(struct codecs *codecs, const struct pool *pool)
{
    for (unsigned i = 0; codecs->by_thread && i < pool_threads(pool); i++)
        codec_free(codecs->by_thread[i]);
    free(codecs->by_thread);
    *codecs = (struct codecs){0};
}

struct encoder *encoder_new(const struct batch *batch, struct folder *folders, size_t count,
                            bool needs_bytes, struct error *err)
{
    struct encoder *encoder = mem_new(1, sizeof *encoder, err);
    if (!encoder)
        return NULL;
    size_t tasks = TASKS_PER_THREAD * (size_t)pool_threads(batch->store->tools.pool) + SPARE_TASKS;
    *encoder = (struct encoder){batch, codec_traits_for(batch->codecs->settings), needs_bytes,
                                folders, .count = count};
    if ((encoder->tasks = mem_new(tasks, sizeof *encoder->tasks, err)) &&
        (encoder->digests = mem_new(tasks, sizeof(struct meta_digest *), err))) {
        encoder->task_count = tasks;
        return encoder;
    }
    encoder_free(encoder);
    return NULL;
}

void encoder_aim(struct encoder *encoder, struct direct *direct)
{
    encoder->direct = direct;
}

static struct chunk_task *task_at(const struct encoder *encoder, size_t number)
{
    return &encoder->tasks[number % encoder->task_count];
}

void encoder_free(struct encoder *encoder)
{
    if (!encoder)
        return;
    if (encoder->retired < encoder->submitted)
        pool_stop(encoder->batch->store->tools.pool);
    for (struct error ignored; encoder->retired < encoder->submitted;)
        chunk_task_wait(task_at(encoder, encoder->retired++), &ignored);
    for (size_t i = 0; i < encoder->task_count; i++) {
        free(encoder->tasks[i].buffer);
        free(encoder->tasks[i].output);
        free(encoder->tasks[i].segments.at);
        meta_digest_free(encoder->digests[i]);
    }
    meta_digest_free(encoder->empty_digest);
    source_abandon(&encoder->reader);
    free(encoder->tasks);
    free(encoder->digests);
    free(encoder);
}

/* False while the content of a member is unknown. */
static bool folder_key(const struct encoder *encoder, const struct folder *folder, struct hash *key)
{
    const struct batch *batch = encoder->batch;
    *key = batch->codecs->fingerprint;
    for (size_t i = folder->first; i < folder->first + folder->count; i++) {
        if (!batch->entries[i].has_facts)
            return false;
        if (batch->members[i].size)
            *key = hash_pair(*key, batch->entries[i].placement->facts.content);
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
    const struct batch *batch = encoder->batch;
    uint64_t size = 0;
    for (size_t i = 0; i < folder->count; i++)
        size += batch->members[folder->first + i].size;
    struct packed_folder *packed =
        store_new_folder(batch->store, batch->codecs->settings, size, err);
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
    const struct entry *entry = segment->entry;
    if ((segment->is_first && !source_open(reader, entry->source, err)) ||
        !blob_read(&reader->blob, encoder->member_at, to, segment->size, err))
        return false;
    if (segment->is_first && !segment->is_recheck && !encoder->batch->skips_facts) {
        const struct begun_file begun = {
            {reader->blob.name, reader->blob.size, read_begun}, &reader->blob, to, segment->size};
        if (!meta_probe(&begun.blob, &entry->placement->facts, err))
            return false;
    }
    return !segment->is_last || source_finish(reader, err);
}

static bool read_chunk(struct encoder *encoder, struct chunk_task *task, struct error *err)
{
    const struct batch *batch = encoder->batch;
    task->segments.count = 0;
    for (size_t at = 0; at < task->input.size;) {
        uint64_t left = batch->members[encoder->member].size - encoder->member_at;
        const struct entry *entry = &batch->entries[encoder->member];
        const struct segment segment = {
            .entry = entry,
            .at = at,
            .size = (size_t)LESSER(left, task->input.size - at),
            .is_first = encoder->member_at == 0,
            .is_last = left <= task->input.size - at,
            .is_recheck = entry->has_facts,
        };
        if (segment.size &&
            !(read_segment(encoder, &segment, task->buffer + task->input.history + at, err) &&
              VEC_PUSH(&task->segments, segment, err) &&
              observer_go_on(batch->store->tools.observer, err)))
            return false;
        at += segment.size;
        encoder->member_at = segment.is_last ? 0 : encoder->member_at + segment.size;
        encoder->member += segment.is_last;
    }
    return true;
}

static bool prepare_task(struct encoder *encoder, struct chunk_task *task,
                         const struct chunk_task *before, struct error *err)
{
    const struct codec_traits *traits = &encoder->traits;
    if (!task->buffer &&
        !((task->buffer = mem_raw(traits->history_size + traits->chunk_size + CODEC_SLACK, err)) &&
          (task->output = mem_raw(traits->output_size, err))))
        return false;
    task->store = encoder->batch->store;
    task->codecs = encoder->batch->codecs;
    task->skips_facts = encoder->batch->skips_facts;
    task->is_spooled = !encoder->direct;
    task->folder = encoder->filling;
    task->packed = encoder->folders[encoder->filling].packed;
    task->chunk = (size_t)(encoder->folder_at / traits->chunk_size);
    uint64_t left = task->packed->size - encoder->folder_at;
    size_t history = (size_t)LESSER(encoder->folder_at, traits->history_size);
    task->input = (struct codec_input){
        .data = task->buffer + history,
        .size = (size_t)LESSER(left, traits->chunk_size),
        .history = history,
        .offset = (uint32_t)encoder->folder_at,
        .is_last = left <= traits->chunk_size,
    };
    if (before && history)
        memcpy(task->buffer, before->input.data + before->input.size - history, history);
    memset(task->buffer + history + task->input.size, 0, CODEC_SLACK);

    if (before && encoder->member_at) {
        task->digest = before->digest;
        return true;
    }
    struct meta_digest **digest = &encoder->digests[encoder->digests_begun++ % encoder->task_count];
    task->digest = *digest ? *digest : (*digest = meta_digest_new(err));
    return task->digest != NULL;
}

/* Reads ahead until every task is in use. */
static bool fill(struct encoder *encoder, struct error *err)
{
    while (encoder->filling < encoder->count &&
           encoder->submitted - encoder->retired < encoder->task_count) {
        struct folder *folder = &encoder->folders[encoder->filling];
        if (!folder->packed && !begin_folder(encoder, folder, err))
            return false;
        const struct packed_folder *packed = folder->packed;
        if (packed->was_read) {
            struct chunk_task *task = task_at(encoder, encoder->submitted);
            struct chunk_task *before =
                encoder->folder_at ? task_at(encoder, encoder->submitted - 1) : NULL;
            if (!prepare_task(encoder, task, before, err) || !read_chunk(encoder, task, err))
                return false;
            chunk_task_submit(task, before);
            encoder->submitted++;
            encoder->folder_at += task->input.size;
        }
        encoder->filling += !packed->was_read || encoder->folder_at == packed->size;
    }
    return true;
}

/* An empty file is in no chunk, so nothing has digested it. */
static bool complete_facts(struct encoder *encoder, struct entry *entry, struct error *err)
{
    if (!entry->has_facts && entry->source->stat.size == 0) {
        if (!encoder->empty_digest && !(encoder->empty_digest = meta_digest_new(err)))
            return false;
        meta_digest_begin(encoder->empty_digest, &entry->placement->facts, true);
        meta_digest_end(encoder->empty_digest, &entry->placement->facts);
    }
    entry->has_facts = true;
    return true;
}

bool encoder_next(struct encoder *encoder, struct error *err)
{
    const struct batch *batch = encoder->batch;
    struct store *store = batch->store;
    for (;;) {
        if (!fill(encoder, err))
            return false;
        struct chunk_task *oldest = task_at(encoder, encoder->retired);
        if (encoder->retired == encoder->submitted || oldest->folder != encoder->done)
            break;
        encoder->retired++;
        if (!chunk_task_wait(oldest, err) ||
            (encoder->direct &&
             !direct_add(encoder->direct, oldest->output,
                         oldest->packed->record.chunks[oldest->chunk].size, err)) ||
            !store_report(store, oldest->input.size, err))
            return false;
    }
    const struct folder *folder = &encoder->folders[encoder->done++];
    struct packed_folder *packed = folder->packed;
    for (size_t i = 0; i < folder->count; i++)
        if (!complete_facts(encoder, &batch->entries[folder->first + i], err))
            return false;
    folder_key(encoder, folder, &packed->record.key);
    return VEC_PUSH(&store->folders, packed, err) &&
           (packed->was_read || store_report(store, packed->size, err));
}
