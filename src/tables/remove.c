#include "tables/remove.h"

#include "base/findings.h"
#include "base/text.h"
#include "tables/derive.h"
#include "tables/schema.h"

#include <string.h>

enum {
    KEY_PATH_IS_NO_FILE = 4 | 32, /* Component.Attributes: a Registry or ODBCDataSource key */
    ACTION_SOURCE_MASK = 0x30,    /* CustomAction.Type */
    ACTION_SOURCE_IS_FILE = 0x10,
};

/* Each map is a set of keys. */
struct removal {
    struct tableset *tables;
    struct map files, components, directories;
    struct observer *observer;
};

static bool has(const struct map *set, const char *key)
{
    return key && map_get(set, map_key(key)) != NO_INDEX;
}

static bool drop_rows(struct tableset *tables, enum standard_table which, size_t column,
                      const struct map *keys, struct error *err)
{
    struct rows rows;
    if (!rows_find(&rows, tables, which, err))
        return false;
    bool *flags = mem_new(rows_count(&rows), sizeof *flags, err);
    if (!flags)
        return false;
    for (size_t row = 0; row < rows_count(&rows); row++)
        flags[row] = has(keys, rows_text(&rows, row, column));
    if (rows.table)
        table_remove_rows(rows.table, flags);
    free(flags);
    return true;
}

static bool pass_on(const struct removal *removal, const struct rows *components, size_t row,
                    const char *heir, struct error *err)
{
    finding_tell(removal->observer, FIND_COMPONENT_CHANGED,
                 rows_text(components, row, COMPONENT_COL_KEY),
                 "it has lost a file and keeps its GUID");
    return !has(&removal->files, rows_text(components, row, COMPONENT_COL_KEY_PATH)) ||
           rows_set(components, row, COMPONENT_COL_KEY_PATH, heir, err);
}

