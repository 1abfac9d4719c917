#include "validate/scan.h"

#include <stdio.h>
#include <string.h>

/* The rows of a column by their text. It is made when a rule first asks. */
struct lookup {
    struct map first;
    size_t *next;
};

void scan_open(struct scan *scan, const struct validate_input *input, struct observer *observer,
               struct error *err)
{
    *scan = (struct scan){.tables = input->tables,
                          .model = input->model,
                          .scope = input->scope,
                          .summary = &input->summary,
                          .observer = observer,
                          .err = err};
    size_t count = scan->tables->tables.count;
    scan->lookups = scan_new(scan, count, sizeof *scan->lookups);
    for (size_t i = 0; !scan->failed && i < count; i++) {
        const struct table *table = scan->tables->tables.at[i];
        scan->lookups[i] = scan_new(scan, table->column_count, sizeof **scan->lookups);
        scan_put(scan, &scan->table_by_name, map_key(table->name), i);
    }
}

bool scan_close(struct scan *scan)
{
    for (size_t i = 0; scan->lookups && i < scan->tables->tables.count; i++)
        for (size_t k = 0; scan->lookups[i] && k < scan->tables->tables.at[i]->column_count; k++)
            map_free(&scan->lookups[i][k].first);
    map_free(&scan->table_by_name);
    map_free(&scan->told);
    arena_free(&scan->arena);
    return !scan->failed;
}

bool scan_goes_on(struct scan *scan)
{
    scan->failed = scan->failed || !observer_go_on(scan->observer, scan->err);
    return !scan->failed;
}

void *scan_new(struct scan *scan, size_t count, size_t size)
{
    void *memory = scan->failed ? NULL : arena_new(&scan->arena, count, size, scan->err);
    scan->failed = !memory;
    return memory;
}

void scan_put(struct scan *scan, struct map *map, struct hash key, size_t index)
{
    scan->failed = scan->failed || !map_put(map, key, index, scan->err);
}

const struct table *scan_table(const struct scan *scan, const char *name)
{
    return field_at(scan, name, 0).table;
}

bool scan_knows(const struct scan *scan, const char *table)
{
    if (scan->scope == VALIDATE_PART)
        return scan_table(scan, table);
    /* The package that takes a module in gives it these. */
    return scan->scope == VALIDATE_PACKAGE ||
           !(same_text(table, "Feature") || same_text(table, "FeatureComponents") ||
             same_text(table, "Media"));
}

struct field field_at(const struct scan *scan, const char *table, size_t column)
{
    size_t index = table ? map_get(&scan->table_by_name, map_key(table)) : NO_INDEX;
    if (index == NO_INDEX || column >= scan->tables->tables.at[index]->column_count)
        return (struct field){0};
    return (struct field){scan->tables->tables.at[index], column, &scan->lookups[index][column]};
}

struct field field_named(const struct scan *scan, const char *table, const char *column)
{
    const struct table *found = scan_table(scan, table);
    return field_at(scan, table, found && column ? table_column(found, column) : NO_INDEX);
}

size_t field_rows(struct field field)
{
    return field.table ? field.table->row_count : 0;
}

const char *field_text(struct field field, size_t row)
{
    return row < field_rows(field) ? table_text(field.table, row, field.column) : NULL;
}

int64_t field_int(struct field field, size_t row)
{
    return row < field_rows(field) ? table_int(field.table, row, field.column, 0) : 0;
}

static void make_lookup(struct scan *scan, struct field field)
{
    struct lookup *lookup = field.lookup;
    lookup->next = scan_new(scan, field_rows(field), sizeof *lookup->next);
    for (size_t row = field_rows(field); !scan->failed && row-- > 0;) {
        const char *text = field_text(field, row);
        struct hash key = map_key(text ? text : "");
        lookup->next[row] = map_get(&lookup->first, key);
        scan_put(scan, &lookup->first, key, row);
    }
}

size_t field_find_part(struct scan *scan, struct field field, const char *text, size_t length)
{
    if (!field_rows(field) || !length)
        return NO_INDEX;
    if (!field.lookup->next)
        make_lookup(scan, field);
    return map_get(&field.lookup->first, hash_of(text, length));
}

size_t field_find(struct scan *scan, struct field field, const char *text)
{
    return text ? field_find_part(scan, field, text, strlen(text)) : NO_INDEX;
}

size_t field_find_next(struct field field, size_t row)
{
    return field.lookup->next[row];
}

bool field_has_pair(struct scan *scan, struct field first, const char *first_text,
                    struct field second, const char *second_text)
{
    size_t row = field_find(scan, first, first_text);
    while (row != NO_INDEX && !same_text(field_text(second, row), second_text))
        row = field_find_next(first, row);
    return row != NO_INDEX;
}

bool same_text(const char *a, const char *b)
{
    return a && b && strcmp(a, b) == 0;
}

struct place_text place_of_table_row(const struct table *table, size_t row)
{
    if (row == NO_INDEX)
        return place_printf("%s table", table->name);
    if (!table_text(table, row, 0))
        return place_printf("%s row %zu", table->name, row + 1);
    struct place_text place = place_printf("%s %s", table->name, table_text(table, row, 0));
    for (size_t i = 1; i < table->column_count && table->columns[i].is_key; i++) {
        const char *key = table_text(table, row, i);
        place = place_printf("%s/%s", place.text, key ? key : "");
    }
    return place;
}

PRINTF_LIKE(4, 0)
static void tell(struct scan *scan, struct finding finding, const char *place, const char *format,
                 va_list args)
{
    char message[ERROR_TEXT_SIZE];
    vsnprintf(message, sizeof message, format, args);
    if (!scan->failed)
        finding_tell_as(scan->observer, finding, place, "%s", message);
}

void scan_tell_at(struct scan *scan, struct finding finding, const char *place, const char *format,
                  ...)
{
    va_list args;
    va_start(args, format);
    tell(scan, finding, place, format, args);
    va_end(args);
}

void scan_tell(struct scan *scan, enum finding_kind kind, const struct table *table, size_t row,
               const char *format, ...)
{
    va_list args;
    va_start(args, format);
    tell(scan, finding_of(kind), place_of_table_row(table, row).text, format, args);
    va_end(args);
}

static struct hash cell_key(struct field field, size_t row)
{
    const uintptr_t parts[] = {(uintptr_t)field.lookup, row};
    return hash_of(parts, sizeof parts);
}

void scan_mark(struct scan *scan, struct field field, size_t row)
{
    scan_put(scan, &scan->told, cell_key(field, row), 0);
}

void scan_tell_cell(struct scan *scan, enum finding_kind kind, struct field field, size_t row,
                    const char *format, ...)
{
    if (!field.table || map_get(&scan->told, cell_key(field, row)) != NO_INDEX)
        return;
    scan_mark(scan, field, row);
    va_list args;
    va_start(args, format);
    tell(scan, finding_of(kind), place_of_table_row(field.table, row).text, format, args);
    va_end(args);
}

struct finding without_prediction(enum finding_kind kind)
{
    struct finding finding = finding_of(kind);
    finding.predicts = NULL;
    return finding;
}
