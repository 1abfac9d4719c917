#include "product/components.h"

#include "base/findings.h"
#include "base/text.h"
#include "tables/generate.h"

#include <string.h>

static bool survey_features(struct components *components, struct error *err)
{
    const struct model *model = components->tree->model;
    if (!(components->below = mem_new(model->directories.count, sizeof *components->below, err)))
        return false;
    for (size_t i = 0; i < model->files.count; i++) {
        const struct model_file *file = &model->files.at[i];
        size_t member = map_get(&components->member_of, map_key(file->component));
        const char *feature = member == NO_INDEX ? NULL
                                                 : rows_text(&components->members, member,
                                                             FEATURE_COMPONENTS_COL_FEATURE);
        for (size_t at = file->directory; feature && at != NO_INDEX;
             at = model->directories.at[at].parent) {
            struct feature_below *below = &components->below[at];
            below->first = below->first ? below->first : feature;
            below->is_mixed |= strcmp(below->first, feature) != 0;
        }
    }
    return true;
}

struct feature_below components_features_near(const struct components *components, size_t place)
{
    for (; !components->wish.key && place != NO_INDEX;
         place = components->places.list.at[place].parent)
        if (place < components->places.authored_count && components->below[place].first)
            return components->below[place];
    return (struct feature_below){0};
}

const char *components_feature_at(const struct components *components, size_t place)
{
    struct feature_below found = components_features_near(components, place);
    return found.is_mixed ? NULL : found.first;
}

bool components_open(struct components *components, struct db *db, const struct product_tree *tree,
                     const struct layout *layout, struct error *err)
{
    struct tableset *tables = db_tables(db);
    const char *seed = layout->component_seed.text;
    seed = seed ? seed : schema_property(tables, "UpgradeCode");
    *components =
        (struct components){tables,
                            tree,
                            layout,
                            .seed = seed ? seed : "",
                            .wish = {layout->feature.text, layout->feature.place},
                            .platform = layout_makes_package(layout) ? db_template(db) : NULL,
                            .home = model_install_directory(tree->model, tree->install_dir)};
    return places_open(&components->places, tables, tree->model, components->home, err) &&
           (!tree->install_dir ||
            places_follow(&components->places, tree->install_dir, layout->install_dir.place,
                          &components->home, err)) &&
           rows_need(&components->rows, tables, TABLE_COMPONENT, err) &&
           rows_need(&components->members, tables, TABLE_FEATURE_COMPONENTS, err) &&
           rows_index(&components->rows, COMPONENT_COL_KEY, &components->by_key, err) &&
           rows_index(&components->members, FEATURE_COMPONENTS_COL_COMPONENT,
                      &components->member_of, err) &&
           survey_features(components, err);
}

void components_free(struct components *components)
{
    places_free(&components->places);
    free(components->below);
    map_free(&components->by_key);
    map_free(&components->member_of);
}

bool components_add_system_folder(struct tableset *tables, const char *key, struct error *err)
{
    struct rows rows;
    return rows_need(&rows, tables, TABLE_DIRECTORY, err) &&
           (schema_has_value(rows.table, "Directory", "TARGETDIR") ||
            rows_add(&rows, (struct row){{"TARGETDIR", NULL, "SourceDir"}}, err)) &&
           (schema_has_value(rows.table, "Directory", key) ||
            rows_add(&rows, (struct row){{key, "TARGETDIR", "."}}, err));
}

bool components_need_home(const struct components *components, const char *place, struct error *err)
{
    return components->home != NO_INDEX ||
           FAIL(err,
                "%s: the Directory table has no INSTALLDIR for it; set InstallDir in the "
                "layout's [Package] section to the key of a directory",
                place);
}

bool components_descend(struct components *components, const char *path, size_t *place,
                        struct error *err)
{
    if (!*path)
        return true;
    const char *above_a_file = arena_printf(&components->places.arena, err, "%s/", path);
    return above_a_file && places_descend(&components->places, above_a_file, place, err);
}

