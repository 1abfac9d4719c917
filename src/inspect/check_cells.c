/* Cells against their columns' types, and the columns against each other. */
#include "inspect/checks.h"

#include "base/text.h"

#include <inttypes.h>
#include <string.h>

const char *cell_text(const struct table *table, size_t row, const char *column)
{
    size_t index = table_column(table, column);
    return index == NO_INDEX ? NULL : table_text(table, row, index);
}

int64_t cell_int(const struct table *table, size_t row, const char *column, int64_t otherwise)
{
    size_t index = table_column(table, column);
    return index == NO_INDEX ? otherwise : table_int(table, row, index, otherwise);
}

const struct table *table_named(const struct subject *subject, const char *name)
{
    return tableset_find(db_tables(subject->package.db), name);
}

bool index_by(const struct table *table, const char *column, struct map *map, struct error *err)
{
    size_t index = table ? table_column(table, column) : NO_INDEX;
    return index == NO_INDEX || table_index(table, index, map, err);
}

static struct place_text place_of_cell(const struct table *table, size_t row)
{
    const char *key = table_text(table, row, 0);
    return key ? place_printf("%s %s", table->name, key)
               : place_printf("%s row %zu", table->name, row + 1);
}

static void check_cell(const struct subject *subject, const struct table *table, size_t row,
                       size_t index)
{
    const struct column *column = &table->columns[index];
    const char *text = table_text(table, row, index);
    int64_t value, most = column->width == 2 ? INT16_MAX : INT32_MAX;
    if (!text) {
        if (!column->is_nullable)
            finding_tell(subject->observer, FIND_VALUE_INVALID, place_of_cell(table, row).text,
                         "%s is empty", column->name);
    } else if (column->kind == COLUMN_INTEGER) {
        if (!text_to_int(text, &value) || value > most || value < -most)
            finding_tell(subject->observer, FIND_VALUE_INVALID, place_of_cell(table, row).text,
                         "%s is %.100s, and its column holds integers up to %" PRId64, column->name,
                         text, most);
    } else if (column->kind == COLUMN_TEXT && column->width && strlen(text) > column->width &&
               text_utf16_length(text) > column->width) {
        finding_tell(subject->observer, FIND_VALUE_TOO_LONG, place_of_cell(table, row).text,
                     "%s has %zu characters, and its column holds %u", column->name,
                     text_utf16_length(text), column->width);
    }
}

static const struct column *column_named(const struct subject *subject, const char *table_name,
                                         const char *name)
{
    const struct table *table = table_named(subject, table_name);
    size_t index = table ? table_column(table, name) : NO_INDEX;
    return index == NO_INDEX ? NULL : &table->columns[index];
}

static const struct {
    const char *table, *column;
} sequence_columns[] = {{"File", "Sequence"}, {"Media", "LastSequence"}, {"Patch", "Sequence"}};

static void check_widths(const struct subject *subject)
{
    const struct column *first = column_named(subject, "File", "Sequence");
    for (size_t i = 1; first && i < COUNT_OF(sequence_columns); i++) {
        const char *table = sequence_columns[i].table;
        const struct column *other = column_named(subject, table, sequence_columns[i].column);
        if (other && other->width != first->width && table_named(subject, table)->row_count)
            finding_tell(subject->observer, FIND_COLUMN_WIDTHS,
                         place_printf("%s table", table).text,
                         "%s has %u bytes, and File.Sequence has %u", other->name, other->width,
                         first->width);
    }
}

static bool cell_is(const struct table *table, size_t row, const char *column, const char *text)
{
    const char *cell = cell_text(table, row, column);
    return cell && strcmp(cell, text) == 0;
}

static void check_maximums(const struct subject *subject)
{
    const struct table *table = table_named(subject, "_Validation");
    size_t count = subject->model->files.count;
    int64_t highest = count ? subject->model->files.at[count - 1].sequence : 0;
    for (size_t row = 0; table && row < table->row_count; row++)
        for (size_t i = 0; i < COUNT_OF(sequence_columns); i++) {
            const char *name = sequence_columns[i].table, *column = sequence_columns[i].column;
            if (cell_is(table, row, "Table", name) && cell_is(table, row, "Column", column) &&
                cell_int(table, row, "MaxValue", highest) < highest)
                finding_tell(subject->observer, FIND_COLUMN_WIDTHS,
                             place_printf("_Validation table").text,
                             "%s.%s may not pass %s, and the files reach %" PRId64, name, column,
                             cell_text(table, row, "MaxValue"), highest);
        }
}

static void check_hash_rows(const struct subject *subject)
{
    const struct table *table = table_named(subject, "MsiFileHash");
    for (size_t row = 0; table && row < table->row_count; row++) {
        const char *key = cell_text(table, row, "File_");
        size_t index = key ? map_get(&subject->model->file_by_key, map_key(key)) : NO_INDEX;
        const char *version = index == NO_INDEX ? NULL : subject->model->files.at[index].version;
        uint64_t ordered;
        if (key && index == NO_INDEX)
            finding_tell(subject->observer, FIND_HASH_UNLISTED, place_of_cell(table, row).text,
                         "the File table has no such row");
        if (version && meta_parse_version(version, &ordered))
            finding_tell(subject->observer, FIND_HASH_OF_VERSIONED, place_of_cell(table, row).text,
                         "the file has version %s, and only unversioned files are hashed", version);
        if (cell_int(table, row, "Options", 0) != 0)
            finding_tell(subject->observer, FIND_VALUE_INVALID, place_of_cell(table, row).text,
                         "Options is not 0");
    }
}

bool check_cells(const struct subject *subject, struct error *err)
{
    static const char *const names[] = {"Media", "File", "MsiFileHash"};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        const struct table *table = table_named(subject, names[i]);
        for (size_t row = 0; table && row < table->row_count; row++)
            for (size_t column = 0; column < table->column_count; column++)
                check_cell(subject, table, row, column);
    }
    if (!table_named(subject, "File") && subject->set->entry_count)
        finding_tell(subject->observer, FIND_TABLE_MISSING,
                     place_printf("%s", subject->request->package).text,
                     "its cabinets hold files, and it has no File table");
    check_widths(subject);
    check_maximums(subject);
    check_hash_rows(subject);
    return observer_go_on(subject->observer, err);
}
