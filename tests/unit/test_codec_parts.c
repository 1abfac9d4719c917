#include "codec/compare.h"
#include "codec/finder.h"
#include "codec/huffman.h"
#include "codec/noise.h"
#include "codec/texture.h"
#include "codec_samples.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>
#include <xxhash.h>

static void assert_complete(const uint8_t *lengths, size_t symbols, unsigned limit)
{
    uint32_t space = 0;
    for (size_t i = 0; i < symbols; i++) {
        assert_in_range(lengths[i], 0, limit);
        space += lengths[i] ? 1U << (limit - lengths[i]) : 0;
    }
    assert_int_equal(space, 1U << limit);
}

static void codes_are_complete_and_within_their_limit(void **state)
{
    (void)state;
    uint64_t seed = 1;
    for (int round = 0; round < 2000; round++) {
        unsigned limit = round % 2 ? 7 : 15 + draw(&seed, 2);
        size_t symbols = 2 + draw(&seed, limit == 7 ? 19 : 700);
        uint32_t counts[HUFFMAN_MAX_SYMBOLS] = {0};
        for (size_t left = draw(&seed, round % 3 ? 2 * symbols : 4); left; left--) {
            uint32_t count = draw(&seed, 2U << draw(&seed, 21));
            counts[draw(&seed, symbols)] = count;
        }
        uint8_t lengths[HUFFMAN_MAX_SYMBOLS];
        huffman_lengths(counts, symbols, limit, lengths);
        assert_complete(lengths, symbols, limit);
        for (size_t i = 0; i < symbols; i++)
            assert_true(lengths[i] || !counts[i]);
    }
}

static void a_code_is_optimal_where_the_limit_allows(void **state)
{
    (void)state;
    const uint32_t counts[] = {8, 1, 0, 16, 2, 1, 4};
    const uint8_t expected[] = {2, 5, 0, 1, 4, 5, 3};
    uint8_t lengths[COUNT_OF(counts)];
    huffman_lengths(counts, COUNT_OF(counts), 15, lengths);
    assert_memory_equal(lengths, expected, sizeof expected);
    assert_int_equal(huffman_size(counts, lengths, COUNT_OF(counts)), 62);
    assert_int_equal(huffman_estimate(CPU_PLAIN, counts, COUNT_OF(counts), 0), 62);
}

static void every_way_to_compare_counts_alike(void **state)
{
    (void)state;
    for (unsigned equal = 0; equal <= COMPARE_WIDTH; equal++) {
        uint8_t a[COMPARE_WIDTH + 1] = {0}, b[COMPARE_WIDTH + 1] = {0};
        b[equal] = 0x80;
        for (unsigned limit = 0; limit <= COMPARE_WIDTH; limit++) {
            assert_int_equal(compare_portable(a, b, limit), LESSER(equal, limit));
            assert_int_equal(compare(a, b, limit), LESSER(equal, limit));
            if (cpu_kind() == CPU_AVX2)
                assert_int_equal(compare_avx2(a, b, limit), LESSER(equal, limit));
        }
    }
}

static void content_keys_are_the_librarys_on_any_processor(void **state)
{
    (void)state;
    static uint8_t data[70000];
    uint64_t seed = 2;
    fill_noise(&seed, data, sizeof data);
    struct error err;
    struct hasher *hasher = hasher_new(&err);
    for (size_t size = 0; size < sizeof data; size += 1 + size / 16) {
        XXH128_hash_t expected = XXH3_128bits(data + 1, size);
        struct hash whole = hash_of(data + 1, size);
        assert_int_equal(load_le64(whole.bytes), expected.low64);
        assert_int_equal(load_le64(whole.bytes + 8), expected.high64);
        size_t cut = draw(&seed, size + 1);
        hasher_add(hasher, data + 1, cut);
        hasher_add(hasher, data + 1 + cut, size - cut);
        assert_true(hash_equal(hasher_end(hasher), whole));
    }
    hasher_free(hasher);
}

static void text_is_told_from_programs_and_noise(void **state)
{
    (void)state;
    static uint8_t block[CODEC_BLOCK_SIZE];
    uint64_t seed = 5;
    fill_prose(&seed, block, sizeof block);
    assert_true(seems_text(block, sizeof block));
    memset(block, 0, sizeof block / 8);
    assert_false(seems_text(block, sizeof block));
    fill_noise(&seed, block, sizeof block);
    assert_false(seems_text(block, sizeof block));
}

static void listed_matches_are_true_and_within_bounds(void **state)
{
    (void)state;
    static const struct finder_settings settings = {5000,
                                                    3,
                                                    100,
                                                    48,
                                                    {{3, 1, 10}, {4, 2, 10}, {6, 4, 10}, {9, 8, 8}},
                                                    {{8, 1, 8}, {20, 2, 8}, {32, 4, 8}}};
    static uint8_t data[4 * CODEC_BLOCK_SIZE + CODEC_SLACK];
    const size_t size = sizeof data - CODEC_SLACK;
    uint64_t seed = 3;
    fill_mix(&seed, data, 0, size);
    struct error err;
    struct finder *finder = finder_new(cpu_kind(), &settings, &err);
    finder_start(finder, &settings, data, size);
    size_t listed = 0;
    for (size_t from = 0; from < size; from += CODEC_BLOCK_SIZE) {
        finder_begin_block(finder, from, CODEC_BLOCK_SIZE);
        const struct matches *matches = finder_search_all(finder);
        for (size_t i = 0; i < CODEC_BLOCK_SIZE; i++) {
            unsigned shortest = settings.min_length;
            for (struct match_list list = matches_at(matches, i); list.at < list.end; list.at++) {
                size_t length = match_length(*list.at), offset = match_offset(*list.at);
                assert_in_range(length, shortest,
                                LESSER(settings.max_length, CODEC_BLOCK_SIZE - i));
                assert_in_range(offset, 1, LESSER(settings.max_offset, from + i));
                assert_memory_equal(data + from + i, data + from + i - offset, length);
                shortest = (unsigned)length + 1;
                listed++;
            }
        }
        finder_end_block(finder);
    }
    assert_true(listed > size / 10);
    finder_free(finder);
}

static void noise_is_told_from_what_can_shrink(void **state)
{
    (void)state;
    static uint8_t data[7][CODEC_BLOCK_SIZE];
    static struct noise_probe probe;
    uint64_t seed = 4;
    for (size_t i = 0; i < COUNT_OF(data); i++)
        fill_noise(&seed, data[i], sizeof data[i]);
    memset(data[1] + 9000, 0, 1000);
    memcpy(data[5] + 7, data[3] + 20000, 4000);
    const struct codec_input input = {.data = (const uint8_t *)data, .size = sizeof data - 1};

    bool is_noise[COUNT_OF(data)];
    noise_find(&probe, &input, CODEC_BLOCK_SIZE, is_noise);
    assert_memory_equal(is_noise, ((bool[]){1, 0, 1, 1, 1, 1, 0}), sizeof is_noise);
    noise_find(&probe, &input, sizeof data, is_noise);
    assert_memory_equal(is_noise, ((bool[]){1, 0, 1, 0, 1, 0, 0}), sizeof is_noise);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(codes_are_complete_and_within_their_limit),
        cmocka_unit_test(a_code_is_optimal_where_the_limit_allows),
        cmocka_unit_test(every_way_to_compare_counts_alike),
        cmocka_unit_test(content_keys_are_the_librarys_on_any_processor),
        cmocka_unit_test(text_is_told_from_programs_and_noise),
        cmocka_unit_test(listed_matches_are_true_and_within_bounds),
        cmocka_unit_test(noise_is_told_from_what_can_shrink),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
