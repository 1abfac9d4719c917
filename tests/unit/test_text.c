/* Derived keys and GUIDs rest on these rules, so no expected value here may ever change. */
#include "db_helpers.h"

#include "base/text.h"
#include "tables/derive.h"

#include <stdio.h>

static uint64_t fold(uint64_t sum, uint32_t value)
{
    return (sum ^ value) * 0x100000001B3;
}

/* Both sums were taken from GLib 2.74, with which release 0.1 was built. */
static void the_case_of_every_character_is_that_of_the_first_release(void **state)
{
    (void)state;
    uint64_t sum = 0;
    for (uint32_t character = 0; character <= TEXT_RAW_BYTE + UINT8_MAX; character++)
        sum = fold(fold(sum, text_upper(character)), text_lower(character));
    assert_int_equal(sum, 0x30B0DC10E6193488);
}

static void every_character_composes_as_in_the_first_release(void **state)
{
    (void)state;
    uint64_t sum = 0;
    for (uint32_t character = 0x80; character < 0x30000; character++) {
        if (character >= 0xD800 && character < 0xE000)
            continue;
        char own[TEXT_LONGEST_CHAR + 1] = {0}, name[32];
        text_put_char(own, character);
        snprintf(name, sizeof name, "e%s\u0301a\u0301%s\u0323", own, own);
        struct arena arena = {0};
        for (const char *at = text_compose(&arena, name, &err); *at; at++)
            sum = fold(sum, (uint8_t)*at);
        arena_free(&arena);
    }
    assert_int_equal(sum, 0x9343F6E926A47AF9);
}

static void letters_that_other_tables_pair_keep_their_own_keys(void **state)
{
    (void)state;
    static const char *const pairs[][2] = {
        {"\u00DF", "\u1E9E"}, {"\u2160", "\u2170"}, {"\u24B6", "\u24D0"}, {"\uA7CB", "\u0264"}};
    char first[DERIVE_KEY_SIZE], second[DERIVE_KEY_SIZE];
    for (size_t i = 0; i < COUNT_OF(pairs); i++) {
        derive_file_key(pairs[i][0], first);
        derive_file_key(pairs[i][1], second);
        assert_string_not_equal(first, second);
    }
    derive_file_key("\u00C9", first);
    derive_file_key("\u00E9", second);
    assert_string_equal(first, second);
}

static void composing_neither_drops_a_letter_nor_follows_later_rules(void **state)
{
    (void)state;
    static const char *const kept[] = {
        "\uAC00\u11A7",     /* looks like a syllable and its last consonant, but is none */
        "\U000105D2\u0307", /* is one letter from Unicode 16 on */
        "\u2ADD\u0338",     /* is excluded from composition */
        "\u2126",           /* the ohm sign */
    };
    struct arena arena = {0};
    for (size_t i = 0; i < COUNT_OF(kept); i++)
        assert_string_equal(text_compose(&arena, kept[i], &err), kept[i]);
    assert_string_equal(text_compose(&arena, "\u2126/\u65E5e\u0301", &err), "\u2126/\u65E5\u00E9");
    arena_free(&arena);
}

static void bytes_that_are_no_utf8_are_read_one_by_one(void **state)
{
    (void)state;
    static const char *const bad[] = {"\xC0\x80", "\xED\xA0\x80", "\xF4\x90\x80\x80", "\xE2\x82"};
    for (size_t i = 0; i < COUNT_OF(bad); i++) {
        const char *at = bad[i];
        assert_false(text_is_utf8(at));
        assert_int_equal(text_next(&at), TEXT_RAW_BYTE + (uint8_t)bad[i][0]);
        assert_ptr_equal(at, bad[i] + 1);
    }
}

static void wide_letters_take_two_columns_and_accents_none(void **state)
{
    (void)state;
    assert_int_equal(text_width("e\u0301\u65E5\u672C"), 5);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_case_of_every_character_is_that_of_the_first_release),
        cmocka_unit_test(every_character_composes_as_in_the_first_release),
        cmocka_unit_test(letters_that_other_tables_pair_keep_their_own_keys),
        cmocka_unit_test(composing_neither_drops_a_letter_nor_follows_later_rules),
        cmocka_unit_test(bytes_that_are_no_utf8_are_read_one_by_one),
        cmocka_unit_test(wide_letters_take_two_columns_and_accents_none),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
