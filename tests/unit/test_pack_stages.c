/* The stages of pack that decide, as data in and data out. No file is read or written. */
#include "pack/group.h"
#include "pack/limits.h"
#include "pack/media_numbers.h"

#include "base/text.h"
#include "cab/cabset.h"

#include <string.h>

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

enum { FILES = 4 };

static const char *const PATHS[FILES] = {"a.dll", "doc/b.txt", "c.dll", "d.dll"};
static const int64_t OLD_SEQUENCES[FILES] = {1, 2, 11, 15};

/* An input whose first two files are in one.cab, and the others in two.cab. */
static struct world {
    struct layout layout;
    struct pack_request request;
    struct package input;
    struct package_medium media[2];
    struct package_file old_files[FILES];
    struct cabset_member members[FILES];
    struct source_file source;
    bool is_gone[FILES];
    struct content contents[FILES];
    struct observer observer;
    char told[200];
    struct arena arena;

    struct target target;
    struct selection selection;
    struct assignment assignment;
    struct grouping grouping;
} w;

static struct error err;

static void note(void *context, const struct finding *finding)
{
    (void)context;
    strncat(w.told, finding->name, sizeof w.told - strlen(w.told) - 1);
}

static void add_input_rows(void)
{
    struct model *model = &w.input.model;
    for (size_t i = 0; i < 2; i++) {
        const struct model_media row = {i, (int64_t)i + 1, 10 * ((int64_t)i + 1),
                                        .cabinet = i ? "two.cab" : "one.cab", .disk = 1};
        const struct cabset_cabinet cabinet = {.members = &w.members[2 * i], .member_count = 2};
        assert_true(VEC_PUSH(&model->media, row, &err));
        assert_true(VEC_PUSH(&w.input.cabinets->cabinets, cabinet, &err));
        w.media[i].is_readable = true;
    }
    for (size_t i = 0; i < FILES; i++) {
        const struct model_file row = {i,
                                       PATHS[i],
                                       .sequence = OLD_SEQUENCES[i],
                                       .media = i / 2,
                                       .is_compressed = true,
                                       .loose_path = PATHS[i]};
        assert_true(VEC_PUSH(&model->files, row, &err));
        w.members[i] = (struct cabset_member){PATHS[i], .is_whole = true, .start = &w.members[i],
                                              .cabinet = (uint32_t)i / 2, .owner = i};
        w.old_files[i] = (struct package_file){true, .member = &w.members[i]};
        w.contents[i].equals_input = true;
    }
    w.input.media = w.media;
    w.input.files = w.old_files;
}

static void begin(const char *layout)
{
    w = (struct world){.request = {.source = "src", .layout = &w.layout}, .observer.finding = note};
    assert_true(layout_parse(&w.layout, "m.ini", (const uint8_t *)layout, strlen(layout), &err));
    assert_true(package_open_empty(&w.input, &err));
    add_input_rows();
    w.selection.is_gone = w.is_gone;
    for (size_t i = 0; i < FILES; i++) {
        const struct pack_file file = {&w.input.model.files.at[i], i, PATHS[i], &w.source,
                                       .size = 100000};
        assert_true(VEC_PUSH(&w.selection.files, file, &err));
    }
}

static int end(void **state)
{
    (void)state;
    grouping_free(&w.grouping);
    assignment_free(&w.assignment);
    free(w.selection.files.at);
    package_free(&w.input);
    layout_free(&w.layout);
    arena_free(&w.arena);
    return 0;
}

static void settle(enum target_destination destination, const char *input)
{
    const struct run_paths places = {destination, input, "out"};
    assert_true(target_settle(&w.target, &w.request, places, &w.input, &w.arena, &err));
}

static void group(void)
{
    settle(TO_DIRECTORY, "tables");
    assert_true(assign_files(&w.assignment, &w.target, &w.layout, &w.input, &w.selection,
                             &w.observer, &err));
    assert_true(group_files(&w.grouping, &w.request, &w.target, &w.input, &w.selection,
                            &w.assignment, w.contents, &w.observer, &err));
}

/* Each group's kind, then its files' first letters and numbers. */
static void assert_grouping(const char *expected)
{
    static const char *const kinds[] = {[GROUP_NEW] = "new",
                                        [GROUP_LOOSE] = "loose",
                                        [GROUP_CUT_AGAIN] = "again",
                                        [GROUP_CARRIED] = "carried"};
    struct buf text = {0};
    for (size_t g = 0; g < w.grouping.groups.count; g++) {
        const struct media_group *at = &w.grouping.groups.at[g];
        buf_printf(&text, "%s%s", g ? "; " : "", kinds[at->kind]);
        for (size_t i = at->first; i < at->end; i++)
            buf_printf(&text, " %c%d", *text_base_name(w.grouping.files[i].file->path),
                       (int)w.grouping.files[i].sequence);
    }
    assert_string_equal(buf_text(&text), expected);
    buf_free(&text);
}

