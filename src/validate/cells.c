/* ICE03: every cell against its column's type and rule. */
#include "validate/rules.h"

#include "base/text.h"
#include "validate/column_rule.h"
#include "validate/syntax.h"

#include <inttypes.h>
#include <string.h>

/* A merge module writes this where the package that takes it in will put a feature. */
#define MODULE_FEATURE "{00000000-0000-0000-0000-000000000000}"

struct cell {
    struct field field;
    size_t row;
    const struct column *column;
    const char *text;
};

static void tell_fault(struct scan *scan, enum finding_kind kind, struct cell cell,
                       const char *fault)
{
    if (fault == syntax_too_deep)
        kind = FIND_NESTING_TOO_DEEP;
    scan_tell_cell(scan, kind, cell.field, cell.row, "%s \"%.200s%s\" %s", cell.column->name,
                   cell.text, strlen(cell.text) > 200 ? "..." : "", fault);
}

static void tell_unknown(struct scan *scan, struct cell cell, const char *table, const char *key,
                         size_t length)
{
    scan_tell_cell(scan, FIND_REFERENCE_UNKNOWN, cell.field, cell.row,
                   "%s names %.*s, which has no row in %s", cell.column->name,
                   (int)LESSER(length, 200), key, table);
}

static void check_row_exists(struct scan *scan, struct cell cell, const char *table,
                             const char *key, size_t length)
{
    if (scan_knows(scan, table) &&
        field_find_part(scan, field_at(scan, table, 0), key, length) == NO_INDEX)
        tell_unknown(scan, cell, table, key, length);
}

static void check_references(struct scan *scan, struct cell cell)
{
    struct reference reference;
    for (const char *at = cell.text; formatted_next_reference(&at, &reference);)
        check_row_exists(scan, cell, reference.sign == '$' ? "Component" : "File", reference.key,
                         reference.length);
}

/* The table that a custom action's Source is a key of. A property may be set at run time. */
static const char *source_table(int64_t type)
{
    enum { KIND = 7, NESTED_INSTALL = 7, SOURCE_SHIFT = 4, SOURCE = 3 };
    static const char *const tables[] = {"Binary", "File", "Directory", NULL};
    return (type & KIND) == NESTED_INSTALL ? NULL : tables[(uint64_t)type >> SOURCE_SHIFT & SOURCE];
}

static void check_custom_source(struct scan *scan, struct cell cell)
{
    struct field types = field_named(scan, cell.field.table->name, "Type");
    const char *table = types.table ? source_table(field_int(types, cell.row)) : NULL;
    if (table)
        check_row_exists(scan, cell, table, cell.text, strlen(cell.text));
}

static bool is_in_set(const char *set, const char *text)
{
    size_t length = strlen(text);
    while (set) {
        if (strncmp(set, text, length) == 0 && (!set[length] || set[length] == ';'))
            return true;
        set = strchr(set, ';');
        set = set ? set + 1 : NULL;
    }
    return false;
}

/* A control is known by its dialog too, which is the first column of each table that names one. */
static bool is_key_of(struct scan *scan, struct field key, struct cell cell)
{
    if (key.column == 1 && same_text(key.table->name, "Control"))
        return field_has_pair(scan, field_at(scan, "Control", 0),
                              table_text(cell.field.table, cell.row, 0), key, cell.text);
    return field_find(scan, key, cell.text) != NO_INDEX;
}

static bool is_foreign_key(struct scan *scan, const struct column_rule *rule, struct cell cell)
{
    for (size_t i = 0; i < rule->key_count; i++)
        if (is_key_of(scan, rule->keys[i], cell))
            return true;
    return false;
}

static void check_foreign_key(struct scan *scan, const struct column_rule *rule, struct cell cell)
{
    if (rule->knows_keys && !is_foreign_key(scan, rule, cell))
        tell_unknown(scan, cell, rule->key_tables, cell.text, strlen(cell.text));
}

static void tell_outside_set(struct scan *scan, const struct column_rule *rule, struct cell cell)
{
    scan_tell_cell(scan, FIND_VALUE_OUT_OF_RANGE, cell.field, cell.row,
                   "%s is %.100s, which is none of %.300s", cell.column->name, cell.text,
                   rule->set);
}

static void check_integer(struct scan *scan, const struct column_rule *rule, struct cell cell,
                          int64_t value)
{
    if (rule->set) {
        if (!is_in_set(rule->set, cell.text))
            tell_outside_set(scan, rule, cell);
    } else if ((value < rule->least || value > rule->most) && !is_foreign_key(scan, rule, cell)) {
        scan_tell_cell(scan, FIND_VALUE_OUT_OF_RANGE, cell.field, cell.row,
                       "%s is %" PRId64 ", and may not be %s %" PRId64, cell.column->name, value,
                       value < rule->least ? "below" : "above",
                       value < rule->least ? rule->least : rule->most);
    } else if (rule->least == INT64_MIN && rule->most == INT64_MAX && rule->knows_keys &&
               !is_foreign_key(scan, rule, cell)) {
        /* No verdict shows whether the validator follows a key that is an integer. */
        scan_tell_at(scan, without_prediction(FIND_REFERENCE_UNKNOWN),
                     place_of_table_row(cell.field.table, cell.row).text,
                     "%s names %" PRId64 ", which has no row in %s", cell.column->name, value,
                     rule->key_tables);
    }
}

