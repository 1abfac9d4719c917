/* Links each position of an MSZIP block to the latest places that start with the same few bytes. */
#ifndef CODEC_DEFLATE_LINKS_H
#define CODEC_DEFLATE_LINKS_H

#include "base/bytes.h"
#include "base/mem.h"
#include "codec/codec.h"

#include <string.h>

enum { LINKS_HASH_BITS = 15, LINKS_LONGEST_PREFIX = 8, LINKS_AHEAD = 2 };

/*
 * A link holds two places, modulo 65,536, the later in its lower half. It may be stale, or belong
 * to other bytes, so whoever follows it must compare.
 */
struct deflate_links {
    uint32_t latest[1 << LINKS_HASH_BITS];
    uint32_t earlier[2 * CODEC_BLOCK_SIZE + LINKS_AHEAD]; /* searches look ahead of a block */
};

/* Always a constant, so that each kind has loops of its own. */
struct link_kind {
    unsigned prefix, hash_bits;
    unsigned depth; /* the most places that will be followed from one position */
};

/* Where a block's links lie in `earlier`. Only a walk from link to link needs the block before. */
ALWAYS_INLINE size_t links_start(struct link_kind kind, size_t block)
{
    return kind.depth > 2 ? (uint16_t)block : 0;
}

typedef uint16_t link_words __attribute__((vector_size(32)));

/* Hashes every second position of the first sizeof(link_words). */
ALWAYS_INLINE void links_hash(struct link_kind kind, const uint8_t *at, uint16_t *hashes)
{
    static const uint16_t factors[LINKS_LONGEST_PREFIX / 2] = {0x9E37, 0x79B9, 0x2C15, 0xD6E9};
    link_words sum = {0}, words;
#pragma GCC unroll 4
    for (size_t i = 0; i < kind.prefix; i += 2) {
        memcpy(&words, at + LESSER(i, kind.prefix - 2), sizeof words);
#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
        words = words << 8 | words >> 8;
#endif
        sum += words * factors[i / 2];
    }
    sum >>= 16 - kind.hash_bits;
    memcpy(hashes, &sum, sizeof sum);
}

ALWAYS_INLINE uint32_t links_insert(struct link_kind kind, uint32_t *latest, uint32_t place)
{
    uint32_t old = *latest;
    *latest = kind.depth > 1 ? old << 16 | place : place;
    return old;
}

/*
 * Inserts `count` places, at least two, that have one hash. One by one, each would wait for the
 * last.
 */
ALWAYS_INLINE void links_insert_run(struct link_kind kind, uint32_t *latest, uint32_t place,
                                    size_t count, uint32_t *restrict earlier)
{
    const uint32_t step = kind.depth > 1 ? 0x10001 : 1;
    uint32_t first = links_insert(kind, latest, place);
    uint32_t second = links_insert(kind, latest, place + 1), link = *latest - 2 * step;
    for (size_t i = 0; i < count; i++, link += step)
        earlier[i] = link;
    earlier[0] = first;
    earlier[1] = second;
    *latest = link;
}

/* Links the block at `from` in a text of `text_size` bytes. Its slack is read, to no effect. */
ALWAYS_INLINE void links_add_block(struct deflate_links *links, struct link_kind kind,
                                   const uint8_t *text, size_t text_size, size_t from)
{
    enum { BATCH = 128, GROUP = 8 };
    const size_t left = text_size - from, size = LESSER(left, CODEC_BLOCK_SIZE);
    const size_t hashable = left < kind.prefix ? 0 : LESSER(size, left - kind.prefix + 1);
    const uint8_t *data = text + from;
    uint32_t *earlier = links->earlier + links_start(kind, from), place = (uint16_t)from;
    uint32_t *latest = links->latest;
    KEEP_IN_REGISTER(latest);
    for (size_t at = 0; at < hashable; at += BATCH) {
        uint16_t hashes[2][BATCH / 2];
        size_t count = LESSER(hashable - at, BATCH), i;
        if (count == BATCH && load_le64(data + at) == load_le64(data + at + BATCH - 8) &&
            !memcmp(data + at, data + at + 1, BATCH + kind.prefix - 2)) {
            links_hash(kind, data + at, hashes[0]);
            links_insert_run(kind, &latest[hashes[0][0]], place, BATCH, earlier);
            place += BATCH;
            earlier += BATCH;
            continue;
        }
        for (i = 0; i < count; i += sizeof(link_words)) {
            links_hash(kind, data + at + i, hashes[0] + i / 2);
            links_hash(kind, data + at + i + 1, hashes[1] + i / 2);
        }
        for (i = 0; i < count / GROUP * (GROUP / 2); i += GROUP / 2) {
            size_t group[GROUP];
#pragma GCC unroll 8
            for (size_t j = 0; j < GROUP; j++)
                group[j] = hashes[j % 2][i + j / 2];
            KEEP_LOADS_ABOVE();
#pragma GCC unroll 8
            for (size_t j = 0; j < GROUP; j++)
                *earlier++ = links_insert(kind, &latest[group[j]], place++);
        }
        for (i *= 2; i < count; i++)
            *earlier++ = links_insert(kind, &latest[hashes[i % 2][i / 2]], place++);
    }
    memset(earlier, 0, (size - hashable + LINKS_AHEAD) * sizeof *earlier);
}

#endif
