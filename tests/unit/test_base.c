#include "base/bytes.h"
#include "base/calendar.h"
#include "base/codepage.h"
#include "base/map.h"
#include "base/mem.h"
#include "base/pool.h"
#include "base/text.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <time.h>

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

static void cursor_gives_zeros_after_an_overrun(void **state)
{
    (void)state;
    struct cursor in = cursor_over("\x01\x02\x03", 3);
    assert_int_equal(cursor_be16(&in), 0x0102);
    assert_int_equal(cursor_le16(&in), 0);
    assert_true(in.overrun);
    assert_int_equal(cursor_u8(&in), 0);

    in = cursor_over("no end", 6);
    assert_string_equal(cursor_text(&in), "");
    assert_true(in.overrun);
}

static void map_keeps_every_key_as_it_grows(void **state)
{
    (void)state;
    struct map map = {0};
    struct error err;
    for (size_t i = 0; i < 5000; i++)
        assert_true(map_put(&map, hash_of(&i, sizeof i), i, &err));
    for (size_t i = 0; i < 6000; i++)
        assert_int_equal(map_get(&map, hash_of(&i, sizeof i)), i < 5000 ? i : NO_INDEX);
    map_free(&map);
}

static void names_compare_as_on_windows(void **state)
{
    (void)state;
    assert_true(text_same_caseless("Café.TXT", "CAFÉ.txt"));
    assert_true(hash_equal(map_key_caseless("Ärger/ж"), map_key_caseless("äRGER/Ж")));
    assert_false(text_same_caseless("straße", "STRASSE"));
    assert_false(text_same_caseless("ı", "I"));
    assert_false(text_same_caseless("a\xFF", "a\xFE"));
}

static void composing_joins_accents_and_swaps_no_letter(void **state)
{
    (void)state;
    struct arena arena = {0};
    struct error err;
    assert_string_equal(text_compose(&arena, "10k\u2126/cafe\u0301/\uFA19", &err),
                        "10k\u2126/caf\u00E9/\uFA19");
    arena_free(&arena);
}

static void terminal_text_has_no_controls(void **state)
{
    (void)state;
    struct buf out = {0};
    text_add_printable(&out, "é\x1B[2J\n\xFF\xC2\x9B\xE2\x80\xA8");
    assert_string_equal(buf_text(&out), "é\\x1B[2J\\x0A\\xFF\\u009B\\u2028");
    buf_free(&out);
}

static void code_page_refuses_what_it_cannot_hold(void **state)
{
    (void)state;
    struct error err;
    struct buf out = {0};
    struct codepage *western = codepage_open(CODEPAGE_WESTERN, &err);
    assert_true(codepage_encode(western, "é€", 5, &out));
    assert_string_equal(buf_text(&out), "\xE9\x80");
    assert_false(codepage_encode(western, "日", 3, &out));
    codepage_free(western);
    buf_free(&out);
    assert_null(codepage_open(4711, &err));
}

struct link {
    struct pool_job job;
    size_t *counter, seen;
};

static void count(void *context, unsigned thread)
{
    (void)thread;
    struct link *link = context;
    link->seen = (*link->counter)++;
}

static void chained_jobs_run_in_order(void **state)
{
    (void)state;
    struct error err;
    const struct observer observer = {0};
    struct pool *pool = pool_new(4, &observer, &err);
    struct link links[500];
    size_t counter = 0;
    for (size_t i = 0; i < 500; i++) {
        links[i] = (struct link){.job = {count, &links[i], .after = {i ? &links[i - 1].job : NULL}},
                                 .counter = &counter};
        pool_submit(pool, &links[i].job);
    }
    for (size_t i = 0; i < 500; i++) {
        pool_wait(pool, &links[i].job);
        assert_int_equal(links[i].seen, i);
    }
    pool_free(pool);
}

static bool fail_at_seven(void *context, size_t index, unsigned thread, struct error *err)
{
    (void)thread;
    atomic_fetch_add((atomic_size_t *)context, 1);
    return index != 7 || FAIL(err, "step %zu", index);
}

static void loop_stops_at_the_first_failure(void **state)
{
    (void)state;
    struct error err;
    const struct observer observer = {0};
    struct pool *pool = pool_new(1, &observer, &err);
    atomic_size_t steps = 0;
    assert_false(pool_each(pool, 100, fail_at_seven, &steps, "testing", 0, &err));
    assert_string_equal(err.text, "step 7");
    assert_int_equal(steps, 8);
    pool_free(pool);
}

static void calendar_agrees_with_the_c_library_in_plain_utc(void **state)
{
    (void)state;
#ifdef _WIN32
    skip(); /* its C library has no dates before 1970 */
#endif
    assert_int_equal(setenv("TZ", "UTC0", 1), 0);
    const int64_t last = sizeof(time_t) > 4 ? INT64_C(14000000000) : INT32_MAX;
    for (int64_t seconds = -last; seconds < last; seconds += 86399) {
        struct tm tm;
        assert_non_null(gmtime_r(&(time_t){(time_t)seconds}, &tm));
        const struct calendar_date date = calendar_from_unix(seconds),
                                   expected = {tm.tm_year + 1900, tm.tm_mon + 1, tm.tm_mday,
                                               tm.tm_hour,        tm.tm_min,     tm.tm_sec};
        assert_memory_equal(&date, &expected, sizeof date);
        assert_int_equal(calendar_to_unix(date), seconds);
    }
    /* Day 0 of month 0, as an empty DOS date has them, is November 30 of the year before. */
    assert_int_equal(calendar_to_unix((struct calendar_date){.year = 1970}), -32 * 86400);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(cursor_gives_zeros_after_an_overrun),
        cmocka_unit_test(map_keeps_every_key_as_it_grows),
        cmocka_unit_test(names_compare_as_on_windows),
        cmocka_unit_test(composing_joins_accents_and_swaps_no_letter),
        cmocka_unit_test(terminal_text_has_no_controls),
        cmocka_unit_test(code_page_refuses_what_it_cannot_hold),
        cmocka_unit_test(calendar_agrees_with_the_c_library_in_plain_utc),
        cmocka_unit_test(chained_jobs_run_in_order),
        cmocka_unit_test(loop_stops_at_the_first_failure),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