static void the_previous_output_follows_its_source(void **state)
{
    (void)state;
    begin("[Package]\nUpdate = append\n");
    settle(TO_PREVIOUS_OUTPUT, "out");
    assert_int_equal(w.target.update, TARGET_APPEND);
    assert_int_equal(w.target.new_files, NEW_ADD);
    assert_int_equal(w.target.missing_files, MISSING_REMOVE);
    settle(TO_INPUT, "out");
    assert_int_equal(w.target.new_files, NEW_WARN);
    assert_int_equal(w.target.missing_files, MISSING_ERROR);
}

static void only_a_changed_cabinet_is_cut_again(void **state)
{
    (void)state;
    begin("");
    w.contents[3].equals_input = false;
    group();
    assert_int_equal(w.target.update, TARGET_KEEP_ROWS);
    assert_grouping("carried a1 b2; again c11 d15");
}

static void a_cabinet_that_lost_a_file_is_cut_again(void **state)
{
    (void)state;
    begin("");
    w.is_gone[3] = true;
    w.selection.files.count--;
    group();
    assert_grouping("carried a1 b2; again c11");
}

static void no_cabinet_is_carried_past_a_key_that_changes_its_bytes(void **state)
{
    const char *const layouts[] = {"[Package]\nCompression = best\n",
                                   "[Package]\nDeduplicate = yes\n",
                                   "[Package]\nTimestamp = 2020-01-01 00:00:00\n"};
    for (size_t i = 0; i < COUNT_OF(layouts); i++) {
        if (i)
            end(state);
        begin(layouts[i]);
        group();
        assert_grouping("again a1 b2; again c11 d15");
    }
}

static void an_update_goes_above_the_last_range(void **state)
{
    (void)state;
    begin("[Package]\nUpdate = append\n");
    w.contents[0].equals_input = false;
    group();
    assert_grouping("carried b2; carried c11 d15; new a21");
    assert_string_equal(w.told, "");
}

static void sections_reorder_files_and_moves_are_told(void **state)
{
    (void)state;
    begin("[Media]\nFiles = doc/**\nCabinet = none\n[Media]\n");
    group();
    assert_grouping("loose b2; new a3 c11 d15");
    assert_string_equal(w.told, "sequence-moved");
}

static void a_limit_is_told_from_sizes_alone(void **state)
{
    (void)state;
    begin("[Media]\nCabinet = one.cab\nCompression = none\nMaxCabinetSize = 300000\n");
    group();
    const struct tools tools = {.observer = &w.observer, .arena = &w.arena};
    assert_true(limits_check_groups(&w.target, &w.layout, &w.input, &w.grouping, &tools, &err));
    assert_string_equal(w.told, "cabinet-name-taken");
}

static void a_cabinet_that_only_continues_a_file_repeats_the_range_before_it(void **state)
{
    (void)state;
    begin("[Media]\n");
    settle(TO_DIRECTORY, "tables");
    const struct build_cabinet starts = {0}, continues = {.from_previous = true};
    struct media_row rows[] = {{.disk = 1, .cabinet = "one.cab", .built = &starts},
                               {.disk = 1, .cabinet = "two.cab", .built = &continues},
                               {.disk = 1, .cabinet = "three.cab", .built = &continues}};
    struct placed_file files[] = {
        {.sequence = 1}, {.sequence = 2}, {.sequence = 11, .media_row = 2}};
    struct media media = {{rows, COUNT_OF(rows), 0}, files, .file_count = COUNT_OF(files)};
    struct disk disk = {.prompt.text = "First"};
    const struct disks disks = {.list = {&disk, 1, 0}};
    assert_true(media_number_rows(&media, &w.target, &w.input.model, &disks, &err));
    const int64_t expected[] = {10, 10, 11};
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        assert_int_equal(rows[i].disk_id, i + 1);
        assert_int_equal(rows[i].last_sequence, expected[i]);
        assert_string_equal(rows[i].prompt, "First");
    }
}

#define STAGE_TEST(test) cmocka_unit_test_teardown(test, end)

int main(void)
{
    const struct CMUnitTest tests[] = {
        STAGE_TEST(the_previous_output_follows_its_source),
        STAGE_TEST(only_a_changed_cabinet_is_cut_again),
        STAGE_TEST(a_cabinet_that_lost_a_file_is_cut_again),
        STAGE_TEST(no_cabinet_is_carried_past_a_key_that_changes_its_bytes),
        STAGE_TEST(an_update_goes_above_the_last_range),
        STAGE_TEST(sections_reorder_files_and_moves_are_told),
        STAGE_TEST(a_limit_is_told_from_sizes_alone),
        STAGE_TEST(a_cabinet_that_only_continues_a_file_repeats_the_range_before_it),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
