#include "codec/lzx_format.h"
#include "codec_judge.h"
#include "codec_samples.h"

static const size_t block = CODEC_BLOCK_SIZE;

static void sizes_around_nothing_and_around_a_block_come_back(void **state)
{
    (void)state;
    static const size_t sizes[] = {1,  2,  3,  4,   8,     9,     10,    11,
                                   16, 17, 33, 259, 32767, 32768, 32769, 32779};
    static uint8_t data[32779];
    uint64_t seed = 1;
    for (size_t i = 0; i < COUNT_OF(sizes); i++) {
        for (int kind = 0; kind < 3; kind++) {
            memset(data, 0, sizes[i]);
            if (kind == 1)
                fill_noise(&seed, data, sizes[i]);
            else if (kind == 2)
                fill_calls(&seed, data, 0, sizes[i]);
            for (enum level level = LEVEL_NONE; level < LEVEL_COUNT; level++)
                round_trip(level, data, sizes[i]);
        }
    }
}

static void random_mixes_come_back(void **state)
{
    (void)state;
    static uint8_t data[300000];
    for (uint64_t round = 0; round < 24; round++) {
        uint64_t seed = round;
        size_t size = 1 + draw(&seed, round % 2 ? sizeof data : 20000);
        fill_mix(&seed, data, 0, size);
        for (enum level level = LEVEL_NONE; level < LEVEL_COUNT; level++)
            round_trip(level, data, size);
    }
}

/* Zeros are quick to pack, so only the blocks around the end of the first chunk hold more. */
static uint8_t *folder_with_busy_seam(enum level level, uint64_t *seed, int kind, size_t size)
{
    size_t from = codec_traits(level).chunk_size - 2 * block;
    uint8_t *data = calloc(size, 1);
    if (kind == 0)
        fill_mix(seed, data, from, size);
    else if (kind == 1)
        fill_noise(seed, data + from, size - from);
    else
        fill_calls(seed, data, from, size - from);
    return data;
}

static void chunks_join_whatever_lies_at_the_seam(void **state)
{
    (void)state;
    static const size_t tails[] = {100000, 1, 32768, 0, 40001};
    uint64_t seed = 2;
    for (enum level level = LEVEL_NONE; level < LEVEL_COUNT; level++) {
        for (size_t i = 0; i < (level == LEVEL_LZX_BEST ? 1 : COUNT_OF(tails)); i++) {
            size_t size = codec_traits(level).chunk_size + tails[i];
            uint8_t *data = folder_with_busy_seam(level, &seed, (int)(i % 3), size);
            round_trip(level, data, size);
            free(data);
        }
    }
}

static void output_depends_on_the_input_alone(void **state)
{
    (void)state;
    uint64_t seed = 3;
    for (enum level level = LEVEL_FAST; level < LEVEL_COUNT; level++) {
        struct error err;
        struct codec *used = codec_new(level, &err);
        size_t sizes[] = {codec_traits(level).chunk_size + 70000, 50000, 300, 5};
        uint8_t *data = folder_with_busy_seam(level, &seed, 0, sizes[0]);
        fill_mix(&seed, data, 0, sizes[1]);
        for (size_t i = 0; i < COUNT_OF(sizes); i++) {
            /* Litter that continues the data would lengthen a match that read past its end. */
            memset(data + sizes[i] - 5, 0, 5);
            struct packed fresh = pack_with(NULL, level, data, sizes[i], 0xFF);
            struct packed again = pack_with(used, level, data, sizes[i], 0);
            assert_int_equal(fresh.size, again.size);
            assert_true(memcmp(fresh.bytes, again.bytes, fresh.size) == 0);
            free(fresh.bytes);
            free(again.bytes);
        }
        free(data);
        codec_free(used);
    }
}

static void noise_hardly_grows(void **state)
{
    (void)state;
    static uint8_t data[8 * CODEC_BLOCK_SIZE];
    uint64_t seed = 4;
    fill_noise(&seed, data, sizeof data);
    for (enum level level = LEVEL_NONE; level < LEVEL_COUNT; level++)
        assert_in_range(round_trip(level, data, sizeof data), sizeof data, sizeof data + 200);
}

static void noise_that_repeats_is_compressed(void **state)
{
    (void)state;
    static uint8_t data[8 * CODEC_BLOCK_SIZE];
    uint64_t seed = 5;
    const size_t period = 20011;
    fill_noise(&seed, data, period);
    for (size_t i = period; i < sizeof data; i++)
        data[i] = data[i - period];
    for (enum level level = LEVEL_FAST; level < LEVEL_COUNT; level++)
        assert_in_range(round_trip(level, data, sizeof data), period, period + 5000);
}

