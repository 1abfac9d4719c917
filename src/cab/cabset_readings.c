/*
 * LZX decoders undo the translation of x86 calls in two ways. libmspack, 7-Zip and Wine take no
 * call from a frame's last ten bytes. Microsoft's cabarc takes one from all but the last six, and
 * acts as if those six held 0xE8; it changes none of them.
 *
 * So the top byte of such a late call's target is 0xE8, which makes it -384 to -368 MiB. A negative
 * target gets the translation size added if it reaches no further back than the folder's start.
 * The readings therefore differ only from 368 MiB on, and only if the size changes one of the
 * target's three low bytes, as a multiple of 2^24 cannot.
 */
#include "cab/cabset.h"

#include "base/bytes.h"
#include "cab/cabset_blocks.h"
#include "cabfmt/cabfmt.h"

enum {
    CALL_OPCODE = 0xE8,
    CALL_SIZE = 5,
    LONG_TAIL = 10,
    SHORT_TAIL = 6,
    FIRST_DISPUTE = 368 << 20,
    TRANSLATION_END = 1 << 30, /* no decoder translates from here on */
    HARMLESS_SIZE = 1 << 24,
    STREAM_HEADER_SIZE = 6,
};

struct comparison {
    struct cabset *set;
    struct pool *pool;
};

struct reader {
    struct folder_chain *chain;
    struct pool *pool;
    unsigned thread;
    uint32_t translation_size;
    uint64_t at, end;
    uint8_t frame[CAB_BLOCK_SIZE];
};

/* A stream starts with a flag and then the size, in 16-bit words that fill from the top. */
static uint32_t translation_size_of(const struct cabset_block *first)
{
    if (!first->payload || first->size < STREAM_HEADER_SIZE)
        return 0;
    uint64_t bits = 0;
    for (size_t at = 0; at < STREAM_HEADER_SIZE; at += 2)
        bits = bits << 16 | load_le16(first->payload + at);
    return bits >> 47 ? (uint32_t)(bits >> 15) : 0;
}

/* Where a call starts that only one reading takes, or NO_INDEX. Translation moves no opcode. */
static size_t find_late_call(const uint8_t *frame, size_t size)
{
    for (size_t at = 0; at + SHORT_TAIL < size; at += CALL_SIZE) {
        const uint8_t *call = memchr(frame + at, CALL_OPCODE, size - SHORT_TAIL - at);
        if (!call)
            break;
        at = (size_t)(call - frame);
        if (at + LONG_TAIL >= size)
            return at;
    }
    return NO_INDEX;
}

static void note_dispute(struct folder_chain *chain, uint64_t offset)
{
    for (size_t i = 0; i < chain->member_count && !chain->disputed; i++)
        if (offset >= chain->members[i]->offset &&
            offset - chain->members[i]->offset < chain->members[i]->size)
            chain->disputed = chain->members[i];
}

static void compare_frame(const struct reader *reader, uint64_t start, size_t size)
{
    size_t call = find_late_call(reader->frame, size);
    if (call == NO_INDEX)
        return;
    uint8_t target[] = {CALL_OPCODE, CALL_OPCODE, CALL_OPCODE, CALL_OPCODE};
    const uint8_t *stored = reader->frame + call + 1;
    size_t visible = size - SHORT_TAIL - call - 1;
    memcpy(target, stored, visible);
    if ((int32_t)load_le32(target) < -(int64_t)(start + call))
        return;
    store_le32(target, load_le32(target) + reader->translation_size);
    for (size_t i = 0; i < visible; i++)
        if (target[i] != stored[i])
            note_dispute(reader->chain, start + call + 1 + i);
}

static bool take_bytes(void *context, const void *data, size_t size, struct error *err)
{
    struct reader *reader = context;
    for (size_t done = 0, step; done < size && !reader->chain->disputed; done += step) {
        size_t filled = (size_t)(reader->at % CAB_BLOCK_SIZE);
        step = LESSER(size - done, CAB_BLOCK_SIZE - filled);
        memcpy(reader->frame + filled, (const uint8_t *)data + done, step);
        reader->at += step;
        filled += step;
        if (reader->at > FIRST_DISPUTE && (filled == CAB_BLOCK_SIZE || reader->at == reader->end))
            compare_frame(reader, reader->at - filled, filled);
    }
    return pool_go_on(reader->pool, reader->thread, size, err);
}

static bool read_chain(const struct cabset *set, struct reader *reader, struct error *err)
{
    struct cabset_walk walk;
    struct cabset_block first;
    cabset_walk_begin(&walk, set, reader->chain);
    bool ok = cabset_walk_next(&walk, &first, err);
    reader->translation_size = ok ? translation_size_of(&first) : 0;
    cabset_walk_end(&walk);
    if (reader->translation_size % HARMLESS_SIZE == 0)
        return ok;
    cabset_walk_begin(&walk, set, reader->chain);
    ok = cab_expand(reader->chain->type, reader->end, cabset_walk_blocks(&walk),
                    (struct sink){take_bytes, reader}, err);
    cabset_walk_end(&walk);
    return ok;
}

static uint64_t bytes_to_read(const struct folder_chain *chain)
{
    bool may_differ = (chain->type & CAB_METHOD_MASK) == CAB_LZX && chain->size > FIRST_DISPUTE;
    return may_differ ? LESSER(chain->size, TRANSLATION_END) : 0;
}

/* Damage is for whoever expands the chain to tell. */
static bool compare_chain(void *context, size_t index, unsigned thread, struct error *err)
{
    const struct comparison *comparison = context;
    struct folder_chain *chain = &comparison->set->chains.at[index];
    if (!bytes_to_read(chain))
        return true;
    struct reader *reader = mem_new(1, sizeof *reader, err);
    if (!reader)
        return false;
    reader->chain = chain;
    reader->pool = comparison->pool;
    reader->thread = thread;
    reader->end = bytes_to_read(chain);
    bool ok = read_chain(comparison->set, reader, err) || err->kind == ERROR_DAMAGED;
    free(reader);
    return ok;
}

bool cabset_compare_readings(struct cabset *set, struct pool *pool, struct error *err)
{
    uint64_t total = 0;
    for (size_t i = 0; i < set->chains.count; i++)
        total += bytes_to_read(&set->chains.at[i]);
    struct comparison comparison = {set, pool};
    return !total ||
           pool_each(pool, set->chains.count, compare_chain, &comparison, "Expanding", total, err);
}
