#include "cabfmt/cabfmt.h"
#include "plan/cut.h"
#include "plan/folders.h"

#include <stdio.h>
#include <string.h>

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

enum { FILES = 3000, MEAN = 512 * 1024 };

static uint32_t draw(uint64_t *seed, uint32_t below)
{
    *seed = *seed * 6364136223846793005U + 1442695040888963407U;
    return (uint32_t)(*seed >> 33) % below;
}

static void make_members(struct member *members, size_t count, uint64_t seed, struct arena *arena)
{
    static const uint32_t largest[] = {1, 300, 300, 20000, 20000, 70000, 70000, 900000};
    struct error err;
    for (size_t i = 0; i < count; i++) {
        const char *key = arena_printf(arena, &err, "file_%zu", i);
        members[i] = (struct member){key, key, draw(&seed, largest[draw(&seed, 8)])};
    }
}

/* How many folders of `after` are not in `before`, taking a folder as its first key and count. */
static size_t count_new(const folder_list *before, const struct member *old,
                        const folder_list *after, const struct member *now)
{
    size_t fresh = after->count;
    for (size_t i = 0; i < after->count; i++)
        for (size_t k = 0; k < before->count; k++)
            fresh -= old[before->at[k].first].key == now[after->at[i].first].key &&
                     before->at[k].count == after->at[i].count;
    return fresh;
}

static void removing_a_file_disturbs_only_its_neighbourhood(void **state)
{
    (void)state;
    struct arena arena = {0};
    struct error err;
    static struct member all[FILES], fewer[FILES];
    make_members(all, FILES, 1, &arena);
    folder_list before = {0};
    assert_true(plan_folders(all, 0, FILES, MEAN, &before, &err));
    assert_in_range(before.count, 200, 900);
    size_t disturbed = 0, trials = 0;
    for (size_t gone = 0; gone < FILES; gone += 29, trials++) {
        memcpy(fewer, all, gone * sizeof *all);
        memcpy(fewer + gone, all + gone + 1, (FILES - gone - 1) * sizeof *all);
        folder_list after = {0};
        assert_true(plan_folders(fewer, 0, FILES - 1, MEAN, &after, &err));
        size_t fresh = count_new(&before, all, &after, fewer);
        assert_in_range(fresh, 0, 3);
        disturbed += fresh;
        free(after.at);
    }
    assert_in_range(disturbed, trials / 2, trials + trials / 10);
    free(before.at);
    arena_free(&arena);
}

static folder_list plan_for_lzx(const struct member *members, size_t count, uint64_t cap)
{
    folder_list folders = {0};
    struct error err;
    assert_true(plan_folders_for(members, 0, count, codec_traits(LEVEL_LZX), cap, &folders, &err));
    size_t next = 0;
    for (size_t i = 0; i < folders.count; next += folders.at[i++].count) {
        assert_int_equal(folders.at[i].first, next);
        assert_in_range(folders.at[i].count, 1, CAB_MAX_FILES);
    }
    assert_int_equal(next, count);
    return folders;
}

/* Without digits, which do not make names unlike. */
static void give_unlike_names(struct member *members, size_t count, struct arena *arena)
{
    struct error err;
    for (size_t i = 0; i < count; i++)
        members[i].path = arena_printf(arena, &err, "%c%c%c", (int)('a' + i % 26),
                                       (int)('a' + i / 26 % 26), (int)('a' + i / 676 % 26));
}