static void noise_beside_prose_costs_only_its_own_size(void **state)
{
    (void)state;
    static uint8_t data[9 * CODEC_BLOCK_SIZE];
    uint64_t seed = 6;
    fill_prose(&seed, data, sizeof data);
    fill_noise(&seed, data + 3 * block, 3 * block);
    for (enum level level = LEVEL_FAST; level < LEVEL_COUNT; level++) {
        size_t apart = round_trip(level, data, 3 * block) + 3 * block +
                       round_trip(level, data + 6 * block, 3 * block);
        assert_in_range(round_trip(level, data, sizeof data), 3 * block, apart + 100);
    }
}

static void a_chunk_refers_to_the_far_end_of_its_history(void **state)
{
    (void)state;
    uint64_t seed = 7;
    for (enum level level = LEVEL_FAST; level < LEVEL_COUNT; level++) {
        struct codec_traits traits = codec_traits(level);
        const size_t repeat = 20000, size = traits.chunk_size + repeat;
        uint8_t *data = calloc(size, 1),
                *source = data + traits.chunk_size - traits.history_size + 300;
        fill_noise(&seed, source, repeat);
        size_t without = round_trip(level, data, size);
        memcpy(data + traits.chunk_size, source, repeat);
        assert_in_range(round_trip(level, data, size), repeat, without + repeat / 10);
        free(data);
    }
}

/* Noise recurs at the greatest offset of the window and just beyond it, across a chunk's start. */
static void lzx_keeps_within_each_window(void **state)
{
    (void)state;
    uint64_t seed = 12;
    struct hash before = {{0}};
    for (unsigned bits = CODEC_LEAST_WINDOW_BITS; bits <= CODEC_MOST_WINDOW_BITS; bits++) {
        struct codec_settings settings = {bits == 16 ? LEVEL_LZX_BEST : LEVEL_LZX, bits};
        const size_t start = codec_traits_for(settings).chunk_size, repeat = 8000;
        const size_t size = start + 2 * repeat + 70000, farthest = ((size_t)1 << bits) - 4;
        uint8_t *data = calloc(size, 1);
        fill_noise(&seed, data + start - farthest, 2 * repeat);
        memcpy(data + start, data + start - farthest, repeat);
        memcpy(data + start + repeat, data + start + repeat - farthest - 1, repeat);
        fill_mix(&seed, data, start + 2 * repeat, size);
        struct packed packed = pack_for(NULL, settings, data, size, 0xEE);
        assert_int_equal(packed.bytes[CAB_HEADER_SIZE + 7], bits);
        assert_libmspack_finds(&packed, data, size);
        free(packed.bytes);
        free(data);

        struct hash fingerprint = codec_fingerprint_for((struct codec_settings){LEVEL_LZX, bits});
        assert_false(hash_equal(fingerprint, before));
        before = fingerprint;
    }
    assert_true(hash_equal(before, codec_fingerprint_for((struct codec_settings){LEVEL_LZX, 0})));
}

static void slower_levels_make_smaller_folders(void **state)
{
    (void)state;
    static uint8_t data[400000];
    uint64_t seed = 8;
    fill_prose(&seed, data, sizeof data);
    size_t sizes[LEVEL_COUNT];
    for (enum level level = LEVEL_NONE; level < LEVEL_COUNT; level++)
        sizes[level] = round_trip(level, data, sizeof data);
    assert_true(sizes[LEVEL_FAST] < sizes[LEVEL_NONE] / 2);
    assert_true(sizes[LEVEL_DEFAULT] < sizes[LEVEL_FAST]);
    assert_true(sizes[LEVEL_BEST] < LESSER(sizes[LEVEL_DEFAULT], sizes[LEVEL_ZLIB]));
    assert_true(sizes[LEVEL_LZX_BEST] < LESSER(sizes[LEVEL_LZX], sizes[LEVEL_BEST]));
}

/* Each row matches far ones as well as the row above. zlib takes the far ones, at twice the cost.
 */
static void the_default_level_matches_a_counted_row_with_the_row_above(void **state)
{
    (void)state;
    static char rows[600000];
    size_t size = 0;
    for (int row = 1; row <= 100000; row++)
        size += (size_t)snprintf(rows + size, sizeof rows - size, "%d\n", row);
    const uint8_t *data = (const uint8_t *)rows;
    assert_in_range(round_trip(LEVEL_DEFAULT, data, size), 1,
                    round_trip(LEVEL_ZLIB, data, size) * 3 / 5);
}

