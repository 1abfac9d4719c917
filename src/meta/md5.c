#include "meta/md5.h"

#include "base/bytes.h"
#include "base/cpu.h"
#include "base/mem.h"

enum { STEPS = 64, BLOCK_WORDS = MD5_BLOCK_SIZE / 4, LANES = 8, LENGTH_SIZE = 8 };

/* Two registers of any vector unit. AVX2 is no quicker, since each step waits for the last. */
typedef uint32_t lane_words __attribute__((vector_size(LANES * sizeof(uint32_t))));

/* The whole part of 2^32 |sin(step + 1)|. */
static const uint32_t sines[STEPS] = {
    0xD76AA478, 0xE8C7B756, 0x242070DB, 0xC1BDCEEE, 0xF57C0FAF, 0x4787C62A, 0xA8304613, 0xFD469501,
    0x698098D8, 0x8B44F7AF, 0xFFFF5BB1, 0x895CD7BE, 0x6B901122, 0xFD987193, 0xA679438E, 0x49B40821,
    0xF61E2562, 0xC040B340, 0x265E5A51, 0xE9B6C7AA, 0xD62F105D, 0x02441453, 0xD8A1E681, 0xE7D3FBC8,
    0x21E1CDE6, 0xC33707D6, 0xF4D50D87, 0x455A14ED, 0xA9E3E905, 0xFCEFA3F8, 0x676F02D9, 0x8D2A4C8A,
    0xFFFA3942, 0x8771F681, 0x6D9D6122, 0xFDE5380C, 0xA4BEEA44, 0x4BDECFA9, 0xF6BB4B60, 0xBEBFBC70,
    0x289B7EC6, 0xEAA127FA, 0xD4EF3085, 0x04881D05, 0xD9D4D039, 0xE6DB99E5, 0x1FA27CF8, 0xC4AC5665,
    0xF4292244, 0x432AFF97, 0xAB9423A7, 0xFC93A039, 0x655B59C3, 0x8F0CCC92, 0xFFEFF47D, 0x85845DD1,
    0x6FA87E4F, 0xFE2CE6E0, 0xA3014314, 0x4E0811A1, 0xF7537E82, 0xBD3AF235, 0x2AD7D2BB, 0xEB86D391,
};

ALWAYS_INLINE size_t word_of_step(size_t step)
{
    static const uint8_t first[] = {0, 1, 5, 0}, stride[] = {1, 5, 3, 7};
    return (first[step / 16] + stride[step / 16] * step) % BLOCK_WORDS;
}

ALWAYS_INLINE unsigned rotation_of_step(size_t step)
{
    static const uint8_t bits[4][4] = {
        {7, 12, 17, 22}, {5, 9, 14, 20}, {4, 11, 16, 23}, {6, 10, 15, 21}};
    return bits[step / 16][step % 4];
}

/*
 * One step, for words or for vectors of them. Only `b` comes from the step before, so all else is
 * summed first, and `settle` keeps the compiler from changing that order.
 */
#define MD5_STEP(type, step, word, settle)                                                         \
    do {                                                                                           \
        type sum = a + (word) + sines[step];                                                       \
        if ((step) / 16 == 1)                                                                      \
            sum += c & ~d;                                                                         \
        settle(sum);                                                                               \
        sum += (step) < 16   ? d ^ (b & (c ^ d))                                                   \
               : (step) < 32 ? b & d                                                               \
               : (step) < 48 ? b ^ (c ^ d)                                                         \
                             : c ^ (b | ~d);                                                       \
        a = d;                                                                                     \
        d = c;                                                                                     \
        c = b;                                                                                     \
        b += sum << rotation_of_step(step) | sum >> (32 - rotation_of_step(step));                 \
    } while (0)

static void add_blocks(uint32_t *state, const uint8_t *data, size_t count)
{
    uint32_t a = state[0], b = state[1], c = state[2], d = state[3];
    for (; count; count--, data += MD5_BLOCK_SIZE) {
        const uint32_t old_a = a, old_b = b, old_c = c, old_d = d;
#pragma GCC unroll 64
        for (size_t step = 0; step < STEPS; step++)
            MD5_STEP(uint32_t, step, load_le32(data + 4 * word_of_step(step)), KEEP_IN_REGISTER);
        a += old_a;
        b += old_b;
        c += old_c;
        d += old_d;
    }
    memcpy(state, (uint32_t[]){a, b, c, d}, MD5_SIZE);
}

