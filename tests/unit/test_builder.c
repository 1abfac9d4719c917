/* Cabinets from named files alone, read back with the cabinet reader. No table is in sight. */
#include "builder/builder.h"

#include "cab/cabset.h"
#include "scratch_tree.h"

#include <string.h>

enum { FILES = 5, LARGEST = 150000, CAP = 50000 };

static const char *const NAMES[FILES] = {"amd64\\x.inf", "empty", "large.bin", "twin.bin", "z"};
static const size_t SIZES[FILES] = {700, 0, LARGEST, LARGEST, 30000};

struct bench {
    struct arena arena;
    struct observer observer;
    struct tools tools;
    struct publish *publish;
    struct builder *builder;
    struct source_file sources[FILES];
    struct build_input inputs[FILES];
    struct buf found[FILES];
    uint8_t noise[LARGEST];
};

static struct error err;

static struct bench *bench_new(void)
{
    struct bench *b = calloc(1, sizeof *b);
    assert_non_null(b);
    uint32_t seed = 1;
    for (size_t i = 0; i < LARGEST; i++)
        b->noise[i] = (uint8_t)((seed = seed * 1664525 + 1013904223) >> 24);
    b->tools = (struct tools){pool_new(2, &b->observer, &err), spool_new(".", &err), &b->observer,
                              &b->arena};
    b->publish = publish_open("out", false, &b->observer, &err);
    assert_true(b->tools.pool && b->tools.spool && b->publish);
    for (size_t i = 0; i < FILES; i++) {
        uint64_t offset = spool_reserve(b->tools.spool, SIZES[i]);
        assert_true(spool_write(b->tools.spool, offset, b->noise, SIZES[i], &err));
        b->sources[i] =
            (struct source_file){NAMES[i], NAMES[i], {.size = SIZES[i]}, b->tools.spool, offset};
        b->inputs[i] = (struct build_input){NAMES[i], NAMES[i], &b->sources[i], .date = 1700000000};
    }
    b->builder = builder_new(&b->tools, NULL, 0, &err);
    assert_non_null(b->builder);
    return b;
}

static void bench_free(struct bench *b)
{
    for (size_t i = 0; i < FILES; i++)
        buf_free(&b->found[i]);
    builder_free(b->builder);
    publish_free(b->publish);
    spool_free(b->tools.spool);
    pool_free(b->tools.pool);
    arena_free(&b->arena);
    free(b);
}

static const char *name(void *context, size_t index, unsigned disk, struct error *failure)
{
    return arena_printf(&((struct bench *)context)->arena, failure, "d%u-%zu.cab", disk, index);
}

static struct build_section section_of(struct bench *b, uint64_t cap)
{
    return (struct build_section){.inputs = b->inputs,
                                  .count = FILES,
                                  .place = "test",
                                  .level = LEVEL_DEFAULT,
                                  .cap = cap,
                                  .splits = true,
                                  .name = name,
                                  .context = b};
}

static bool wants(void *context, const struct cabset_member *member)
{
    (void)context, (void)member;
    return true;
}

static bool edge(void *context, const struct cabset_member *member, unsigned thread,
                 struct error *failure)
{
    (void)context, (void)member, (void)thread, (void)failure;
    return true;
}

static bool take(void *context, const struct cabset_member *member, unsigned thread,
                 const uint8_t *data, size_t size, struct error *failure)
{
    (void)thread, (void)failure;
    for (size_t i = 0; i < FILES; i++)
        if (strcmp(member->name, NAMES[i]) == 0)
            buf_add(&((struct bench *)context)->found[i], data, size);
    return true;
}