const char *components_key(struct components *components, const char *prefix, const char *purpose,
                           const char *name, struct error *err)
{
    struct derivation derivation;
    derivation_begin(&derivation);
    derivation_add(&derivation, purpose);
    derivation_add(&derivation, name);
    char key[DERIVE_KEY_SIZE];
    derivation_key(&derivation, prefix, text_base_name(name), key);
    return arena_text(&components->places.arena, key, err);
}

bool components_join(struct components *components, const char *key, const char *feature,
                     struct error *err)
{
    if (map_get(&components->member_of, map_key(key)) != NO_INDEX)
        return true;
    if (!feature && !components->feature &&
        !features_choose(components->tables, components->wish,
                         place_printf("Component %s", key).text, &components->feature, err))
        return false;
    const struct row row = {{feature ? feature : components->feature, key}};
    return map_put(&components->member_of, map_key(key), rows_count(&components->members), err) &&
           rows_add(&components->members, row, err);
}

/* A directory can be a key path only with this row (ICE18), which an author may have written. */
static bool add_folder(struct tableset *tables, const char *directory, struct new_component made,
                       struct error *err)
{
    struct rows rows;
    if (!rows_need(&rows, tables, TABLE_CREATE_FOLDER, err))
        return false;
    for (size_t row = 0; made.is_authored && row < rows_count(&rows); row++)
        if (schema_cell_is(rows.table, row, "Directory_", directory) &&
            schema_cell_is(rows.table, row, "Component_", made.key))
            return true;
    return rows_add(&rows, (struct row){{directory, made.key}}, err);
}

/*
 * Wine removes the directories of CreateFolder after all others, so those that hold one would stay
 * without rows of their own. Above the install directory none is made, since a user may move that.
 */
static bool add_parent_folders(struct components *components, struct new_component made,
                               struct error *err)
{
    const struct place *all = components->places.list.at;
    size_t top = made.place;
    while (top != NO_INDEX && top != components->home)
        top = all[top].parent;
    if (top == NO_INDEX || top == made.place)
        return true;
    bool ok = true;
    for (size_t at = all[made.place].parent; ok && at != top; at = all[at].parent)
        ok = add_folder(components->tables, all[at].key, made, err);
    return ok;
}

bool components_add(struct components *components, struct new_component made, struct error *err)
{
    if (map_get(&components->by_key, map_key(made.key)) != NO_INDEX)
        return FAIL(err, "Component %s: a new component needs this key; rename that row", made.key);

    const struct place *place = &components->places.list.at[made.place];
    bool is_64bit = generate_is_64bit(places_folder_above(&components->places, made.place),
                                      components->platform);

    /* No file is called ":", so this GUID is never that of a file's component. */
    const char *const parts[] = {components->seed, is_64bit ? "64" : "32", place->install_path, ":",
                                 made.key};
    char guid[DERIVE_GUID_SIZE];
    derive_guid(parts, COUNT_OF(parts), guid);

    size_t at = rows_count(&components->rows);
    int attributes =
        (is_64bit ? COMPONENT_IS_64BIT : 0) | (made.registry ? COMPONENT_HAS_REGISTRY_KEY_PATH : 0);
    return rows_add(&components->rows,
                    (struct row){{made.key, guid, place->key, NULL, NULL, made.registry}}, err) &&
           rows_set_int(&components->rows, at, COMPONENT_COL_ATTRIBUTES, attributes, err) &&
           map_put(&components->by_key, map_key(made.key), at, err) &&
           components_join(components, made.key, made.feature, err) &&
           (made.registry || (add_folder(components->tables, place->key, made, err) &&
                              add_parent_folders(components, made, err)));
}

const struct model_file *components_file(const struct components *components, const char *path)
{
    size_t index = map_get(components->tree->file_by_path, map_key_caseless(path));
    return index == NO_INDEX ? NULL : &components->tree->model->files.at[index];
}

bool components_is_key_path(const struct components *components, const struct model_file *file)
{
    size_t row = map_get(&components->by_key, map_key(file->component));
    return row != NO_INDEX && schema_cell_is(components->rows.table, row, "KeyPath", file->key);
}
