#include "codec/recut.h"

#include "base/bytes.h"
#include "base/mem.h"

enum { STORED, FIXED, DYNAMIC, END_OF_BLOCK = 256, STORED_OVERHEAD = 7 };

struct cutter {
    struct recut *work;
    const uint8_t *stream, *data;
    size_t size, done, mark; /* in expanded bytes; the MSZIP block ends at `mark` */
    size_t at;               /* in bits of the stream */
    size_t put, final_bit;   /* in bits of work->block */
    uint8_t *out;
    uint16_t *block_sizes;
    unsigned length_mask, distance_mask;
    unsigned end_code, end_bits;
};

uint16_t mszip_store(uint8_t *out, const uint8_t *data, size_t size)
{
    memcpy(out, "CK\1", 3);
    store_le16(out + 3, (uint16_t)size);
    store_le16(out + 5, (uint16_t)~size);
    memcpy(out + STORED_OVERHEAD, data, size);
    return (uint16_t)(size + STORED_OVERHEAD);
}

static uint64_t peek(const uint8_t *stream, size_t at)
{
    return load_le64(stream + at / 8) >> at % 8;
}

static unsigned take(struct cutter *c, unsigned count)
{
    c->at += count;
    return (unsigned)peek(c->stream, c->at - count) & ((1u << count) - 1);
}

static void put(struct cutter *c, uint64_t bits, size_t count)
{
    uint8_t *at = c->work->block + c->put / 8;
    if (c->put / 8 + 8 <= sizeof c->work->block)
        store_le64(at, *at | (bits & ((UINT64_C(1) << count) - 1)) << c->put % 8);
    c->put += count;
}

static void copy(struct cutter *c, size_t from, size_t to)
{
    for (; from < to; from += 56)
        put(c, peek(c->stream, from), LESSER(to - from, 56));
}

static unsigned reversed(unsigned code, unsigned bits)
{
    unsigned result = 0;
    for (; bits; bits--, code >>= 1)
        result = result << 1 | (code & 1);
    return result;
}

/* Entries are symbol << 4 | bits. Returns the mask that indexes the table. */
static unsigned build(struct cutter *c, uint16_t *table, const uint8_t *lengths, unsigned count)
{
    unsigned counts[16] = {0}, next[16] = {0}, longest = 1;
    for (unsigned i = 0; i < count; i++) {
        counts[lengths[i]]++;
        longest = GREATER(longest, lengths[i]);
    }
    for (unsigned bits = 2; bits < 16; bits++)
        next[bits] = (next[bits - 1] + counts[bits - 1]) * 2;
    for (unsigned i = 0; i < count; i++) {
        if (!lengths[i])
            continue;
        unsigned code = reversed(next[lengths[i]]++, lengths[i]);
        if (i == END_OF_BLOCK) {
            c->end_code = code;
            c->end_bits = lengths[i];
        }
        for (; code < 1u << longest; code += 1u << lengths[i])
            table[code] = (uint16_t)(i << 4 | lengths[i]);
    }
    return (1u << longest) - 1;
}

static void read_lengths(struct cutter *c, uint8_t *lengths, unsigned count, unsigned sent)
{
    static const uint8_t order[] = {16, 17, 18, 0, 8,  7, 9,  6, 10, 5,
                                    11, 4,  12, 3, 13, 2, 14, 1, 15};
    uint8_t precode[19] = {0};
    uint16_t table[128] = {0};
    for (unsigned i = 0; i < sent; i++)
        precode[order[i]] = (uint8_t)take(c, 3);
    unsigned mask = build(c, table, precode, 19);
    for (unsigned i = 0; i < count;) {
        unsigned entry = table[peek(c->stream, c->at) & mask], symbol = entry >> 4;
        c->at += entry & 15;
        unsigned run = symbol < 16    ? 1
                       : symbol == 16 ? 3 + take(c, 2)
                       : symbol == 17 ? 3 + take(c, 3)
                                      : 11 + take(c, 7);
        memset(lengths + i, symbol < 16 ? (int)symbol : symbol == 16 ? lengths[i - 1] : 0, run);
        i += run;
    }
}

static void read_codes(struct cutter *c, unsigned type)
{
    uint8_t lengths[320] = {0};
    unsigned literals = 288, distances = 32;
    if (type == FIXED) {
        for (unsigned i = 0; i < 320; i++)
            lengths[i] = i < 144 ? 8 : i < 256 ? 9 : i < 280 ? 7 : i < 288 ? 8 : 5;
    } else {
        literals = 257 + take(c, 5);
        distances = 1 + take(c, 5);
        read_lengths(c, lengths, literals + distances, 4 + take(c, 4));
    }
    c->length_mask = build(c, c->work->lengths, lengths, literals);
    c->distance_mask = build(c, c->work->distances, lengths + literals, distances);
}

static void begin_deflate_block(struct cutter *c, unsigned type)
{
    c->final_bit = c->put;
    put(c, type << 1, 3);
}

static void begin_mszip_block(struct cutter *c)
{
    memcpy(c->work->block, "CK", 3);
    c->put = 16;
    c->mark = LESSER(c->done + CODEC_BLOCK_SIZE, c->size);
}

