#include "tables/generate.h"

#include "base/findings.h"
#include "base/text.h"
#include "tables/derive.h"
#include "tables/places.h"

#include <stdio.h>
#include <string.h>

enum {
    MOST_COMPONENTS = 65536,
    LONGEST_NAME = 255 - DERIVE_SHORT_NAME_SIZE, /* the column also holds "short|" */
};

#define DEFAULT_INSTALL_DIR "ProgramFilesFolder/App"
#define DEFAULT_FEATURE "Main"

struct new_file {
    const char *path;
    size_t place;
    size_t next; /* the next file of the same place, or NO_INDEX */
    const char *key, *component;
};

struct generator {
    const struct generate_settings *settings;
    const struct model *model;
    struct places places;
    size_t root;
    const char *feature;
    struct new_file *files;
    size_t count;
    struct rows file_rows, components, feature_components;
    struct map keys, component_keys; /* the first is of files, without case */
    bool has_64bit_component;
};

static bool check_lengths(const char *const *paths, size_t count, struct observer *observer,
                          struct error *err)
{
    for (size_t i = 0; i < count; i++) {
        size_t length = 0;
        for (const char *at = paths[i]; *at && length <= LONGEST_NAME;) {
            uint32_t character = text_next(&at);
            length = character == '/' ? 0 : length + (character > UINT16_MAX ? 2 : 1);
        }
        if (length > LONGEST_NAME)
            finding_tell(observer, FIND_NAME_TOO_LONG, paths[i],
                         "a name in the tables can have at most %d characters", LONGEST_NAME);
    }
    return observer_no_errors(observer, err);
}

/* The value that all rows which `skip_column` does not rule out share; "" if they differ. */
static const char *only_value(const struct rows *rows, size_t column, size_t skip_column)
{
    const char *only = NULL;
    for (size_t row = 0; row < rows_count(rows); row++) {
        const char *value = rows_text(rows, row, column);
        if (!value || (skip_column != NO_INDEX && rows_text(rows, row, skip_column)))
            continue;
        if (only && strcmp(only, value) != 0)
            return "";
        only = value;
    }
    return only;
}

static bool choose_feature(struct generator *gen, struct tableset *tables, struct error *err)
{
    const struct generate_settings *settings = gen->settings;
    struct rows features;
    if (!rows_find(&features, tables, TABLE_FEATURE, err))
        return false;
    const char *feature = settings->feature;
    if (!feature)
        feature = rows_count(&features) ? only_value(&features, FEATURE_COL_KEY, FEATURE_COL_PARENT)
                                        : only_value(&gen->feature_components,
                                                     FEATURE_COMPONENTS_COL_FEATURE, NO_INDEX);
    if (feature && !*feature)
        return FAIL(err, "the package has several top-level features; name the one for new files "
                         "with Feature in the layout's [Package] section");
    gen->feature = feature ? feature : DEFAULT_FEATURE;

    if (schema_has_value(features.table, "Feature", gen->feature))
        return true;
    if (rows_count(&features))
        return FAIL(err, "%s: the Feature table has no row \"%s\"; name one that it has",
                    settings->feature_place, gen->feature);
    return (!features.table && !settings->is_whole_package) ||
           (rows_need(&features, tables, TABLE_FEATURE, err) &&
            rows_add(&features, (struct row){{gen->feature, [5] = "1", [7] = "0"}}, err));
}

static bool find_root(struct generator *gen, const char *path, struct error *err)
{
    const struct generate_settings *settings = gen->settings;
    const char *install_dir = settings->install_dir;
    if (!install_dir && model_install_directory(gen->model, NULL) != NO_INDEX)
        install_dir = "INSTALLDIR";
    if (!install_dir && gen->model->files.count)
        return FAIL(err,
                    "%s: the Directory table has no INSTALLDIR to add it under; set InstallDir in "
                    "the layout's [Package] section to the key of a directory",
                    path);
    return places_follow(&gen->places, install_dir ? install_dir : DEFAULT_INSTALL_DIR,
                         settings->install_dir_place, &gen->root, err);
}

/* In an extracted tree a new file belongs to the deepest directory above it that has a row. */
static bool find_in_source_tree(struct generator *gen, const char **path, size_t *place,
                                struct error *err)
{
    char *directory = arena_text(&gen->places.arena, *path, err);
    if (!directory)
        return false;
    for (char *slash; *place == NO_INDEX && (slash = strrchr(directory, '/'));) {
        *slash = '\0';
        *place = map_get(&gen->places.by_source_path, map_key_caseless(directory));
    }
    if (*place != NO_INDEX)
        *path += strlen(directory) + 1;
    return true;
}

static bool find_place(struct generator *gen, struct new_file *file, struct error *err)
{
    const char *below = file->path;
    file->place = NO_INDEX;
    if (gen->settings->is_source_tree && !find_in_source_tree(gen, &below, &file->place, err))
        return false;
    if (file->place == NO_INDEX && gen->root == NO_INDEX && !find_root(gen, file->path, err))
        return false;
    if (file->place == NO_INDEX)
        file->place = gen->root;
    if (places_descend(&gen->places, below, &file->place, err) &&
        places_claim(&gen->places, file->place, text_base_name(file->path), false, err))
        return true;
    if (err->kind == ERROR_FAILED)
        error_locate(err, "%s", file->path);
    return false;
}

