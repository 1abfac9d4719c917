#include "tables/references.h"

#include "base/findings.h"
#include "base/text.h"
#include "tables/schema.h"

#include <string.h>

/* Bits of CustomAction.Type. */
enum { ACTION_SOURCE_MASK = 0x30, ACTION_SOURCE_IS_FILE = 0x10 };

struct search {
    const struct tableset *tables;
    const struct map *files, *components;
    struct observer *observer;
    bool is_found;
};

static bool has(const struct map *set, const char *key)
{
    return map_get(set, map_key(key)) != NO_INDEX;
}

static bool validation_refers(const struct tableset *tables, const char *table, const char *column,
                              const char *target)
{
    const struct table *rules = tableset_find(tables, "_Validation");
    for (size_t row = 0; rules && row < rules->row_count; row++)
        if (schema_cell_is(rules, row, "Table", table) &&
            schema_cell_is(rules, row, "Column", column))
            return schema_cell_is(rules, row, "KeyTable", target);
    return false;
}

/* By the convention of its name, such as "File_Manifest", or by the package's own word. */
static bool column_refers(const struct tableset *tables, const struct table *table, size_t column,
                          const char *target)
{
    const char *name = table->columns[column].name;
    return (text_starts_with(name, target) &&
            (name[strlen(target)] == '_' || !name[strlen(target)])) ||
           validation_refers(tables, table->name, name, target);
}

static bool is_column(const struct table *table, size_t column, const char *table_name,
                      const char *name)
{
    return strcmp(table->name, table_name) == 0 && strcmp(table->columns[column].name, name) == 0;
}

static int64_t flags_of(const struct table *table, size_t row, const char *column)
{
    size_t at = table_column(table, column);
    return at == NO_INDEX ? 0 : table_int(table, row, at, 0);
}

/* The cells that name a file only in some rows. */
static bool cell_names_file(const struct table *table, size_t row, size_t column)
{
    if (is_column(table, column, "Component", "KeyPath"))
        return !(flags_of(table, row, "Attributes") & KEY_PATH_IS_NO_FILE);
    if (is_column(table, column, "CustomAction", "Source"))
        return (flags_of(table, row, "Type") & ACTION_SOURCE_MASK) == ACTION_SOURCE_IS_FILE;
    return is_column(table, column, "File", "Version") ||
           (strcmp(table->columns[column].name, "LockObject") == 0 &&
            schema_cell_is(table, row, "Table", "File"));
}

bool references_next_bracket(const char **text, char name[DERIVE_KEY_SIZE + 1])
{
    for (const char *open; (open = strchr(*text, '['));) {
        size_t length = strcspn(open + 1, "[]");
        *text = open + 1 + length;
        if (**text == ']' && length <= DERIVE_KEY_SIZE) {
            memcpy(name, open + 1, length);
            name[length] = '\0';
            return true;
        }
    }
    return false;
}

static void complain(struct search *search, const struct table *table, size_t row, size_t column,
                     const char *key)
{
    const char *row_key = table_text(table, row, 0);
    finding_tell(search->observer, FIND_STILL_REFERENCED, key,
                 "it cannot be removed, since %s.%s of the row %s refers to it", table->name,
                 table->columns[column].name, row_key ? row_key : "");
    search->is_found = true;
}

/* A condition asks for a component's action with $ and for its state with ?. */
static void check_condition(struct search *search, const struct table *table, size_t row,
                            size_t column)
{
    static const char key_characters[] =
        "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_.";
    bool is_quoted = false;
    for (const char *at = table_text(table, row, column); *at; at++) {
        is_quoted ^= *at == '"';
        size_t length =
            !is_quoted && (*at == '$' || *at == '?') ? strspn(at + 1, key_characters) : 0;
        if (!length || length > DERIVE_KEY_SIZE)
            continue;
        char name[DERIVE_KEY_SIZE + 1] = "";
        memcpy(name, at + 1, length);
        if (has(search->components, name))
            complain(search, table, row, column, name);
    }
}

static void check_column(struct search *search, const struct table *table, size_t column)
{
    bool names_file = column_refers(search->tables, table, column, "File");
    bool names_component = column_refers(search->tables, table, column, "Component");
    bool is_condition = strcmp(table->columns[column].name, "Condition") == 0;
    for (size_t row = 0; row < table->row_count; row++) {
        const char *cell = table_text(table, row, column);
        if (!cell)
            continue;
        if ((has(search->files, cell) && (names_file || cell_names_file(table, row, column))) ||
            (names_component && has(search->components, cell)))
            complain(search, table, row, column, cell);
        if (is_condition)
            check_condition(search, table, row, column);
        for (char name[DERIVE_KEY_SIZE + 1]; references_next_bracket(&cell, name);)
            if (((*name == '#' || *name == '!') && has(search->files, name + 1)) ||
                (*name == '$' && has(search->components, name + 1)))
                complain(search, table, row, column, name + 1);
    }
}

bool references_tell(const struct tableset *tables, const struct map *files,
                     const struct map *components, struct observer *observer)
{
    struct search search = {tables, files, components, observer, false};
    for (size_t i = 0; i < tables->tables.count; i++)
        for (size_t column = 0; column < tables->tables.at[i]->column_count; column++)
            check_column(&search, tables->tables.at[i], column);
    return search.is_found;
}
