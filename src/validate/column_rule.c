#include "validate/column_rule.h"

#include "base/text.h"
#include "tables/standard.h"

#include <string.h>

const char *column_rule_cell(const struct scan *scan, size_t row, const char *column)
{
    return field_text(field_named(scan, "_Validation", column), row);
}

static int64_t number_or(const char *text, int64_t otherwise)
{
    int64_t value;
    return text && text_to_int(text, &value) ? value : otherwise;
}

/* `number` counts the columns from 1. */
static void find_keys(const struct scan *scan, const char *tables, int64_t number,
                      struct column_rule *rule)
{
    rule->key_tables = tables;
    rule->key_count = 0;
    rule->knows_keys = tables;
    while (tables && *tables && rule->key_count < MOST_KEY_TABLES) {
        size_t length = strcspn(tables, ";");
        struct place_text name = place_printf("%.*s", (int)length, tables);
        struct field key = field_at(scan, name.text, number > 0 ? (size_t)number - 1 : NO_INDEX);
        rule->knows_keys = rule->knows_keys && scan_knows(scan, name.text);
        if (key.table)
            rule->keys[rule->key_count++] = key;
        tables += length + (tables[length] == ';');
    }
}

void column_rule_read_keys(const struct scan *scan, size_t row, struct column_rule *rule)
{
    find_keys(scan, column_rule_cell(scan, row, "KeyTable"),
              number_or(column_rule_cell(scan, row, "KeyColumn"), 1), rule);
}

static bool read_standard(const struct scan *scan, struct field field, struct column_rule *rule)
{
    const struct column *column = &field.table->columns[field.column];
    const struct standard_column *standard =
        standard_column_named(standard_named(field.table->name), column->name);
    if (!standard)
        return false;
    rule->is_nullable = column->is_nullable;
    rule->least = number_or(standard->least, INT64_MIN);
    rule->most = number_or(standard->most, INT64_MAX);
    rule->set = standard->set;
    rule->category = standard->category ? category_named(standard->category) : NULL;
    find_keys(scan, standard->refers_to, 1, rule);
    return true;
}

size_t column_rule_row(struct scan *scan, struct field field)
{
    struct field tables = field_named(scan, "_Validation", "Table");
    struct field columns = field_named(scan, "_Validation", "Column");
    const char *name = field.table->columns[field.column].name;
    size_t row = field_find(scan, tables, field.table->name);
    while (row != NO_INDEX && !same_text(field_text(columns, row), name))
        row = field_find_next(tables, row);
    return row;
}

static bool has_value(struct field field)
{
    for (size_t row = 0; row < field_rows(field); row++)
        if (field_text(field, row))
            return true;
    return false;
}

/* A rule's mistakes do no harm until a cell is held to it. */
static void check_rule(struct scan *scan, struct field field, size_t row, struct column_rule *rule)
{
    const struct table *rules = scan_table(scan, "_Validation");
    const char *category = column_rule_cell(scan, row, "Category");
    enum column_kind kind = field.table->columns[field.column].kind;
    bool fits = rule->category
                    ? (rule->category->role == CATEGORY_BINARY) == (kind == COLUMN_BINARY)
                    : !category && kind == COLUMN_TEXT;
    if (!fits && kind != COLUMN_INTEGER && has_value(field))
        scan_tell(scan, FIND_RULE_INVALID, rules, row,
                  "the installer knows no Category \"%.100s\" for %s", category ? category : "",
                  kind == COLUMN_BINARY ? "a stream" : "text");
    if (rule->most < rule->least && kind == COLUMN_INTEGER && has_value(field)) {
        scan_tell(scan, FIND_RULE_INVALID, rules, row, "MaxValue is below MinValue");
        rule->least = INT64_MIN;
        rule->most = INT64_MAX;
    }
}

bool column_rule_read(struct scan *scan, struct field field, struct column_rule *rule)
{
    size_t row = column_rule_row(scan, field);
    if (row == NO_INDEX) {
        if (scan_table(scan, "_Validation"))
            scan_tell(scan, FIND_RULE_MISSING, field.table, NO_INDEX,
                      "_Validation does not describe its column %s",
                      field.table->columns[field.column].name);
        return read_standard(scan, field, rule);
    }
    const char *category = column_rule_cell(scan, row, "Category");
    rule->is_nullable = same_text(column_rule_cell(scan, row, "Nullable"), "Y");
    rule->least = number_or(column_rule_cell(scan, row, "MinValue"), INT64_MIN);
    rule->most = number_or(column_rule_cell(scan, row, "MaxValue"), INT64_MAX);
    rule->set = column_rule_cell(scan, row, "Set");
    rule->category = category ? category_named(category) : NULL;
    column_rule_read_keys(scan, row, rule);
    check_rule(scan, field, row, rule);
    return true;
}
