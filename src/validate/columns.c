/* The _Validation table against the columns that it describes, and those against each other. */
#include "validate/rules.h"

#include "base/text.h"
#include "validate/column_rule.h"

#include <inttypes.h>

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
    column_rule_read_keys(scan, row, &rule);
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
        const char *table = column_rule_cell(scan, row, "Table"),
                   *column = column_rule_cell(scan, row, "Column");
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
        const char *most = column_rule_cell(scan, column_rule_row(scan, fields[i]), "MaxValue");
        int64_t limit;
        if (column->width != width && field_rows(fields[i]))
            scan_tell(scan, FIND_COLUMN_WIDTHS, fields[i].table, NO_INDEX,
                      "%s has %u bytes, and File.Sequence has %u", column->name, column->width,
                      width);
        if (most && text_to_int(most, &limit) && limit < highest)
            scan_tell(scan, FIND_COLUMN_WIDTHS, scan_table(scan, "_Validation"), NO_INDEX,
                      "%s.%s may not pass %s, and the files reach %" PRId64, fields[i].table->name,
                      column->name, most, highest);
    }
}

void rules_of_columns(struct scan *scan)
{
    const struct table *rules = scan_table(scan, "_Validation");
    if (rules)
        check_described_columns(scan, rules);
    else if (scan_knows(scan, "_Validation"))
        scan_tell_at(scan, finding_of(FIND_VALIDATION_MISSING), "_Validation table",
                     "the package has none, so Microsoft's validator can check none of its cells");
    check_sequence_columns(scan);
}