static void end_mszip_block_if_full(struct cutter *c)
{
    if (c->done < c->mark)
        return;
    size_t expanded = (c->done - 1) % CODEC_BLOCK_SIZE + 1, size = (c->put + 7) / 8;
    c->out += CODEC_GAP;
    if (size >= expanded + STORED_OVERHEAD) {
        size = mszip_store(c->out, c->data + c->done - expanded, expanded);
    } else {
        c->work->block[c->final_bit / 8] |= (uint8_t)(1 << c->final_bit % 8);
        memcpy(c->out, c->work->block, size);
    }
    c->out += size;
    *c->block_sizes++ = (uint16_t)size;
    begin_mszip_block(c);
}

static void put_fixed(struct cutter *c, unsigned symbol)
{
    unsigned bits = symbol < 144 ? 8 : symbol < 256 ? 9 : symbol < 280 ? 7 : 8;
    unsigned code = symbol < 144   ? symbol + 48
                    : symbol < 256 ? symbol + 256
                    : symbol < 280 ? symbol - 256
                                   : symbol - 88;
    put(c, reversed(code, bits), bits);
}

/* Part of a match that straddles a mark, as a deflate block of its own. */
static void put_piece(struct cutter *c, size_t length, unsigned slot, uint64_t extra)
{
    begin_deflate_block(c, FIXED);
    if (length < 3) {
        for (size_t i = 0; i < length; i++)
            put_fixed(c, c->data[c->done + i]);
    } else {
        unsigned rest = (unsigned)length - 3, bits = 0;
        while (rest >> bits >= 8)
            bits++;
        put_fixed(c, 257 + bits * 4 + (rest >> bits));
        put(c, rest, bits);
        put(c, reversed(slot, 5), 5);
        put(c, extra, slot < 4 ? 0 : slot / 2 - 1);
    }
    put_fixed(c, END_OF_BLOCK);
    c->done += length;
    end_mszip_block_if_full(c);
}

static void cut_stored(struct cutter *c)
{
    c->at = (c->at + 7) / 8 * 8;
    size_t left = take(c, 16);
    c->at += 16;
    while (left) {
        size_t part = LESSER(left, c->mark - c->done);
        begin_deflate_block(c, STORED);
        put(c, 0, -c->put % 8);
        put(c, part | ~part << 16, 32);
        copy(c, c->at, c->at + part * 8);
        c->at += part * 8;
        c->done += part;
        left -= part;
        end_mszip_block_if_full(c);
    }
}

struct stop {
    bool is_end;
    size_t length, after; /* of a match that straddles the mark */
    unsigned slot;
    uint64_t extra;
};

/* Passes over symbols up to the mark or the end of the deflate block. */
static struct stop walk(struct cutter *c)
{
    struct stop stop = {0};
    size_t at = c->at, left = c->mark - c->done;
    while (left) {
        uint64_t bits = peek(c->stream, at);
        unsigned entry = c->work->lengths[bits & c->length_mask];
        unsigned symbol = entry >> 4, used = entry & 15;
        if (symbol < END_OF_BLOCK) {
            at += used;
            left--;
            continue;
        }
        if (symbol == END_OF_BLOCK) {
            stop.is_end = true;
            break;
        }
        unsigned rank = symbol - 257, more = rank < 8 || rank == 28 ? 0 : rank / 4 - 1;
        size_t length = rank < 8     ? rank + 3
                        : rank == 28 ? 258
                                     : 3 + ((4 + rank % 4) << more) + (bits >> used) % (1u << more);
        used += more;
        entry = c->work->distances[bits >> used & c->distance_mask];
        unsigned slot = entry >> 4;
        used += entry & 15;
        size_t after = at + used + (slot < 4 ? 0 : slot / 2 - 1);
        if (length > left) {
            stop = (struct stop){false, length, after, slot, bits >> used};
            break;
        }
        at = after;
        left -= length;
    }
    c->at = at;
    c->done = c->mark - left;
    return stop;
}

static void cut_coded(struct cutter *c, unsigned type)
{
    size_t header = c->at;
    read_codes(c, type);
    size_t header_end = c->at;
    while (c->done < c->size) {
        size_t from = c->at;
        struct stop stop = walk(c);
        if (c->at > from) {
            begin_deflate_block(c, type);
            copy(c, header, header_end);
            copy(c, from, c->at);
            put(c, c->end_code, c->end_bits);
            end_mszip_block_if_full(c);
        }
        if (stop.is_end) {
            c->at += c->end_bits;
            return;
        }
        if (stop.length) {
            size_t first = c->mark - c->done;
            put_piece(c, first, stop.slot, stop.extra);
            put_piece(c, stop.length - first, stop.slot, stop.extra);
            c->at = stop.after;
        }
    }
}

uint8_t *recut(struct recut *work, const uint8_t *stream, const uint8_t *data, size_t size,
               uint8_t *out, uint16_t *block_sizes)
{
    struct cutter c = {.work = work, .stream = stream, .data = data, .size = size};
    c.out = out;
    c.block_sizes = block_sizes;
    begin_mszip_block(&c);
    while (c.done < size) {
        unsigned type = take(&c, 3) >> 1;
        if (type == STORED)
            cut_stored(&c);
        else
            cut_coded(&c, type);
    }
    return c.out;
}
