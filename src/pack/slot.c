#include "pack/slot.h"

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
static struct hash chunk_key(const struct slot *slot)
{
    const struct codec_input *input = &slot->input;
    struct hash place = {{0}};
    store_le32(place.bytes, input->offset);
    place.bytes[sizeof input->offset] = input->is_last;
    return hash_pair(hash_pair(slot->codecs->fingerprint, place),
                     hash_of(input->data - input->history, input->history + input->size));
}

static bool compress(struct slot *slot, struct state_chunk *chunk, uint16_t *blocks,
                     struct turn *turn, struct error *err)
{
    struct codec **codec = &slot->codecs->by_thread[turn->thread];
    if (!*codec && !(*codec = codec_new(slot->codecs->level, err)))
        return false;
    const struct codec_output output = {slot->output, blocks, go_on, turn};
    if (!codec_encode(*codec, &slot->input, &output, err))
        return false;
    for (size_t i = 0; i < chunk->block_count; i++) {
        size_t expanded = LESSER(slot->input.size - i * CAB_BLOCK_SIZE, CAB_BLOCK_SIZE);
        cab_seal_block(slot->output + chunk->size, blocks[i], (uint16_t)expanded);
        chunk->size += CAB_BLOCK_HEADER_SIZE + (uint32_t)blocks[i];
    }
    chunk->packed = hash_of(slot->output, chunk->size);
    if (!slot->is_spooled)
        return true;
    uint64_t offset = spool_reserve(slot->job->spool, chunk->size);
    slot->packed->origins[slot->chunk].spool_offset = offset;
    return spool_write(slot->job->spool, offset, slot->output, chunk->size, err);
}

static void encode(void *context, unsigned thread)
{
    struct slot *slot = context;
    struct turn turn = {slot->job->pool, thread};
    if (!go_on(&turn, &slot->encode_error))
        return;
    uint16_t *blocks = slot->packed->record.blocks + slot->input.offset / CAB_BLOCK_SIZE;
    struct state_chunk *chunk = &slot->packed->record.chunks[slot->chunk];
    *chunk = (struct state_chunk){
        .key = chunk_key(slot),
        .block_count = (uint32_t)((slot->input.size + CAB_BLOCK_SIZE - 1) / CAB_BLOCK_SIZE),
        .blocks = blocks,
        .cabinet = NO_INDEX,
    };
    const struct state_chunk *old = cache_chunk(&slot->job->cache, chunk->key);
    if (old && old->block_count == chunk->block_count) {
        memcpy(blocks, old->blocks, old->block_count * sizeof *blocks);
        chunk->size = old->size;
        chunk->packed = old->packed;
        slot->packed->origins[slot->chunk].old = old;
    } else {
        compress(slot, chunk, blocks, &turn, &slot->encode_error);
    }
}

static void digest(void *context, unsigned thread)
{
    (void)thread;
    struct slot *slot = context;
    for (size_t i = 0; i < slot->segments.count; i++) {
        const struct segment *segment = &slot->segments.at[i];
        struct file_facts *facts = &segment->item->facts;
        if (segment->is_first)
            meta_digest_begin(slot->digest, facts, !segment->is_recheck && !*facts->version);
        meta_digest_add(slot->digest, slot->input.data + segment->at, segment->size);
        if (!segment->is_last)
            continue;
        struct file_facts again = *facts;
        meta_digest_end(slot->digest, segment->is_recheck ? &again : facts);
        if (segment->is_recheck && !hash_equal(again.content, facts->content))
            error_set(&slot->digest_error, ERROR_FAILED,
                      "%s: it changed while it was packed; run again with --clean when nothing "
                      "writes it",
                      segment->item->source->location);
    }
}

void slot_submit(struct slot *slot, struct slot *before)
{
    slot->encode_error.kind = slot->digest_error.kind = ERROR_NONE;
    slot->encoding = (struct pool_job){.run = encode, .context = slot};
    slot->digesting = (struct pool_job){.run = digest, .context = slot};
    if (before && !slot->segments.at[0].is_first)
        slot->digesting.after = &before->digesting;
    /* A file's digest is serial, so it goes first. */
    pool_submit(slot->job->pool, &slot->digesting);
    pool_submit(slot->job->pool, &slot->encoding);
}

bool slot_wait(struct slot *slot, struct error *err)
{
    pool_wait(slot->job->pool, &slot->encoding);
    pool_wait(slot->job->pool, &slot->digesting);
    const struct error *failure =
        slot->encode_error.kind ? &slot->encode_error : &slot->digest_error;
    if (failure->kind)
        *err = *failure;
    return !failure->kind;
}
