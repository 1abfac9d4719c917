#include "cab/write.h"
#include "cabfmt/cabfmt.h"

#include <string.h>

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

static bool write_with(size_t files, size_t folder, size_t blocks, struct error *err)
{
    struct cab_spec spec = {.name = "a.cab"};
    if (folder == CAB_TO_NEXT)
        spec.next = (struct cab_link_spec){"b.cab", "Disk 1"};
    if (folder == CAB_FROM_PREVIOUS)
        spec.previous = (struct cab_link_spec){"b.cab", "Disk 1"};
    assert_true(VEC_PUSH(&spec.folders, ((struct cab_folder_spec){CAB_MSZIP, blocks, 100}), err));
    for (size_t i = 0; i < files; i++)
        assert_true(VEC_PUSH(
            &spec.entries,
            ((struct cab_entry_spec){.name = "f", .size = 1, .offset = i, .folder = folder}), err));
    struct buf out = {0};
    bool ok = cab_write_header(&spec, &out, err);
    buf_free(&out);
    free(spec.folders.at);
    free(spec.entries.at);
    return ok;
}

static void sixteen_files_cannot_cross_a_cut(void **state)
{
    (void)state;
    struct error err;
    assert_true(write_with(15, CAB_TO_NEXT, 1, &err));
    assert_false(write_with(16, CAB_TO_NEXT, 1, &err));
    assert_non_null(strstr(err.text, "more than 15 files"));
    assert_true(write_with(15, CAB_FROM_PREVIOUS, 1, &err));
    assert_false(write_with(16, CAB_FROM_PREVIOUS, 1, &err));
}

static void counts_never_wrap(void **state)
{
    (void)state;
    struct error err;
    assert_true(write_with(65535, 0, 65535, &err));
    assert_false(write_with(65536, 0, 1, &err));
    assert_false(write_with(1, 0, 65536, &err));
    assert_false(write_with(0, 0, 1, &err));
}

static void pieces_join_to_the_block_they_came_from(void **state)
{
    (void)state;
    uint8_t block[CAB_BLOCK_HEADER_SIZE + 11] = "........hello world", pieces[64];
    cab_seal_block(block, 11, 500);
    for (size_t cut = 1; cut < 11; cut++) {
        size_t size = cab_write_piece(block, 0, cut, pieces);
        assert_memory_equal(pieces + 6, "\0", 2);
        size += cab_write_piece(block, cut, 11, pieces + size);
        assert_true(cab_join_pieces(pieces, &size));
        assert_int_equal(size, sizeof block);
        assert_memory_equal(pieces, block, sizeof block);
    }
    size_t size = cab_write_piece(block, 0, 11, pieces);
    pieces[9] ^= 1;
    assert_false(cab_join_pieces(pieces, &size));
}

static void dates_are_clamped_to_the_dos_range(void **state)
{
    (void)state;
    assert_int_equal(cab_date_from_unix(0), 0x00210000);
    assert_int_equal(cab_date_from_unix(INT64_MAX), 0xFF9FBF7D);
    assert_int_equal(cab_date_to_unix(cab_date_from_unix(1700000001)), 1700000000);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(sixteen_files_cannot_cross_a_cut),
        cmocka_unit_test(counts_never_wrap),
        cmocka_unit_test(pieces_join_to_the_block_they_came_from),
        cmocka_unit_test(dates_are_clamped_to_the_dos_range),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
