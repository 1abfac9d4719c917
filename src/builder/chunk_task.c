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

/* Covers all that the chunk's blocks depend on. */
static struct hash chunk_key(const struct chunk_task *task)
{
    const struct codec_input *input = &task->input;
    struct hash place = {{0}};
    store_le32(place.bytes, input->offset);
    place.bytes[sizeof input->offset] = input->is_last;
    return hash_pair(hash_pair(task->codecs->fingerprint, place),
                     hash_of(input->data - input->history, input->history + input->size));
}

static bool compress(struct chunk_task *task, struct state_chunk *chunk, uint16_t *blocks,
                     struct turn *turn, struct error *err)
{
    struct codec **codec = &task->codecs->by_thread[turn->thread];
    if (!*codec && !(*codec = codec_new_for(task->codecs->settings, err)))
        return false;
    const struct codec_output output = {task->output, blocks, go_on, turn};
    if (!codec_encode(*codec, &task->input, &output, err))
        return false;
    for (size_t i = 0; i < chunk->block_count; i++) {
        size_t expanded = LESSER(task->input.size - i * CAB_BLOCK_SIZE, CAB_BLOCK_SIZE);
        cab_seal_block(task->output + chunk->size, blocks[i], (uint16_t)expanded);
        chunk->size += CAB_BLOCK_HEADER_SIZE + (uint32_t)blocks[i];
    }
    chunk->packed = hash_of(task->output, chunk->size);
    if (!task->is_spooled)
        return true;
    uint64_t offset = spool_reserve(task->store->tools.spool, chunk->size);
    task->packed->origins[task->chunk].spool_offset = offset;
    return spool_write(task->store->tools.spool, offset, task->output, chunk->size, err);
}

static void encode(void *context, unsigned thread)
{
    struct chunk_task *task = context;
    struct turn turn = {task->store->tools.pool, thread};
    if (!go_on(&turn, &task->encode_error))
        return;
    uint16_t *blocks = task->packed->record.blocks + task->input.offset / CAB_BLOCK_SIZE;
    struct state_chunk *chunk = &task->packed->record.chunks[task->chunk];
    *chunk = (struct state_chunk){
        .key = chunk_key(task),
        .block_count = (uint32_t)((task->input.size + CAB_BLOCK_SIZE - 1) / CAB_BLOCK_SIZE),
        .blocks = blocks,
        .cabinet = NO_INDEX,
    };
    const struct state_chunk *old = cache_chunk(task->store->cache, chunk->key);
    if (old && old->block_count == chunk->block_count) {
        memcpy(blocks, old->blocks, old->block_count * sizeof *blocks);
        chunk->size = old->size;
        chunk->packed = old->packed;
        task->packed->origins[task->chunk].old = old;
    } else {
        compress(task, chunk, blocks, &turn, &task->encode_error);
    }
}

static void digest(void *context, unsigned thread)
{
    (void)thread;
    struct chunk_task *task = context;
    for (size_t i = 0; i < task->segments.count; i++) {
        const struct segment *segment = &task->segments.at[i];
        struct file_facts *facts = &segment->entry->placement->facts;
        if (segment->is_first)
            meta_digest_begin(task->digest, facts, !segment->is_recheck && !*facts->version);
        meta_digest_add(task->digest, task->input.data + segment->at, segment->size);
        if (!segment->is_last)
            continue;
        struct file_facts again = *facts;
        meta_digest_end(task->digest, segment->is_recheck ? &again : facts);
        if (segment->is_recheck && !hash_equal(again.content, facts->content))
            error_set(&task->digest_error, ERROR_FAILED,
                      "%s: it changed while it was packed; run again with --clean when nothing "
                      "writes it",
                      segment->entry->source->location);
    }
}

void chunk_task_submit(struct chunk_task *task, struct chunk_task *before)
{
    task->encode_error.kind = task->digest_error.kind = ERROR_NONE;
    task->encoding = (struct pool_job){.run = encode, .context = task};
    task->digesting = (struct pool_job){.run = digest, .context = task};
    if (before && !task->segments.at[0].is_first)
        task->digesting.after = &before->digesting;
    /* A file's digest is serial, so it goes first. */
    if (!task->skips_facts)
        pool_submit(task->store->tools.pool, &task->digesting);
    pool_submit(task->store->tools.pool, &task->encoding);
}

bool chunk_task_wait(struct chunk_task *task, struct error *err)
{
    pool_wait(task->store->tools.pool, &task->encoding);
    pool_wait(task->store->tools.pool, &task->digesting);
    const struct error *failure =
        task->encode_error.kind ? &task->encode_error : &task->digest_error;
    if (failure->kind)
        *err = *failure;
    return !failure->kind;
}