void md5_begin(struct md5 *md5)
{
    *md5 = (struct md5){.state = {0x67452301, 0xEFCDAB89, 0x98BADCFE, 0x10325476}};
}

void md5_add(struct md5 *md5, const uint8_t *data, size_t size)
{
    size_t held = (size_t)(md5->size % MD5_BLOCK_SIZE);
    md5->size += size;
    if (held) {
        size_t taken = LESSER(size, MD5_BLOCK_SIZE - held);
        memcpy(md5->pending + held, data, taken);
        add_blocks(md5->state, md5->pending, (held + taken) / MD5_BLOCK_SIZE);
        data += taken;
        size -= taken;
    }
    add_blocks(md5->state, data, size / MD5_BLOCK_SIZE);
    memcpy(md5->pending, data + size - size % MD5_BLOCK_SIZE, size % MD5_BLOCK_SIZE);
}

void md5_end(struct md5 *md5, uint8_t *sum)
{
    uint8_t padding[MD5_BLOCK_SIZE + LENGTH_SIZE] = {0x80};
    size_t size = MD5_BLOCK_SIZE - (size_t)((md5->size + LENGTH_SIZE) % MD5_BLOCK_SIZE);
    store_le64(padding + size, md5->size * 8);
    md5_add(md5, padding, size + LENGTH_SIZE);
    for (size_t i = 0; i < MD5_WORDS; i++)
        store_le32(sum + 4 * i, md5->state[i]);
}

struct lane {
    const struct md5_message *message;
    struct md5 md5; /* of whole blocks */
};

static size_t blocks_left(const struct lane *lane)
{
    return (lane->message->size - (size_t)lane->md5.size) / MD5_BLOCK_SIZE;
}

/* Adds as many blocks to each of the first `busy` lanes. The others repeat the first. */
static void advance(struct lane *lanes, size_t busy, size_t blocks)
{
    const uint8_t *data[LANES];
    lane_words state[MD5_WORDS] = {{0}};
    for (size_t i = 0; i < LANES; i++) {
        const struct lane *lane = &lanes[i < busy ? i : 0];
        data[i] = lane->message->data + lane->md5.size;
        for (size_t word = 0; word < MD5_WORDS; word++)
            state[word][i] = lane->md5.state[word];
    }
    for (size_t at = 0; at < blocks * MD5_BLOCK_SIZE; at += MD5_BLOCK_SIZE) {
        lane_words words[BLOCK_WORDS], a = state[0], b = state[1], c = state[2], d = state[3];
#pragma GCC unroll 16
        for (size_t word = 0; word < BLOCK_WORDS; word++) {
            size_t from = at + 4 * word;
            words[word] = (lane_words){load_le32(data[0] + from), load_le32(data[1] + from),
                                       load_le32(data[2] + from), load_le32(data[3] + from),
                                       load_le32(data[4] + from), load_le32(data[5] + from),
                                       load_le32(data[6] + from), load_le32(data[7] + from)};
        }
#pragma GCC unroll 64
        for (size_t step = 0; step < STEPS; step++)
            MD5_STEP(lane_words, step, words[word_of_step(step)], (void));
        state[0] += a;
        state[1] += b;
        state[2] += c;
        state[3] += d;
    }
    for (size_t i = 0; i < busy; i++) {
        lanes[i].md5.size += blocks * MD5_BLOCK_SIZE;
        for (size_t word = 0; word < MD5_WORDS; word++)
            lanes[i].md5.state[word] = state[word][i];
    }
}

static void finish(struct lane *lane)
{
    const struct md5_message *message = lane->message;
    size_t done = (size_t)lane->md5.size;
    md5_add(&lane->md5, message->data + done, message->size - done);
    md5_end(&lane->md5, message->sum);
}

void md5_of_each(const struct md5_message *messages, size_t count)
{
    enum { FEWEST_THAT_PAY = 3 };
    struct lane lanes[LANES];
    size_t busy = 0;
    for (size_t next = 0;;) {
        for (; busy < LANES && next < count; busy++) {
            lanes[busy].message = &messages[next++];
            md5_begin(&lanes[busy].md5);
        }
        if (busy < FEWEST_THAT_PAY)
            break;
        size_t shortest = 0;
        for (size_t i = 1; i < busy; i++)
            if (blocks_left(&lanes[i]) < blocks_left(&lanes[shortest]))
                shortest = i;
        advance(lanes, busy, blocks_left(&lanes[shortest]));
        finish(&lanes[shortest]);
        lanes[shortest] = lanes[--busy];
    }
    while (busy)
        finish(&lanes[--busy]);
}