static void lzx_makes_calls_of_one_function_alike(void **state)
{
    (void)state;
    static uint8_t data[100000];
    for (size_t at = 0; at + 5 <= sizeof data; at += 5) {
        data[at] = 0xE8;
        store_le32(data + at + 1, (uint32_t)(50000 - at));
    }
    assert_in_range(round_trip(LEVEL_LZX, data, sizeof data), 1, 2000);
}

static void lzx_translates_calls_beyond_the_translation_size(void **state)
{
    (void)state;
    const size_t busy = 200000, size = LZX_E8_SIZE + busy / 2;
    uint8_t *data = calloc(size, 1);
    uint64_t seed = 9;
    fill_calls(&seed, data, size - busy, busy);
    round_trip(LEVEL_LZX, data, size);
    free(data);
}

static void lzx_translates_calls_on_both_sides_of_the_translation_size(void **state)
{
    (void)state;
    uint8_t data[100] = {0}, *call = data + 7;
    for (int is_absolute = 0; is_absolute < 2; is_absolute++) {
        for (uint32_t target = LZX_E8_SIZE - 1; target <= LZX_E8_SIZE + 1; target++, call += 5) {
            call[0] = 0xE8;
            store_le32(call + 1, target - (is_absolute ? (uint32_t)(call - data) : 0));
        }
    }
    round_trip(LEVEL_LZX, data, sizeof data);
}

/* Frames that gain almost nothing share a block's codes, and the odd one out must not swell. */
static void nearly_incompressible_frames_stay_within_their_limit(void **state)
{
    (void)state;
    static uint8_t data[12 * CODEC_BLOCK_SIZE];
    for (uint64_t round = 0; round < 4; round++) {
        uint64_t seed = round;
        fill_noise(&seed, data, sizeof data);
        for (size_t at = 0; at < sizeof data; at += block) {
            memcpy(data + at + 100, "\xA7 is an anchor", 15);
            for (size_t left = draw(&seed, 2) ? 400 * round : 0; left; left--)
                data[at + draw(&seed, block)] = (uint8_t)(left % 4);
        }
        for (enum level level = LEVEL_FAST; level < LEVEL_COUNT; level++)
            assert_in_range(round_trip(level, data, sizeof data), 1, sizeof data + 400);
    }
}

static bool go_on_twice(void *context, struct error *err)
{
    if (++*(int *)context <= 2)
        return true;
    error_set(err, ERROR_CANCELLED, "cancelled");
    return false;
}

static void a_cancelled_encoder_stops_and_can_be_used_again(void **state)
{
    (void)state;
    static uint8_t data[6 * CODEC_BLOCK_SIZE + CODEC_SLACK];
    uint64_t seed = 10;
    fill_prose(&seed, data, sizeof data);
    for (enum level level = LEVEL_FAST; level < LEVEL_COUNT; level++) {
        struct error err = {0};
        struct codec *codec = codec_new(level, &err);
        int asked = 0;
        uint16_t block_sizes[6];
        struct codec_input input = {.data = data, .size = 6 * block, .is_last = true};
        struct codec_output output = {malloc(codec_traits(level).output_size), block_sizes,
                                      go_on_twice, &asked};
        assert_false(codec_encode(codec, &input, &output, &err));
        assert_int_equal(err.kind, ERROR_CANCELLED);
        assert_int_equal(asked, 3);

        struct packed packed = pack_with(codec, level, data, 2 * block, 0);
        assert_libmspack_finds(&packed, data, 2 * block);
        free(packed.bytes);
        free(output.data);
        codec_free(codec);
    }
}

static void each_level_has_its_own_fingerprint(void **state)
{
    (void)state;
    struct hash fingerprints[LEVEL_COUNT];
    for (enum level level = LEVEL_NONE; level < LEVEL_COUNT; level++) {
        fingerprints[level] = codec_fingerprint_for((struct codec_settings){.level = level});
        for (enum level other = LEVEL_NONE; other < level; other++)
            assert_false(hash_equal(fingerprints[other], fingerprints[level]));
    }
}

/* Release 0.1 keyed every level by its revision, 4. Stored blocks are still what they were. */
static void chunks_of_the_first_release_are_kept_only_where_the_level_is_unchanged(void **state)
{
    (void)state;
    static const enum level levels[] = {LEVEL_NONE, LEVEL_FAST, LEVEL_DEFAULT,
                                        LEVEL_BEST, LEVEL_LZX,  LEVEL_LZX_BEST};
    for (size_t i = 0; i < COUNT_OF(levels); i++) {
        struct hash old = hash_pair(hash_of((uint8_t[]){4, (uint8_t)levels[i]}, 2), hash_of("", 0));
        struct hash now = codec_fingerprint_for((struct codec_settings){.level = levels[i]});
        assert_int_equal(hash_equal(old, now), levels[i] == LEVEL_NONE);
    }
}

