#include "tables/remove.h"

#include "base/findings.h"
#include "base/text.h"
#include "tables/derive.h"
#include "tables/references.h"
#include "tables/schema.h"

#include <string.h>

/* Each map is a set of keys. */
struct removal {
    struct tableset *tables;
    struct map files, generated_files, components, directories;
    struct habit removed_components;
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

static bool key_file_is_gone(const struct removal *removal, const struct rows *components,
                             size_t row)
{
    return !(rows_int(components, row, COMPONENT_COL_ATTRIBUTES) & KEY_PATH_IS_NO_FILE) &&
           has(&removal->files, rows_text(components, row, COMPONENT_COL_KEY_PATH));
}

/*
 * A generated component goes with its last file; until then one of its files is its key path. An
 * authored one goes only if it also loses its key path, and never gets another.
 */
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
        if (!has(&losers, key))
            continue;
        size_t heir = map_get(&heirs, map_key(key));
        bool is_generated = derive_is_generated(key, DERIVE_COMPONENT_PREFIX);
        if (heir == NO_INDEX && (is_generated || key_file_is_gone(removal, &rows, row))) {
            habit_add(&removal->removed_components, key);
            ok = map_put(&removal->components, map_key(key), 0, err);
        } else if (is_generated) {
            ok = pass_on(removal, &rows, row, model->files.at[heir].key, err);
        }
    }
    map_free(&heirs);
    map_free(&losers);
    return ok;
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
            for (char name[DERIVE_KEY_SIZE + 1]; references_next_bracket(&cell, name);)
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

static void tell_removed_components(const struct removal *removal)
{
    habit_tell(&removal->removed_components, removal->observer, FIND_COMPONENT_REMOVED, "Component",
               "went with its key file, so this package cannot update a released one in place");
}

bool remove_files(struct tableset *tables, const struct model *model, const bool *is_gone,
                  struct observer *observer, struct error *err)
{
    struct removal removal = {.tables = tables, .observer = observer};
    bool ok = true;
    for (size_t i = 0; ok && i < model->files.count; i++) {
        const char *key = model->files.at[i].key;
        ok = !is_gone[i] || (map_put(&removal.files, map_key(key), 0, err) &&
                             (!derive_is_generated(key, "") ||
                              map_put(&removal.generated_files, map_key(key), 0, err)));
    }
    ok = ok && find_components(&removal, model, is_gone, err) &&
         drop_rows(tables, TABLE_FILE, FILE_COL_KEY, &removal.files, err) &&
         drop_rows(tables, TABLE_HASH, HASH_COL_FILE, &removal.files, err) &&
         drop_rows(tables, TABLE_FONT, FONT_COL_FILE, &removal.generated_files, err) &&
         drop_rows(tables, TABLE_COMPONENT, COMPONENT_COL_KEY, &removal.components, err) &&
         drop_rows(tables, TABLE_FEATURE_COMPONENTS, FEATURE_COMPONENTS_COL_COMPONENT,
                   &removal.components, err) &&
         find_directories(&removal, model, is_gone, err) &&
         drop_rows(tables, TABLE_DIRECTORY, DIRECTORY_COL_KEY, &removal.directories, err);
    if (ok && !references_tell(tables, &removal.files, &removal.components, observer))
        tell_removed_components(&removal);
    map_free(&removal.generated_files);
    map_free(&removal.files);
    map_free(&removal.components);
    map_free(&removal.directories);
    return ok;
}