static void check_category(struct scan *scan, const struct column_rule *rule, struct cell cell)
{
    enum category_role role = rule->category->role;
    text_fault *find_fault = role == CATEGORY_DEFAULT_DIR &&
                                     facts_is_root(scan, table_text(cell.field.table, cell.row, 0))
                                 ? property_fault
                                 : rule->category->fault;
    const char *fault = find_fault ? find_fault(cell.text) : NULL;
    if (fault) {
        if (role == CATEGORY_KEY || !is_foreign_key(scan, rule, cell))
            tell_fault(scan, FIND_VALUE_MALFORMED, cell, fault);
    } else if (role == CATEGORY_KEY) {
        check_foreign_key(scan, rule, cell);
    } else if (role == CATEGORY_CUSTOM_SOURCE) {
        check_custom_source(scan, cell);
    } else if (role == CATEGORY_SHORTCUT && !strchr(cell.text, '[')) {
        check_row_exists(scan, cell, "Feature", cell.text, strlen(cell.text));
    } else if (role == CATEGORY_SHORTCUT || role == CATEGORY_FORMATTED) {
        check_references(scan, cell);
    }
}

static void check_text(struct scan *scan, const struct column_rule *rule, struct cell cell)
{
    if (is_in_set(rule->set, cell.text) ||
        (scan->scope != VALIDATE_PACKAGE && same_text(cell.text, MODULE_FEATURE)))
        return;
    if (rule->category)
        check_category(scan, rule, cell);
    else if (!rule->set)
        check_foreign_key(scan, rule, cell);
    else if (!is_foreign_key(scan, rule, cell))
        tell_outside_set(scan, rule, cell);
}

static void check_width(struct scan *scan, struct cell cell)
{
    unsigned width = cell.column->width;
    if (width && strlen(cell.text) > width && text_utf16_length(cell.text) > width)
        scan_tell(scan, FIND_VALUE_TOO_LONG, cell.field.table, cell.row,
                  "%s has %zu characters, and its column holds %u", cell.column->name,
                  text_utf16_length(cell.text), width);
}

/* No file is installed from a row of these tables that does not fit their types. */
static bool is_about_files(const struct table *table)
{
    return same_text(table->name, "File") || same_text(table->name, "Media") ||
           same_text(table->name, "MsiFileHash");
}

/* `rule` is NULL for a column that nothing describes. */
static void check_cell(struct scan *scan, const struct column_rule *rule, struct cell cell)
{
    int64_t value, most = cell.column->width == 4 ? INT32_MAX : INT16_MAX;
    if (!cell.text) {
        bool is_fatal = !cell.column->is_nullable && is_about_files(cell.field.table);
        if (is_fatal)
            scan_tell(scan, FIND_VALUE_INVALID, cell.field.table, cell.row, "%s is empty",
                      cell.column->name);
        else if (rule ? !rule->is_nullable : !cell.column->is_nullable)
            scan_tell_cell(scan, FIND_VALUE_MISSING, cell.field, cell.row, "%s is empty",
                           cell.column->name);
    } else if (cell.column->kind == COLUMN_INTEGER) {
        if (!text_to_int(cell.text, &value) || value > most || value < -most)
            scan_tell(scan,
                      is_about_files(cell.field.table) ? FIND_VALUE_INVALID
                                                       : FIND_VALUE_OUT_OF_RANGE,
                      cell.field.table, cell.row,
                      "%s is %.100s, and its column holds integers up to %" PRId64,
                      cell.column->name, cell.text, most);
        else if (rule)
            check_integer(scan, rule, cell, value);
    } else if (cell.column->kind == COLUMN_TEXT) {
        check_width(scan, cell);
        if (rule)
            check_text(scan, rule, cell);
    }
}

static void check_column(struct scan *scan, struct field field)
{
    struct column_rule rule;
    bool has_rule = column_rule_read(scan, field, &rule);
    struct cell cell = {field, 0, &field.table->columns[field.column], NULL};
    if (cell.column->is_key && cell.column->is_localizable && field_rows(field))
        scan_tell(scan, FIND_KEY_LOCALIZABLE, field.table, NO_INDEX,
                  "its key column %s is marked as localizable", cell.column->name);
    for (; cell.row < field.table->row_count; cell.row++) {
        cell.text = table_text(field.table, cell.row, field.column);
        check_cell(scan, has_rule ? &rule : NULL, cell);
    }
}

/* These describe the package, and need no rules of their own. */
static bool is_checked(const struct table *table)
{
    return !same_text(table->name, "_Validation") && !same_text(table->name, "_SummaryInformation");
}

void rules_of_cells(struct scan *scan)
{
    for (size_t i = 0; i < scan->tables->tables.count; i++) {
        const struct table *table = scan->tables->tables.at[i];
        for (size_t k = 0; is_checked(table) && k < table->column_count && scan_goes_on(scan); k++)
            check_column(scan, field_at(scan, table->name, k));
    }
}
