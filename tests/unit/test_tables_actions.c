#include "db_helpers.h"
#include "tables/actions.h"
#include "tables/schema.h"

static struct tableset set;

static int tear_down(void **state)
{
    (void)state;
    tableset_free(&set);
    return 0;
}

static void add(enum standard_table which, struct row row)
{
    struct rows rows;
    assert_ok(rows_need(&rows, &set, which, &err) && rows_add(&rows, row, &err));
}

static void add_action(const char *name, const char *number)
{
    add(TABLE_INSTALL_EXECUTE, (struct row){{name, NULL, number}});
}

static int64_t number_of(const char *action)
{
    struct rows rows;
    assert_ok(rows_find(&rows, &set, TABLE_INSTALL_EXECUTE, &err));
    for (size_t row = 0; row < rows_count(&rows); row++)
        if (strcmp(rows_text(&rows, row, SEQUENCE_COL_ACTION), action) == 0)
            return rows_int(&rows, row, SEQUENCE_COL_NUMBER);
    return -1;
}

static bool is_missing(const char *action)
{
    struct missing_action found;
    for (size_t cursor = 0; actions_next_missing(&set, &cursor, &found);)
        if (strcmp(found.name, action) == 0)
            return true;
    return false;
}

static void only_tables_with_rows_bring_actions(void **state)
{
    (void)state;
    struct rows fonts;
    assert_ok(rows_need(&fonts, &set, TABLE_FONT, &err));
    add(TABLE_REGISTRY, (struct row){{"r"}});
    assert_true(is_missing("WriteRegistryValues"));
    assert_false(is_missing("RegisterFonts"));
    assert_ok(actions_add_all(&set, &err));
    assert_int_equal(number_of("WriteRegistryValues"), 5000);
    assert_int_equal(number_of("RegisterFonts"), -1);
    size_t cursor = 0;
    assert_false(actions_next_missing(&set, &cursor, &(struct missing_action){0}));
}

static void one_table_brings_no_action_of_another(void **state)
{
    (void)state;
    add(TABLE_FILE, (struct row){{"f"}});
    add(TABLE_REGISTRY, (struct row){{"r"}});
    size_t added = 0;
    assert_ok(actions_add_for(&set, "File", &added, &err));
    assert_int_equal(added, 9);
    assert_int_equal(number_of("InstallFiles"), 4000);
    assert_true(is_missing("WriteRegistryValues") && is_missing("RegisterUser"));
    assert_null(tableset_find(&set, "InstallUISequence"));
}

static void an_action_finds_its_place_among_authored_numbers(void **state)
{
    (void)state;
    static const char *const authored[][2] = {
        {"CostInitialize", "1"},    {"FileCost", "2"},          {"CostFinalize", "3"},
        {"InstallValidate", "4"},   {"InstallInitialize", "5"}, {"WriteRegistryValues", "6"},
        {"InstallFinalize", "100"}, {"RemoveFiles", NULL}};
    for (size_t i = 0; i < COUNT_OF(authored); i++)
        add_action(authored[i][0], authored[i][1]);
    add(TABLE_FILE, (struct row){{"f"}});
    assert_ok(actions_add_for(&set, "File", NULL, &err));
    assert_int_equal(number_of("ProcessComponents"), 6);
    assert_int_equal(number_of("InstallFiles"), 7);
    assert_int_equal(number_of("WriteRegistryValues"), 8);
    assert_int_equal(number_of("InstallFinalize"), 100);
    assert_int_equal(number_of("RemoveFiles"), 0);
}

static void every_column_of_every_table_is_described(void **state)
{
    (void)state;
    size_t columns = 1;
    struct column own = {.name = "Key", .width = 72, .is_key = true};
    assert_non_null(tableset_add(&set, "Own", &own, 1, &err));
    for (enum standard_table which = TABLE_FILE; which < TABLE_VALIDATION; which++) {
        struct rows rows;
        assert_true(standard_of(which)->column_count <= SCHEMA_MOST_COLUMNS);
        assert_ok(rows_need(&rows, &set, which, &err));
        columns += rows.column_count;
    }
    assert_ok(schema_describe_all(&set, &err) && schema_describe_all(&set, &err));
    const struct table *validation = tableset_find(&set, "_Validation");
    assert_int_equal(validation->row_count, columns + validation->column_count);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_teardown(only_tables_with_rows_bring_actions, tear_down),
        cmocka_unit_test_teardown(one_table_brings_no_action_of_another, tear_down),
        cmocka_unit_test_teardown(an_action_finds_its_place_among_authored_numbers, tear_down),
        cmocka_unit_test_teardown(every_column_of_every_table_is_described, tear_down),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