/* A generated component goes with its last file; until then one of its files is its key path. */
static bool find_components(struct removal *removal, const struct model *model, const bool *is_gone,
                            struct error *err)
{
    struct map heirs = {0}, losers = {0};
    struct rows rows;
    bool ok = rows_find(&rows, removal->tables, TABLE_COMPONENT, err);
    for (size_t i = model->files.count; ok && i-- > 0;)
        if (model->files.at[i].component)
            ok = map_put(is_gone[i] ? &losers : &heirs, map_key(model->files.at[i].component), i,
                         err);
    for (size_t row = 0; ok && row < rows_count(&rows); row++) {
        const char *key = rows_text(&rows, row, COMPONENT_COL_KEY);
        if (!has(&losers, key) || !derive_is_generated(key, DERIVE_COMPONENT_PREFIX))
            continue;
        size_t heir = map_get(&heirs, map_key(key));
        ok = heir == NO_INDEX ? map_put(&removal->components, map_key(key), 0, err)
                              : pass_on(removal, &rows, row, model->files.at[heir].key, err);
    }
    map_free(&heirs);
    map_free(&losers);
    return ok;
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
    return (text_starts_with(name, target) && name[strlen(target)] == '_') ||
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

/* Steps to the next [name] of formatted text, and copies what stands in the brackets. */
static bool next_bracket(const char **text, char name[DERIVE_KEY_SIZE + 1])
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

static void complain(const struct removal *removal, const struct table *table, size_t row,
                     size_t column, const char *key)
{
    const char *row_key = table_text(table, row, 0);
    finding_tell(removal->observer, FIND_STILL_REFERENCED, key,
                 "it cannot be removed, since %s.%s of the row %s refers to it", table->name,
                 table->columns[column].name, row_key ? row_key : "");
}

static void check_column(const struct removal *removal, const struct table *table, size_t column)
{
    bool names_file = column_refers(removal->tables, table, column, "File");
    bool names_component = column_refers(removal->tables, table, column, "Component");
    for (size_t row = 0; row < table->row_count; row++) {
        const char *cell = table_text(table, row, column);
        if (!cell)
            continue;
        if ((has(&removal->files, cell) && (names_file || cell_names_file(table, row, column))) ||
            (names_component && has(&removal->components, cell)))
            complain(removal, table, row, column, cell);
        for (char name[DERIVE_KEY_SIZE + 1]; next_bracket(&cell, name);)
            if (((*name == '#' || *name == '!') && has(&removal->files, name + 1)) ||
                (*name == '$' && has(&removal->components, name + 1)))
                complain(removal, table, row, column, name + 1);
    }
}

/* A directory that is in use keeps those above it too. */
static void keep_directory(const struct model *model, const char *key, bool *is_spare)
{
    for (size_t at = map_get(&model->directory_by_key, map_key(key));
         at != NO_INDEX && is_spare[at]; at = model->directories.at[at].parent)
        is_spare[at] = false;
}

static void keep_named_directories(const struct table *table, const struct model *model,
                                   bool *is_spare)
{
    for (size_t row = 0; row < table->row_count; row++)
        for (size_t column = 0; column < table->column_count; column++) {
            const char *cell = table_text(table, row, column);
            if (!cell)
                continue;
            keep_directory(model, cell, is_spare);
            for (char name[DERIVE_KEY_SIZE + 1]; next_bracket(&cell, name);)
                keep_directory(model, name, is_spare);
        }
}

/* The generated directories above removed files that nothing needs any more. */
static bool find_directories(struct removal *removal, const struct model *model,
                             const bool *is_gone, struct error *err)
{
    const struct model_directory *all = model->directories.at;
    bool *is_spare = mem_new(model->directories.count, sizeof *is_spare, err);
    if (!is_spare)
        return false;
    for (size_t i = 0; i < model->files.count; i++)
        for (size_t at = is_gone[i] ? model->files.at[i].directory : NO_INDEX;
             at != NO_INDEX && !is_spare[at] &&
             derive_is_generated(all[at].key, DERIVE_DIRECTORY_PREFIX);
             at = all[at].parent)
            is_spare[at] = true;
    for (size_t i = 0; i < model->directories.count; i++)
        if (!is_spare[i] && all[i].parent != NO_INDEX)
            keep_directory(model, all[all[i].parent].key, is_spare);
    for (size_t i = 0; i < removal->tables->tables.count; i++)
        if (strcmp(removal->tables->tables.at[i]->name, "Directory") != 0)
            keep_named_directories(removal->tables->tables.at[i], model, is_spare);

    bool ok = true;
    for (size_t i = 0; ok && i < model->directories.count; i++)
        ok = !is_spare[i] || map_put(&removal->directories, map_key(all[i].key), 0, err);
    free(is_spare);
    return ok;
}

bool remove_files(struct tableset *tables, const struct model *model, const bool *is_gone,
                  struct observer *observer, struct error *err)
{
    struct removal removal = {.tables = tables, .observer = observer};
    bool ok = true;
    for (size_t i = 0; ok && i < model->files.count; i++)
        ok = !is_gone[i] || map_put(&removal.files, map_key(model->files.at[i].key), 0, err);
    ok = ok && find_components(&removal, model, is_gone, err) &&
         drop_rows(tables, TABLE_FILE, FILE_COL_KEY, &removal.files, err) &&
         drop_rows(tables, TABLE_HASH, HASH_COL_FILE, &removal.files, err) &&
         drop_rows(tables, TABLE_COMPONENT, COMPONENT_COL_KEY, &removal.components, err) &&
         drop_rows(tables, TABLE_FEATURE_COMPONENTS, FEATURE_COMPONENTS_COL_COMPONENT,
                   &removal.components, err) &&
         find_directories(&removal, model, is_gone, err) &&
         drop_rows(tables, TABLE_DIRECTORY, DIRECTORY_COL_KEY, &removal.directories, err);
    for (size_t i = 0; ok && i < tables->tables.count; i++)
        for (size_t column = 0; column < tables->tables.at[i]->column_count; column++)
            check_column(&removal, tables->tables.at[i], column);
    map_free(&removal.files);
    map_free(&removal.components);
    map_free(&removal.directories);
    return ok;
}
