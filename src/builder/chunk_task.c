#include "builder/chunk_task.h"

#include "base/bytes.h"
#include "cabfmt/cabfmt.h"

#include <assert.h>

static_assert((int)CODEC_GAP == (int)CAB_BLOCK_HEADER_SIZE &&
                  (int)CODEC_BLOCK_SIZE == (int)CAB_BLOCK_SIZE,
              "the encoders' blocks are a cabinet's");

struct turn {
    struct pool *pool;
    unsigned thread;
};

static bool go_on(void *context, struct error *err)
{
    const struct turn *turn = context;
    return pool_go_on(turn->pool, turn->thread, 0, err);
}

/* The chunk before hands on the history, and the file that is open. */
static void read_files(void *context, unsigned thread)
{
    struct chunk_task *task = context, *before = task->before;
    struct error *err = &task->reading.error;
    size_t history = task->input.history;
    if (before && before->reading.error.kind) {
        *err = before->reading.error;
        return;
    }
    if (before) {
        memcpy(task->buffer, before->input.data + before->input.size - history, history);
        task->reader = before->reader;
        before->reader = (struct source_reader){0};
    }
    memset(task->buffer + history + task->input.size, 0, CODEC_SLACK);
    bool ok = true;
    for (size_t i = 0; ok && i < task->segments.count; i++)
        ok = pool_go_on(task->pool, thread, 0, err) &&
             chunk_files_read(&task->segments.at[i], &task->reader, !task->skips_facts,
                              task->buffer + history, err);
}

/* Covers all that the chunk's blocks depend on. */
static struct hash chunk_key(const struct chunk_task *task)
{
    const struct codec_input *input = &task->input;
    struct hash place = {{0}};
    store_le32(place.bytes, input->offset);
    place.bytes[sizeof input->offset] = input->is_last;
    return hash_pair(hash_pair(task->fingerprint, place),
                     hash_of(input->data - input->history, input->history + input->size));
}

static struct codec *choose_codec(struct thread_codec *own, struct codec_settings settings,
                                  struct error *err)
{
    if (!own->codec || own->settings.level != settings.level ||
        own->settings.window_bits != settings.window_bits) {
        codec_free(own->codec);
        *own = (struct thread_codec){codec_new_for(settings, err), settings};
    }
    return own->codec;
}

static void compress(struct chunk_task *task, struct state_chunk *chunk, uint16_t *blocks,
                     struct turn *turn, struct error *err)
{
    struct codec *codec = choose_codec(&task->codecs[turn->thread], task->packed->settings, err);
    const struct codec_output output = {task->output, blocks, go_on, turn};
    if (!codec || !codec_encode(codec, &task->input, &output, err))
        return;
    for (size_t i = 0; i < chunk->block_count; i++) {
        size_t expanded = LESSER(task->input.size - i * CAB_BLOCK_SIZE, CAB_BLOCK_SIZE);
        cab_seal_block(task->output + chunk->size, blocks[i], (uint16_t)expanded);
        chunk->size += CAB_BLOCK_HEADER_SIZE + (uint32_t)blocks[i];
    }
    chunk->packed = hash_of(task->output, chunk->size);
    task->is_fresh = true;
}

/* The blocks may be in the cache, or in the folder that met a cut if this is its first part. */
static const struct state_chunk *find_blocks(const struct chunk_task *task, struct hash key,
                                             struct chunk_origin *origin)
{
    const struct packed_folder *whole = task->whole;
    *origin = (struct chunk_origin){.old = cache_chunk(task->cache, key)};
    if (origin->old || !whole || !whole->was_read || task->chunk >= whole->record.chunk_count ||
        !hash_equal(whole->record.chunks[task->chunk].key, key))
        return origin->old;
    *origin = whole->origins[task->chunk];
    return &whole->record.chunks[task->chunk];
}

static void encode(void *context, unsigned thread)
{
    struct chunk_task *task = context;
    struct turn turn = {task->pool, thread};
    if (task->reading.error.kind || !go_on(&turn, &task->encoding.error))
        return;
    uint16_t *blocks = task->packed->record.blocks + task->input.offset / CAB_BLOCK_SIZE;
    struct state_chunk *chunk = &task->packed->record.chunks[task->chunk];
    *chunk = (struct state_chunk){
        .key = chunk_key(task),
        .block_count = (uint32_t)((task->input.size + CAB_BLOCK_SIZE - 1) / CAB_BLOCK_SIZE),
        .blocks = blocks,
        .cabinet = NO_INDEX,
    };
    struct chunk_origin origin;
    const struct state_chunk *known = find_blocks(task, chunk->key, &origin);
    if (known && known->block_count == chunk->block_count) {
        memcpy(blocks, known->blocks, known->block_count * sizeof *blocks);
        chunk->size = known->size;
        chunk->packed = known->packed;
        task->packed->origins[task->chunk] = origin;
    } else {
        compress(task, chunk, blocks, &turn, &task->encoding.error);
    }
}