static bool make_key(struct generator *gen, struct new_file *file, struct error *err)
{
    char key[DERIVE_KEY_SIZE];
    derive_file_key(file->path, key);
    if (map_get(&gen->keys, map_key_caseless(key)) != NO_INDEX)
        return FAIL(err,
                    "%s: its key %s is another row's; if that row is this file, say so in the "
                    "layout's [Sources] section",
                    file->path, key);
    file->key = arena_text(&gen->places.arena, key, err);
    return file->key && map_put(&gen->keys, map_key_caseless(key), 0, err);
}

/* Chains the files that share a component, from the first of them. */
static bool link_by_place(struct generator *gen, struct error *err)
{
    size_t *first_plus_one = mem_new(gen->places.list.count, sizeof *first_plus_one, err);
    if (!first_plus_one)
        return false;
    for (size_t i = gen->count; i-- > 0;) {
        gen->files[i].next = first_plus_one[gen->files[i].place] - 1;
        if (gen->settings->component_per_directory)
            first_plus_one[gen->files[i].place] = i + 1;
    }
    free(first_plus_one);
    return true;
}

/* A directory's component keeps its key when its first file goes, and that file may come back. */
static const char *component_key(struct generator *gen, const char *file_key, struct error *err)
{
    struct arena *arena = &gen->places.arena;
    const char *key = arena_printf(arena, err, DERIVE_COMPONENT_PREFIX "%s", file_key);
    for (unsigned n = 2; key && map_get(&gen->component_keys, map_key(key)) != NO_INDEX; n++)
        key = arena_printf(arena, err, DERIVE_COMPONENT_PREFIX "%u_%s", n, file_key);
    return key;
}

/* The first file is the key path, and gives the component its key. */
static bool add_component(struct generator *gen, size_t first, struct error *err)
{
    const struct place *place = &gen->places.list.at[gen->files[first].place];
    const char *key_path = gen->files[first].key;
    const char *key = component_key(gen, key_path, err);
    gen->has_64bit_component |= place->is_64bit;
    if (!key)
        return false;
    struct derivation derivation;
    derivation_begin(&derivation);
    derivation_add(&derivation, gen->settings->seed);
    derivation_add(&derivation, place->is_64bit ? "64" : "32");
    derivation_add(&derivation, place->install_path);
    for (size_t i = first; i != NO_INDEX; i = gen->files[i].next) {
        derivation_add(&derivation, text_base_name(gen->files[i].path));
        gen->files[i].component = key;
    }
    char guid[DERIVE_GUID_SIZE];
    derivation_guid(&derivation, guid);
    const char *attributes = place->is_64bit ? "256" : "0";
    return rows_add(&gen->components,
                    (struct row){{key, guid, place->key, attributes, NULL, key_path}}, err) &&
           rows_add(&gen->feature_components, (struct row){{gen->feature, key}}, err);
}

static bool add_files(struct generator *gen, struct error *err)
{
    struct buf name = {0};
    char vital[8];
    snprintf(vital, sizeof vital, "%d", FILE_VITAL);
    bool ok = true;
    for (size_t i = 0; ok && i < gen->count; i++) {
        const struct new_file *file = &gen->files[i];
        ok = (file->component || add_component(gen, i, err)) &&
             places_name(&gen->places, file->place, text_base_name(file->path), &name, err) &&
             rows_add(&gen->file_rows,
                      (struct row){{file->key, file->component,
                                    buf_text(&name), [FILE_COL_ATTRIBUTES] = vital}},
                      err);
    }
    buf_free(&name);
    return ok && (rows_count(&gen->components) <= MOST_COMPONENTS ||
                  FAIL(err, "%zu components are more than the 65,536 that a package can hold; %s",
                       rows_count(&gen->components),
                       gen->settings->component_per_directory
                           ? "divide the files between packages"
                           : "set Components = directory in the layout's [Package] section"));
}

bool generate_rows(struct tableset *tables, const struct model *model, const char *const *paths,
                   size_t count, const struct generate_settings *settings,
                   struct observer *observer, struct error *err)
{
    struct generator gen = {.settings = settings, .model = model, .root = NO_INDEX, .count = count};
    bool ok = check_lengths(paths, count, observer, err) &&
              places_open(&gen.places, tables, model,
                          model_install_directory(model, settings->install_dir), err) &&
              (gen.files = mem_new(count, sizeof *gen.files, err)) &&
              rows_need(&gen.file_rows, tables, TABLE_FILE, err) &&
              rows_need(&gen.components, tables, TABLE_COMPONENT, err) &&
              rows_need(&gen.feature_components, tables, TABLE_FEATURE_COMPONENTS, err) &&
              rows_index(&gen.components, COMPONENT_COL_KEY, &gen.component_keys, err) &&
              choose_feature(&gen, tables, err);
    for (size_t i = 0; ok && i < model->files.count; i++)
        ok = map_put(&gen.keys, map_key_caseless(model->files.at[i].key), 0, err);
    for (size_t i = 0; ok && i < count; i++) {
        gen.files[i].path = paths[i];
        ok = find_place(&gen, &gen.files[i], err) && make_key(&gen, &gen.files[i], err);
    }
    ok = ok && places_write(&gen.places, err) && link_by_place(&gen, err) && add_files(&gen, err);
    if (ok && gen.has_64bit_component && settings->platform && !strstr(settings->platform, "64"))
        finding_tell(observer, FIND_PLATFORM_MISMATCH, settings->install_dir_place,
                     "new components are 64-bit, and the package's Template is \"%s\" (ICE80)",
                     settings->platform);
    map_free(&gen.keys);
    map_free(&gen.component_keys);
    free(gen.files);
    places_free(&gen.places);
    return ok;
}
