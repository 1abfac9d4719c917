#include "state/state.h"

#include <string.h>

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

static struct buf render_with_output(const char *path)
{
    struct error err;
    struct state state = {0};
    const struct file_facts facts = {.version = "1.2.3.4"};
    uint16_t blocks[] = {100, 200};
    struct state_chunk chunk = {.block_count = 2, .blocks = blocks, .offset = 7};
    assert_true(VEC_PUSH(&state.results, ((struct state_result){"a.msi", true}), &err));
    assert_true(VEC_PUSH(&state.outputs, ((struct state_output){path, .size = 5}), &err));
    assert_true(VEC_PUSH(&state.files, ((struct state_file){"a.dll", 9, .facts = &facts}), &err));
    assert_true(
        VEC_PUSH(&state.cabinets, ((struct state_cabinet){"a.cab", "a.cab", .cap = 50000}), &err));
    assert_true(
        VEC_PUSH(&state.folders, ((struct state_folder){{{1}}, 1, 2, &chunk, blocks}), &err));
    struct buf bytes = {0};
    assert_true(state_render(&state, &bytes, &err));
    state_free(&state);
    return bytes;
}

static bool parses(const uint8_t *bytes, size_t size)
{
    struct error err;
    struct state state = {0};
    bool ok = state_parse(&state, bytes, size, &err);
    state_free(&state);
    return ok;
}

static void state_reads_back_whole(void **unused)
{
    (void)unused;
    struct error err;
    struct buf bytes = render_with_output("disk1/a.cab");
    struct state state = {0};
    assert_true(state_parse(&state, bytes.data, bytes.size, &err));
    assert_string_equal(state.outputs.at[0].path, "disk1/a.cab");
    assert_string_equal(state.files.at[0].facts->version, "1.2.3.4");
    assert_int_equal(state.cabinets.at[0].cap, 50000);
    assert_int_equal(state.folders.at[0].chunks[0].size, 316);
    assert_int_equal(state.folders.at[0].chunks[0].offset, 7);
    state_free(&state);
    buf_free(&bytes);
}

static void any_changed_or_missing_byte_is_noticed(void **unused)
{
    (void)unused;
    struct buf bytes = render_with_output("a.cab");
    for (size_t i = 0; i < bytes.size; i++) {
        assert_false(parses(bytes.data, i));
        bytes.data[i] ^= 1;
        assert_false(parses(bytes.data, bytes.size));
        bytes.data[i] ^= 1;
    }
    buf_free(&bytes);
}

static void a_later_version_is_not_guessed_at(void **unused)
{
    (void)unused;
    struct buf bytes = render_with_output("a.cab");
    size_t body = bytes.size - sizeof(struct hash);
    for (uint8_t version = 2; version <= 3; version++) {
        bytes.data[sizeof "cabgen-state"] = version;
        memcpy(bytes.data + body, hash_of(bytes.data, body).bytes, sizeof(struct hash));
        assert_int_equal(parses(bytes.data, bytes.size), version == 2);
    }
    buf_free(&bytes);
}

static void state_cannot_name_a_file_outside_the_output(void **unused)
{
    (void)unused;
    const char *const paths[] = {"../a.cab", "/a.cab", "disk1/../../a.cab", "", ".cabgen-journal"};
    for (size_t i = 0; i < COUNT_OF(paths); i++) {
        struct buf bytes = render_with_output(paths[i]);
        assert_false(parses(bytes.data, bytes.size));
        buf_free(&bytes);
    }
}

static void only_settled_and_fine_times_prove_anything(void **unused)
{
    (void)unused;
    const int64_t second = 1000000000, then = 1700000000 * second + 123456789;
    struct os_stat stat = {.kind = OS_FILE, .changed_ns = then};
    struct hash settled = state_stamp(&stat, then + second);
    assert_true(state_keys_agree(settled, state_stamp(&stat, then + 9 * second)));

    struct hash fresh = state_stamp(&stat, then + 4000000);
    assert_false(state_keys_agree(fresh, fresh));

    stat.changed_ns++;
    assert_false(state_keys_agree(settled, state_stamp(&stat, then + second)));

    stat.changed_ns = 1700000000 * second;
    struct hash coarse = state_stamp(&stat, then + 9 * second);
    assert_false(state_keys_agree(coarse, coarse));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(state_reads_back_whole),
        cmocka_unit_test(any_changed_or_missing_byte_is_noticed),
        cmocka_unit_test(a_later_version_is_not_guessed_at),
        cmocka_unit_test(state_cannot_name_a_file_outside_the_output),
        cmocka_unit_test(only_settled_and_fine_times_prove_anything),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