/* Publishes the cabinets, and requires them to be as described and to hold the files. */
static void check_cabinets(struct bench *b, const struct build_result *result)
{
    for (size_t i = 0; i < result->cabinet_count; i++)
        assert_non_null(builder_stage(b->builder, &result->cabinets[i], b->publish,
                                      result->cabinets[i].name, &err));
    assert_true(publish_commit(b->publish, &err));
    struct cabset set = {0};
    for (size_t i = 0; i < result->cabinet_count; i++) {
        const struct build_cabinet *cabinet = &result->cabinets[i];
        const struct blob *blob =
            blob_of_file(&b->arena, arena_path(&b->arena, "out", cabinet->name, &err), &err);
        assert_non_null(blob);
        assert_int_equal(blob->size, cabinet->header_size + cabinet->data_size);
        assert_true(cabset_add(&set, blob, &err));
        assert_int_equal(set.cabinets.at[i].next != NULL, cabinet->to_next);
    }
    const struct cabset_visitor visitor = {wants, edge, take, edge, .context = b};
    assert_true(cabset_join(&set, &err) && cabset_unpack(&set, &visitor, b->tools.pool, &err));
    for (size_t i = 0; i < FILES; i++) {
        assert_int_equal(b->found[i].size, SIZES[i]);
        assert_memory_equal(buf_text(&b->found[i]), b->noise, SIZES[i]);
        assert_true(hash_equal(result->placements[i].facts->content, hash_of(b->noise, SIZES[i])));
    }
    cabset_free(&set);
}

static void large_files_span_cabinets_under_the_cap(void **state)
{
    (void)state;
    struct bench *b = bench_new();
    struct build_section section = section_of(b, CAP);
    struct build_result result;
    assert_true(builder_add(b->builder, &section, &result, &err));
    assert_int_equal(result.cabinet_count, 7);
    for (size_t i = 0; i < result.cabinet_count; i++)
        assert_in_range(result.cabinets[i].header_size + result.cabinets[i].data_size, 1, CAP);
    assert_int_equal(result.placements[2].cabinet, 0);
    assert_int_equal(result.placements[2].last_cabinet, 3);
    assert_int_equal(result.placements[3].cabinet, 3);
    assert_int_equal(result.placements[4].last_cabinet, 6);
    check_cabinets(b, &result);
    bench_free(b);
}

static void full_disks_give_way_to_the_next(void **state)
{
    (void)state;
    struct bench *b = bench_new();
    struct disks disks = {.next.cap = 120000};
    struct build_section section = section_of(b, 0);
    struct build_result result = {0};
    section.disks = &disks;
    assert_true(disks_advance(&disks, &err));
    assert_true(builder_add(b->builder, &section, &result, &err));
    assert_int_equal(result.cabinet_count, 3);
    assert_string_equal(result.cabinets[2].name, "d3-2.cab");
    check_cabinets(b, &result);
    free(disks.list.at);
    bench_free(b);
}

static void equal_files_with_facts_are_stored_once(void **state)
{
    (void)state;
    struct bench *b = bench_new();
    const struct file_facts facts = {.content = hash_of(b->noise, LARGEST)};
    struct build_section section = section_of(b, 0);
    struct build_result result;
    b->inputs[2].facts = b->inputs[3].facts = &facts;
    section.shares = true;
    assert_true(builder_add(b->builder, &section, &result, &err));
    assert_int_equal(result.cabinet_count, 1);
    assert_int_equal(result.bytes_compressed, SIZES[0] + LARGEST + SIZES[4]);
    check_cabinets(b, &result);
    bench_free(b);
}

static void a_file_that_may_not_be_split_is_named(void **state)
{
    (void)state;
    struct bench *b = bench_new();
    struct build_section section = section_of(b, CAP);
    struct build_result result;
    section.splits = false;
    assert_false(builder_add(b->builder, &section, &result, &err));
    assert_non_null(strstr(err.text, "large.bin needs a cabinet of"));
    bench_free(b);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        SCRATCH_TEST(large_files_span_cabinets_under_the_cap),
        SCRATCH_TEST(full_disks_give_way_to_the_next),
        SCRATCH_TEST(equal_files_with_facts_are_stored_once),
        SCRATCH_TEST(a_file_that_may_not_be_split_is_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