static void digest(void *context, unsigned thread)
{
    (void)thread;
    struct chunk_task *task = context;
    if (!task->reading.error.kind)
        chunk_files_digest(&task->segments, task->digest, task->input.data, &task->digesting.error);
}

static void write_blocks(void *context, unsigned thread)
{
    (void)thread;
    struct chunk_task *task = context;
    const struct destination *to = &task->destination;
    if (to->staged)
        staged_write(to->staged, to->offset, task->output, to->size, &task->writing.error);
    else
        spool_write(to->spool, to->offset, task->output, to->size, &task->writing.error);
}

static bool make_room(uint8_t **bytes, size_t *size, size_t wanted, struct error *err)
{
    if (*size < wanted) {
        free(*bytes);
        *bytes = mem_raw(wanted, err);
        *size = *bytes ? wanted : 0;
    }
    return *bytes != NULL;
}

bool chunk_task_aim(struct chunk_task *task, struct packed_folder *packed, uint64_t offset,
                    struct error *err)
{
    const struct codec_traits traits = codec_traits_for(packed->settings);
    if ((task->output_size < traits.output_size && !chunk_task_flush(task, err)) ||
        !make_room(&task->output, &task->output_size, traits.output_size, err) ||
        !make_room(&task->buffer, &task->buffer_size,
                   traits.history_size + traits.chunk_size + CODEC_SLACK, err))
        return false;
    uint64_t left = packed->size - offset;
    size_t history = (size_t)LESSER(offset, traits.history_size);
    task->packed = packed;
    task->chunk = (size_t)(offset / traits.chunk_size);
    task->input = (struct codec_input){
        .data = task->buffer + history,
        .size = (size_t)LESSER(left, traits.chunk_size),
        .history = history,
        .offset = (uint32_t)offset,
        .is_last = left <= traits.chunk_size,
    };
    task->segments.count = 0;
    task->is_fresh = false;
    return true;
}

static void submit(struct chunk_task *task, struct task_step *step, struct pool_job job)
{
    step->error.kind = ERROR_NONE;
    step->job = job;
    step->job.context = task;
    pool_submit(task->pool, &step->job);
}

/* Only compressing can wait: the rest is short and holds others up, as does the part of a cut. */
bool chunk_task_submit(struct chunk_task *task, struct chunk_task *before, struct error *err)
{
    struct chunk_task *begun = task->segments.at[0].file_at ? before : NULL;
    if (!task->skips_facts) {
        if (!(task->digest = begun ? begun->digest : meta_digest_new(err)))
            return false;
        if (begun)
            begun->owns_digest = false;
        task->owns_digest = true;
    }
    task->before = before;
    struct pool_job *reading = &task->reading.job;
    submit(task, &task->reading,
           (struct pool_job){read_files, .is_urgent = true,
                             .after = {before ? &before->reading.job : NULL}});
    if (!task->skips_facts)
        submit(task, &task->digesting,
               (struct pool_job){digest, .is_urgent = true,
                                 .after = {reading, begun ? &begun->digesting.job : NULL}});
    submit(task, &task->encoding,
           (struct pool_job){encode, .is_urgent = task->whole != NULL,
                             .after = {reading, &task->writing.job}});
    return true;
}

static bool succeeded(const struct task_step *step, struct error *err)
{
    if (step->error.kind)
        *err = step->error;
    return !step->error.kind;
}

bool chunk_task_end(struct chunk_task *task, struct error *err)
{
    struct pool *pool = task->pool;
    pool_wait(pool, &task->encoding.job);
    pool_wait(pool, &task->digesting.job);
    if (task->next && task->next->before == task)
        pool_wait(pool, &task->next->reading.job);
    source_abandon(&task->reader);
    if (task->owns_digest)
        meta_digest_free(task->digest);
    task->owns_digest = false;
    return succeeded(&task->writing, err) && succeeded(&task->reading, err) &&
           succeeded(&task->encoding, err) && succeeded(&task->digesting, err);
}

void chunk_task_write(struct chunk_task *task, struct destination destination)
{
    task->destination = destination;
    submit(task, &task->writing, (struct pool_job){write_blocks, .is_urgent = true});
}

bool chunk_task_flush(struct chunk_task *task, struct error *err)
{
    pool_wait(task->pool, &task->writing.job);
    return succeeded(&task->writing, err);
}

void chunk_task_free(struct chunk_task *task)
{
    pool_wait(task->pool, &task->writing.job);
    free(task->buffer);
    free(task->output);
    free(task->segments.at);
    free(task);
}