static void a_change_disturbs_only_its_neighbourhood_among_long_folders(void **state)
{
    (void)state;
    static const uint64_t caps[] = {0, 1440000, 100000};
    static struct member all[FILES], changed[FILES];
    struct arena arena = {0};
    make_members(all, FILES, 2, &arena);
    give_unlike_names(all, FILES, &arena);
    for (size_t c = 0; c < COUNT_OF(caps); c++) {
        folder_list before = plan_for_lzx(all, FILES, caps[c]);
        assert_true(before.count >= 8);
        size_t disturbed = 0, trials = 0;
        for (size_t at = 0; at < FILES; at += 97, trials++) {
            /* In turn a file goes, or grows. */
            size_t gone = trials % 2;
            memcpy(changed, all, sizeof all);
            changed[at].size += 5000;
            memmove(changed + at, changed + at + gone, (FILES - at - gone) * sizeof *all);
            folder_list after = plan_for_lzx(changed, FILES - gone, caps[c]);
            size_t fresh = count_new(&before, all, &after, changed);
            assert_in_range(fresh, 0, 3);
            disturbed += fresh;
            free(after.at);
        }
        assert_in_range(disturbed, 1, trials * 2 / 3);
        free(before.at);
    }
    arena_free(&arena);
}

static void equal_neighbours_stay_in_one_long_folder(void **state)
{
    (void)state;
    static const uint64_t caps[] = {0, 1440000, 400000};
    static struct member members[900];
    struct arena arena = {0};
    make_members(members, COUNT_OF(members), 3, &arena);
    give_unlike_names(members, COUNT_OF(members), &arena);
    for (uint64_t i = 0, seed = 3; i < COUNT_OF(members); i++)
        members[i].size = i % 3 ? members[i - 1].size : 100000 + draw(&seed, 300000);
    for (size_t c = 0; c < COUNT_OF(caps); c++) {
        folder_list folders = plan_for_lzx(members, COUNT_OF(members), caps[c]);
        assert_true(folders.count >= 8);
        for (size_t i = 0; i < folders.count; i++)
            assert_int_equal(folders.at[i].first % 3, 0);
        free(folders.at);
    }
    arena_free(&arena);
}

static void a_small_tree_is_one_long_folder_and_tiny_files_fill_no_cabinet(void **state)
{
    (void)state;
    static struct member members[70000];
    struct arena arena = {0};
    make_members(members, COUNT_OF(members), 4, &arena);
    folder_list small = plan_for_lzx(members, 150, 0);
    assert_int_equal(small.count, 1);
    for (size_t i = 0; i < COUNT_OF(members); i++)
        members[i].size = i % 2;
    folder_list tiny = plan_for_lzx(members, COUNT_OF(members), 0);
    assert_in_range(tiny.count, 17, 70);
    free(small.at);
    free(tiny.at);
    arena_free(&arena);
}

/* Stands in for the encoder: a block's size depends on where its folder starts. */
struct fake {
    const struct member *members;
    struct arena arena;
};

static bool encode(void *context, const struct folder *whole, struct folder *parts, size_t count,
                   struct error *err)
{
    (void)whole;
    struct fake *fake = context;
    for (struct folder *part = parts; part < parts + count; part++) {
        uint64_t size = 0, seed = part->first;
        for (size_t i = 0; i < part->count; i++)
            size += fake->members[part->first + i].size;
        part->block_count = (size + CAB_BLOCK_SIZE - 1) / CAB_BLOCK_SIZE;
        uint16_t *blocks = arena_new(&fake->arena, part->block_count, sizeof *blocks, err);
        for (size_t i = 0; i < part->block_count; i++) {
            uint32_t plain = (uint32_t)LESSER(size - i * CAB_BLOCK_SIZE, CAB_BLOCK_SIZE);
            blocks[i] = (uint16_t)(draw(&seed, 2) ? plain : draw(&seed, plain) + 7);
        }
        part->blocks = blocks;
        part->is_at_hand = true;
    }
    return true;
}

static const char *name(void *context, size_t index, unsigned disk, struct error *err)
{
    (void)disk;
    return arena_printf(&((struct fake *)context)->arena, err, "c%zu.cab", index);
}

