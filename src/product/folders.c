/* Directories that are installed for their own sake: the product's, empty ones, and one on PATH. */
#include "product/components.h"

#include "base/findings.h"
#include "base/text.h"
#include "base/winname.h"
#include "tables/actions.h"

#include <string.h>

/* Marks the directories that the package makes already, and those above them. */
static bool mark_installed(const struct tableset *tables, const struct model *model, bool *is_made,
                           struct error *err)
{
    struct rows rows;
    if (!rows_find_some(&rows, tables, TABLE_CREATE_FOLDER, 1u << CREATE_FOLDER_COL_DIRECTORY, err))
        return false;
    for (size_t i = 0; i < model->files.count + rows_count(&rows); i++) {
        const char *key =
            i < rows_count(&rows) ? rows_text(&rows, i, CREATE_FOLDER_COL_DIRECTORY) : NULL;
        size_t at = key ? map_get(&model->directory_by_key, map_key(key)) : NO_INDEX;
        if (i >= rows_count(&rows))
            at = model->files.at[i - rows_count(&rows)].directory;
        for (; at != NO_INDEX && !is_made[at]; at = model->directories.at[at].parent)
            is_made[at] = true;
    }
    return true;
}

/* Indexes those directories by each path that they can have in a tree. */
static bool index_installed(const struct tableset *tables, const struct product_tree *tree,
                            struct map *paths, struct error *err)
{
    const struct model *model = tree->model;
    size_t home = model_install_directory(model, tree->install_dir);
    bool *is_made = mem_new(model->directories.count, sizeof *is_made, err);
    bool ok = is_made && mark_installed(tables, model, is_made, err);
    for (size_t i = 0; ok && i < model->directories.count; i++) {
        const char *path = model->directories.at[i].target_path;
        if (model_is_within(model, i, home))
            path += strlen(model->directories.at[home].target_path);
        ok = !is_made[i] ||
             (map_put(paths, map_key_caseless(path + (*path == '/')), i, err) &&
              map_put(paths, map_key_caseless(model->directories.at[i].source_path), i, err));
    }
    free(is_made);
    return ok;
}

/* The empty directories of the tree that the package lacks. */
static bool list_lacking(const struct tableset *tables, const struct product_tree *tree,
                         os_names *lacking, struct error *err)
{
    struct map installed = {0};
    bool ok = !tree->empty_count || index_installed(tables, tree, &installed, err);
    for (size_t i = 0; ok && i < tree->empty_count; i++)
        ok = map_get(&installed, map_key_caseless(tree->empty_directories[i])) != NO_INDEX ||
             VEC_PUSH(lacking, tree->empty_directories[i], err);
    map_free(&installed);
    return ok;
}

/* The checks of the source's names cover only the directories that lead to files. */
static bool has_good_names(char *path)
{
    for (char *slash; !winname_fault(text_base_name(path)); *slash = '\0')
        if (!(slash = strrchr(path, '/')))
            return true;
    return false;
}

static bool add_own_component(struct components *components, size_t place, const char *feature,
                              struct error *err)
{
    const char *path = components->places.list.at[place].install_path;
    const char *key = components_key(components, "f_", "folder", path, err);
    return key && (map_get(&components->by_key, map_key(key)) != NO_INDEX ||
                   components_add(components,
                                  (struct new_component){key, place, .feature = feature}, err));
}

/*
 * Wine removes a directory only from a component at or above it, and this one is above all. Nobody
 * asked for it, so among several features it takes the first file's rather than fail.
 */
bool folders_keep_home(struct components *components, struct error *err)
{
    size_t home = components->home;
    return home == NO_INDEX || !components->places.list.at[home].name ||
           places_system_folder(components->places.list.at[home].key) ||
           add_own_component(components, home, components_features_near(components, home).first,
                             err);
}

