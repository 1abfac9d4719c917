/*
 * Replays each input that once made a fuzz target fail, as a test of its own. One in
 * findings/TARGET/ whose name starts with "good" must be taken, and any other refused.
 */
#include "fuzz.h"

#include "base/os.h"
#include "base/text.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>
#include <string.h>
#include <unistd.h>

#define FINDINGS "tests/fuzz/findings"

static struct arena arena;
static struct error err;

static void replay(void **state)
{
    const char *name = *state;
    fuzz_target *target = fuzz_find(arena_bytes(&arena, name, strcspn(name, "/"), &err));
    struct buf bytes = {0};
    assert_non_null(target);
    assert_true(os_read_file(arena_path(&arena, FINDINGS, name, &err), 1 << 20, &bytes, &err));
    /* In a block of its own size, so that a sanitizer sees a read past the end. */
    uint8_t *exact = mem_raw(bytes.size, &err);
    memcpy(exact, buf_text(&bytes), bytes.size);
    assert_int_equal(target(exact, bytes.size), text_starts_with(text_base_name(name), "good"));
    free(exact);
    buf_free(&bytes);
}

int main(void)
{
    VEC(struct CMUnitTest) tests = {0};
    os_names targets = {0}, inputs = {0};
    const char *top = getenv("srcdir"); /* from Automake */
    REQUIRE(!top || chdir(top) == 0);
    REQUIRE(os_list(FINDINGS, &arena, &targets, &err));
    for (size_t i = 0; i < targets.count; i++) {
        inputs.count = 0;
        REQUIRE(os_list(arena_path(&arena, FINDINGS, targets.at[i], &err), &arena, &inputs, &err));
        for (size_t k = 0; k < inputs.count; k++) {
            char *name = arena_path(&arena, targets.at[i], inputs.at[k], &err);
            struct CMUnitTest test = {.name = name, .test_func = replay, .initial_state = name};
            REQUIRE(VEC_PUSH(&tests, test, &err));
        }
    }
    REQUIRE(tests.count);
    int failed = _cmocka_run_group_tests("findings", tests.at, tests.count, NULL, NULL);
    free(tests.at);
    free(targets.at);
    free(inputs.at);
    arena_free(&arena);
    return failed;
}
