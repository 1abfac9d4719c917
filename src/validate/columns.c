/* The _Validation table against the columns that it describes, and those against each other. */
#include "validate/columns.h"

#include "base/text.h"
#include "tables/standard.h"
#include "validate/rules.h"

#include <inttypes.h>
#include <string.h>

static const char *rule_cell(const struct scan *scan, size_t row, const char *column)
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

static void find_keys_of_row(const struct scan *scan, size_t row, struct column_rule *rule)
{
    find_keys(scan, rule_cell(scan, row, "KeyTable"),
              number_or(rule_cell(scan, row, "KeyColumn"), 1), rule);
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

static size_t find_rule(struct scan *scan, struct field field)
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

/* The validator comes to a rule's mistakes only through a cell, so an unused rule may have them. */
static void check_rule(struct scan *scan, struct field field, size_t row, struct column_rule *rule)
{
    const struct table *rules = scan_table(scan, "_Validation");
    const char *category = rule_cell(scan, row, "Category");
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
    size_t row = find_rule(scan, field);
    if (row == NO_INDEX) {
        if (scan_table(scan, "_Validation"))
            scan_tell(scan, FIND_RULE_MISSING, field.table, NO_INDEX,
                      "_Validation does not describe its column %s",
                      field.table->columns[field.column].name);
        return read_standard(scan, field, rule);
    }
    const char *category = rule_cell(scan, row, "Category");
    rule->is_nullable = same_text(rule_cell(scan, row, "Nullable"), "Y");
    rule->least = number_or(rule_cell(scan, row, "MinValue"), INT64_MIN);
    rule->most = number_or(rule_cell(scan, row, "MaxValue"), INT64_MAX);
    rule->set = rule_cell(scan, row, "Set");
    rule->category = category ? category_named(category) : NULL;
    find_keys_of_row(scan, row, rule);
    check_rule(scan, field, row, rule);
    return true;
}

/* As an .idt file writes it, but for the capital of a column that may be null. */
static struct place_text type_of(struct field field)
{
    const struct column *column = &field.table->columns[field.column];
    const char *letter = column->kind == COLUMN_INTEGER  ? "i"
                         : column->kind == COLUMN_BINARY ? "v"
                         : column->is_localizable        ? "l"
                                                         : "s";
    return place_printf("%s%u", letter, column->width);
}

/* ICE32 */
static void check_key_types(struct scan *scan, struct field field, size_t row)
{
    struct column_rule rule;
    find_keys_of_row(scan, row, &rule);
    for (size_t i = 0; i < rule.key_count; i++) {
        struct field key = rule.keys[i];
        if (!same_text(type_of(field).text, type_of(key).text))
            scan_tell(scan, FIND_KEY_TYPE, field.table, NO_INDEX,
                      "%s has the type %s, and refers to %s.%s, which has %s",
                      field.table->columns[field.column].name, type_of(field).text, key.table->name,
                      key.table->columns[key.column].name, type_of(key).text);
    }
}

/* ICE06 and ICE32 */
static void check_described_columns(struct scan *scan, const struct table *rules)
{
    for (size_t row = 0; row < rules->row_count; row++) {
        const char *table = rule_cell(scan, row, "Table"), *column = rule_cell(scan, row, "Column");
        struct field field = field_named(scan, table, column);
        if (field.table)
            check_key_types(scan, field, row);
        else if (column && scan_table(scan, table))
            scan_tell(scan, FIND_COLUMN_MISSING, rules, row, "the %s table has no column %s", table,
                      column);
    }
}

static void check_sequence_columns(struct scan *scan)
{
    const struct field fields[] = {field_named(scan, "File", "Sequence"),
                                   field_named(scan, "Media", "LastSequence"),
                                   field_named(scan, "Patch", "Sequence")};
    size_t count = scan->model->files.count;
    int64_t highest = count ? scan->model->files.at[count - 1].sequence : 0;
    for (size_t i = 0; fields[0].table && i < COUNT_OF(fields); i++) {
        if (!fields[i].table)
            continue;
        const struct column *column = &fields[i].table->columns[fields[i].column];
        unsigned width = fields[0].table->columns[fields[0].column].width;
        const char *most = rule_cell(scan, find_rule(scan, fields[i]), "MaxValue");
        if (column->width != width && field_rows(fields[i]))
            scan_tell(scan, FIND_COLUMN_WIDTHS, fields[i].table, NO_INDEX,
                      "%s has %u bytes, and File.Sequence has %u", column->name, column->width,
                      width);
        if (number_or(most, highest) < highest)
            scan_tell(scan, FIND_COLUMN_WIDTHS, scan_table(scan, "_Validation"), NO_INDEX,
                      "%s.%s may not pass %s, and the files reach %" PRId64, fields[i].table->name,
                      column->name, most, highest);
    }
}

void rules_of_columns(struct scan *scan, const struct facts *facts)
{
    (void)facts;
    const struct table *rules = scan_table(scan, "_Validation");
    if (rules)
        check_described_columns(scan, rules);
    else if (scan_knows(scan, "_Validation"))
        scan_tell_at(scan, finding_of(FIND_VALIDATION_MISSING), "_Validation table",
                     "the package has none, so Microsoft's validator can check none of its cells");
    check_sequence_columns(scan);
}