static bool create(struct components *components, const char *path, struct observer *observer,
                   struct error *err)
{
    struct arena *arena = &components->places.arena;
    char *names = arena_text(arena, path, err),
         *below = names ? arena_text(arena, path, err) : NULL;
    if (!below)
        return false;
    if (!has_good_names(names)) {
        finding_tell(observer, FIND_BAD_NAME, path,
                     "Windows cannot hold this empty directory, as a name %s",
                     winname_fault(text_base_name(names)));
        return true;
    }
    size_t place = NO_INDEX;
    if (components->tree->is_source_tree)
        place = places_in_source_tree(&components->places, &below);
    place = place == NO_INDEX ? components->home : place;
    return (place != NO_INDEX || components_need_home(components, path, err)) &&
           components_descend(components, below, &place, err) &&
           add_own_component(components, place, components_feature_at(components, place), err);
}

/* `components` is NULL unless they are to be created. */
static bool keep_empty(struct components *components, const struct tableset *tables,
                       const struct product_tree *tree, struct observer *observer,
                       struct error *err)
{
    os_names lacking = {0};
    struct habit lost = {0};
    bool ok = list_lacking(tables, tree, &lacking, err);
    for (size_t i = 0; ok && i < lacking.count; i++)
        if (components)
            ok = create(components, lacking.at[i], observer, err);
        else
            habit_add(&lost, lacking.at[i]);
    habit_tell(&lost, observer, FIND_EMPTY_DIRECTORY, NULL,
               "is an empty directory, and is not installed");
    free(lacking.at);
    return ok && observer_no_errors(observer, err);
}

bool folders_keep_empty(struct components *components, struct observer *observer, struct error *err)
{
    enum empty_directories wish = components->layout->empty_directories;
    return wish == EMPTY_SKIP || keep_empty(wish == EMPTY_CREATE ? components : NULL,
                                            components->tables, components->tree, observer, err);
}

bool product_keep_empty_directories(struct db *db, const struct product_tree *tree,
                                    const struct layout *layout, struct observer *observer,
                                    struct error *err)
{
    struct tableset *tables = db_tables(db);
    if (!tree->empty_count || layout->empty_directories == EMPTY_SKIP)
        return true;
    if (layout->empty_directories == EMPTY_WARN)
        return keep_empty(NULL, tables, tree, observer, err);
    struct components components;
    bool has_actions = db_is_msi(db) || tableset_find(tables, "InstallExecuteSequence");
    bool ok = components_open(&components, db, tree, layout, err) &&
              folders_keep_empty(&components, observer, err) &&
              places_write(&components.places, err) &&
              (!has_actions || actions_add_for(tables, "CreateFolder", NULL, err));
    components_free(&components);
    return ok;
}

bool folders_add_to_path(struct components *components, struct error *err)
{
    struct layout_text path = components->layout->product.path;
    if (!path.text)
        return true;
    size_t known = components->places.list.count;
    struct new_component component = {.place = components->home};
    if (!components_need_home(components, path.place, err))
        return false;
    bool ok = components_descend(components, path.text, &component.place, err);
    if (!ok && err->kind != ERROR_FAILED)
        return false;
    if (!ok || component.place >= known)
        return FAIL(err,
                    "%s: Path names %s, which is no directory of the product; write one that "
                    "is, or . for its root",
                    path.place, path.text);
    const struct place *place = &components->places.list.at[component.place];
    if (strchr(place->install_path, ';'))
        return FAIL(err, "%s: PATH cannot hold %s, since ; parts its entries; rename the directory",
                    path.place, place->install_path);

    /* The marks: set on install, take out on removal, for the system; and after what is there. */
    const char *value = arena_printf(&components->places.arena, err, "[~];[%s]", place->key);
    component.key =
        value ? components_key(components, "p_", "path", place->install_path, err) : NULL;
    component.feature = components_feature_at(components, component.place);
    struct rows rows;
    return component.key && components_add(components, component, err) &&
           rows_need(&rows, components->tables, TABLE_ENVIRONMENT, err) &&
           rows_add(&rows, (struct row){{component.key, "=-*PATH", value, component.key}}, err);
}