/* Stretches of each kind that the encoders treat apart, which change inside blocks and between. */
static void fill_every_kind(uint64_t *seed, uint8_t *data, size_t size)
{
    fill_mix(seed, data, 0, size);
    fill_prose(seed, data + size / 8, size / 4);
    fill_noise(seed, data + size / 2, size / 4);
    for (size_t at = size / 2; at < size / 4 * 3; at++)
        data[at] %= 128;
}

static void the_processor_changes_no_byte(void **state)
{
    (void)state;
    if (cpu_kind() == CPU_PLAIN)
        skip();
    static uint8_t data[500000];
    for (enum level level = LEVEL_FAST; level < LEVEL_COUNT; level++) {
        struct error err;
        struct codec *plain = codec_new_on(CPU_PLAIN, (struct codec_settings){level, 0}, &err);
        for (uint64_t round = 0; round < 6; round++) {
            uint64_t seed = round;
            size_t size = round ? 1000 + draw(&seed, 90000) : sizeof data;
            fill_every_kind(&seed, data, size);
            struct packed with = pack_with(NULL, level, data, size, 0xFF);
            struct packed without = pack_with(plain, level, data, size, 0);
            assert_int_equal(with.size, without.size);
            assert_true(memcmp(with.bytes, without.bytes, with.size) == 0);
            assert_libmspack_finds(&without, data, size);
            free(with.bytes);
            free(without.bytes);
        }
        codec_free(plain);
    }
}

/*
 * The same on any processor and with any compiler. A change that alters these on purpose must also
 * raise a revision in codec.c, or a rebuild would keep blocks that a clean build no longer makes.
 */
static void output_is_that_of_the_recorded_revision(void **state)
{
    (void)state;
    static const uint32_t recorded[LEVEL_COUNT] = {
        [LEVEL_FAST] = 0x95D95A39, [LEVEL_DEFAULT] = 0x601FDE4F,  [LEVEL_BEST] = 0x8A5EA2F7,
        [LEVEL_LZX] = 0x789E0BCD,  [LEVEL_LZX_BEST] = 0xC36A36B2,
    };
    static uint8_t data[500000];
    uint64_t seed = 11;
    fill_every_kind(&seed, data, sizeof data);
    uint32_t found[LEVEL_COUNT] = {0};
    for (enum level level = LEVEL_FAST; level < LEVEL_COUNT; level++) {
        if (level == LEVEL_ZLIB)
            continue;
        struct packed packed = pack_with(NULL, level, data, sizeof data, 0);
        found[level] = load_le32(hash_of(packed.bytes, packed.size).bytes);
        if (found[level] != recorded[level])
            print_error("level %d gives 0x%08X\n", (int)level, (unsigned)found[level]);
        free(packed.bytes);
    }
    assert_memory_equal(found, recorded, sizeof found);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(sizes_around_nothing_and_around_a_block_come_back),
        cmocka_unit_test(random_mixes_come_back),
        cmocka_unit_test(chunks_join_whatever_lies_at_the_seam),
        cmocka_unit_test(output_depends_on_the_input_alone),
        cmocka_unit_test(noise_hardly_grows),
        cmocka_unit_test(noise_that_repeats_is_compressed),
        cmocka_unit_test(noise_beside_prose_costs_only_its_own_size),
        cmocka_unit_test(a_chunk_refers_to_the_far_end_of_its_history),
        cmocka_unit_test(lzx_keeps_within_each_window),
        cmocka_unit_test(slower_levels_make_smaller_folders),
        cmocka_unit_test(the_default_level_matches_a_counted_row_with_the_row_above),
        cmocka_unit_test(lzx_makes_calls_of_one_function_alike),
        cmocka_unit_test(lzx_translates_calls_beyond_the_translation_size),
        cmocka_unit_test(lzx_translates_calls_on_both_sides_of_the_translation_size),
        cmocka_unit_test(nearly_incompressible_frames_stay_within_their_limit),
        cmocka_unit_test(a_cancelled_encoder_stops_and_can_be_used_again),
        cmocka_unit_test(each_level_has_its_own_fingerprint),
        cmocka_unit_test(chunks_of_the_first_release_are_kept_only_where_the_level_is_unchanged),
        cmocka_unit_test(the_processor_changes_no_byte),
        cmocka_unit_test(output_is_that_of_the_recorded_revision),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