static uint64_t size_of(const struct cabinet_plan *plans, size_t index,
                        const struct member *members)
{
    const struct cabinet_plan *plan = &plans[index];
    uint64_t size = CAB_HEADER_SIZE;
    size += plan->from_previous ? strlen(plans[plan->file_start].name) + 1 + sizeof "Disk 1" : 0;
    size += plan->to_next ? strlen(plan[1].name) + 1 + sizeof "Disk 1" : 0;
    /* Among whole folders, one of empty files joins a neighbour. */
    size_t crossing = 0, whole = 0, filled = 0;
    for (size_t i = 0; i < plan->slices.count; i++) {
        const struct slice *slice = &plan->slices.at[i];
        bool crosses = slice->from.byte || slice->to.byte;
        crossing += crosses;
        whole += !crosses;
        filled += !crosses && slice->folder.block_count;
        size += cut_span(&slice->folder, slice->from, slice->to);
        for (size_t k = 0; k < slice->folder.count; k++)
            size += CAB_FILE_SIZE + strlen(members[slice->folder.first + k].key) + 1;
    }
    return size + CAB_FOLDER_SIZE * (crossing + (whole ? GREATER(filled, 1) : 0));
}

static void check_plans(const cabinet_plan_list *plans, const struct member *members, size_t count,
                        uint64_t cap)
{
    size_t next = 0;
    for (size_t m = 0; m < plans->count; m++) {
        const struct cabinet_plan *plan = &plans->at[m];
        uint64_t size = size_of(plans->at, m, members);
        assert_in_range(size, m + 1 < plans->count ? cap - GREATER(cap / 50, 8192) : 1, cap);
        const struct slice *last = &plan->slices.at[plan->slices.count - 1];
        assert_int_equal(plan->to_next, last->to.block < last->folder.block_count);
        if (plan->to_next) {
            assert_int_equal(last->folder.count, 1);
            assert_in_range(last->to.byte, 1, last->folder.blocks[last->to.block] - 1);
            assert_memory_equal(&plan[1].slices.at[0].from, &last->to, sizeof last->to);
        }
        for (size_t i = plan->from_previous; i < plan->slices.count; i++) {
            assert_int_equal(plan->slices.at[i].folder.first, next);
            next += plan->slices.at[i].folder.count;
        }
    }
    assert_int_equal(next, count);
}

static void cabinets_are_full_and_cut_inside_a_block_of_one_file(void **state)
{
    (void)state;
    static struct member members[400];
    for (uint64_t round = 0; round < 300; round++) {
        struct error err;
        struct fake fake = {.members = members};
        make_members(members, COUNT_OF(members), round, &fake.arena);
        uint64_t seed = round, cap = 40000 + draw(&seed, round % 2 ? 30000 : 2000000);
        struct disks disks = {0};
        cabinet_plan_list plans = {0};
        folder_list folders = {0};
        struct cutter cutter = {{cap, .split = true, .is_tight = round % 3 == 0, .context = &fake,
                                 .name = name, .encode = encode},
                                members,
                                &disks,
                                .plans = &plans};
        assert_true(disks_advance(&disks, &err));
        assert_true(plan_folders(members, 0, COUNT_OF(members), MEAN, &folders, &err));
        encode(&fake, NULL, folders.at, folders.count, &err);
        for (size_t i = 0; i < folders.count; i++)
            assert_true(cut_add(&cutter, folders.at[i], &err));
        check_plans(&plans, members, COUNT_OF(members), cap);
        for (size_t i = 0; i < plans.count; i++)
            free(plans.at[i].slices.at);
        free(plans.at);
        free(folders.at);
        free(disks.list.at);
        arena_free(&fake.arena);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(removing_a_file_disturbs_only_its_neighbourhood),
        cmocka_unit_test(a_change_disturbs_only_its_neighbourhood_among_long_folders),
        cmocka_unit_test(equal_neighbours_stay_in_one_long_folder),
        cmocka_unit_test(a_small_tree_is_one_long_folder_and_tiny_files_fill_no_cabinet),
        cmocka_unit_test(cabinets_are_full_and_cut_inside_a_block_of_one_file),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
