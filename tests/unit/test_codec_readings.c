/* A folder of over a gigabyte, as each kind of LZX decoder reads its calls. */
#include "cab/expand.h"
#include "cabfmt/cabfmt.h"
#include "codec/codec.h"
#include "codec_samples.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

enum {
    FRAME = CODEC_BLOCK_SIZE,
    CHUNK = 4 << 20,
    FRAMES = CHUNK / FRAME,
    HISTORY = 2 << 20,
    MICROSOFT_SIZE = 12000000,
};

struct chunk {
    uint8_t *data; /* after a history of zeros */
    uint8_t *packed;
    uint16_t sizes[FRAMES];
};

/* At the start, where each kind of late call begins to count, and where translation ends. */
static const size_t busy_chunks[] = {0, 92, 96, 255, 256};

static struct chunk busy[COUNT_OF(busy_chunks)], blank;

struct reading {
    uint32_t translation_size; /* 0: libmspack translates; else six_byte_reading() does */
    size_t blocks_given, frames_taken, wrong_frames;
    const uint8_t *next_block;
    uint8_t first_block[CAB_MAX_PACKED_BLOCK];
};

static const struct chunk *chunk_at(size_t index)
{
    for (size_t i = 0; i < COUNT_OF(busy_chunks); i++)
        if (busy_chunks[i] == index)
            return &busy[i];
    return &blank;
}

/* Only the first half is busy, so that every chunk has zeros for its history. */
static void make_chunk(struct chunk *chunk, size_t index, bool is_busy, struct codec *codec)
{
    static const uint8_t bytes[] = {0, 0, 0, 0xE8, 0xE8, 0xFF, 1, 0x17};
    uint64_t seed = index;
    uint8_t *history = calloc(HISTORY + CHUNK + CODEC_SLACK, 1);
    chunk->data = history + HISTORY;
    for (size_t end = FRAME; is_busy && end <= CHUNK - HISTORY; end += FRAME)
        for (size_t at = end - 20; at < end; at++)
            chunk->data[at] = bytes[draw(&seed, sizeof bytes)];
    chunk->packed = malloc(codec_traits(LEVEL_LZX).output_size);
    struct codec_input input = {chunk->data, CHUNK, index ? HISTORY : 0, (uint32_t)(index * CHUNK),
                                false};
    struct error err;
    assert_true(codec_encode(
        codec, &input, &(struct codec_output){.data = chunk->packed, .block_sizes = chunk->sizes},
        &err));
}

static int make_chunks(void **state)
{
    (void)state;
    struct error err;
    struct codec *codec = codec_new(LEVEL_LZX, &err);
    make_chunk(&blank, 1, false, codec);
    for (size_t i = 0; i < COUNT_OF(busy); i++)
        make_chunk(&busy[i], busy_chunks[i], true, codec);
    codec_free(codec);
    return 0;
}

static int free_chunks(void **state)
{
    (void)state;
    for (size_t i = 0; i <= COUNT_OF(busy); i++) {
        struct chunk *chunk = i < COUNT_OF(busy) ? &busy[i] : &blank;
        free(chunk->data - HISTORY);
        free(chunk->packed);
    }
    return 0;
}

/* It follows the stream's first bit, in 16-bit words that fill from the top. */
static uint32_t stated_size(void)
{
    const uint8_t *start = busy[0].packed + CODEC_GAP;
    return (uint32_t)load_le16(start) << 17 | (uint32_t)load_le16(start + 2) << 1 |
           (uint32_t)load_le16(start + 4) >> 15;
}

/* As cabarc was seen to read: the last six bytes count as opcodes, and come back unchanged. */
static void six_byte_reading(uint8_t *frame, int64_t start, int64_t size)
{
    uint8_t tail[6], *end = frame + FRAME - sizeof tail;
    memcpy(tail, end, sizeof tail);
    memset(end, 0xE8, sizeof tail);
    for (uint8_t *at = frame; start < 1 << 30 && (at = memchr(at, 0xE8, FRAME)) < end; at += 5) {
        int64_t place = start + (at - frame), target = (int32_t)load_le32(at + 1);
        if (target >= -place && target < size)
            store_le32(at + 1, (uint32_t)(target < 0 ? target + size : target - place));
    }
    memcpy(end, tail, sizeof tail);
}

static bool give_block(void *context, const uint8_t **payload, size_t *size, size_t *expanded,
                       struct error *err)
{
    (void)err;
    struct reading *reading = context;
    size_t index = reading->blocks_given++;
    const struct chunk *chunk = chunk_at(index / FRAMES);
    *payload = (index % FRAMES ? reading->next_block : chunk->packed) + CODEC_GAP;
    *size = chunk->sizes[index % FRAMES];
    *expanded = FRAME;
    reading->next_block = *payload + *size;
    if (index == 0 && reading->translation_size) {
        /* With a size of 0, libmspack leaves the calls as they are stored. */
        *payload = memcpy(reading->first_block, *payload, *size);
        store_le32(reading->first_block, 0x8000);
        reading->first_block[5] &= 0x7F;
    }
    return true;
}

static bool take_frame(void *context, const void *data, size_t size, struct error *err)
{
    (void)err;
    static uint8_t frame[2 * FRAME];
    struct reading *reading = context;
    size_t index = reading->frames_taken++;
    assert_int_equal(size, FRAME);
    memcpy(frame, data, FRAME);
    memset(frame + FRAME, 0xE8, 8);
    if (reading->translation_size)
        six_byte_reading(frame, (int64_t)index * FRAME, reading->translation_size);
    const uint8_t *expected = chunk_at(index / FRAMES)->data + index % FRAMES * FRAME;
    reading->wrong_frames += memcmp(frame, expected, FRAME) != 0;
    return true;
}

static size_t wrong_frames(uint32_t translation_size)
{
    static struct reading reading;
    reading = (struct reading){.translation_size = translation_size};
    const size_t chunks = getenv("CABGEN_TEST_QUICK") ? 97 : 257;
    struct error err;
    assert_true(cab_expand(CAB_LZX | 21 << CAB_WINDOW_SHIFT, (uint64_t)chunks * CHUNK,
                           (struct cab_blocks){give_block, &reading},
                           (struct sink){take_frame, &reading}, &err));
    assert_int_equal(reading.frames_taken, chunks * FRAMES);
    return reading.wrong_frames;
}

static void the_ten_byte_reading_is_right(void **state)
{
    (void)state;
    assert_int_equal(wrong_frames(0), 0);
}

static void the_six_byte_reading_is_right(void **state)
{
    (void)state;
    assert_int_equal(wrong_frames(stated_size()), 0);
}

static void with_microsofts_size_the_six_byte_reading_changes_a_late_call(void **state)
{
    (void)state;
    static uint8_t frame[2 * FRAME];
    frame[FRAME - 10] = frame[FRAME + 5] = 0xE8;
    six_byte_reading(frame, 367 << 20, MICROSOFT_SIZE);
    assert_int_equal(load_le32(frame + FRAME - 9), 0);
    six_byte_reading(frame, 390 << 20, MICROSOFT_SIZE);
    assert_int_equal(load_le32(frame + FRAME - 9), MICROSOFT_SIZE);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_ten_byte_reading_is_right),
        cmocka_unit_test(the_six_byte_reading_is_right),
        cmocka_unit_test(with_microsofts_size_the_six_byte_reading_changes_a_late_call),
    };
    return cmocka_run_group_tests(tests, make_chunks, free_chunks);
}
