#include "tables/generate.h"

#include "base/findings.h"
#include "base/text.h"
#include "tables/actions.h"
#include "tables/derive.h"
#include "tables/homes.h"

#include <stdio.h>
#include <string.h>

enum { LONGEST_NAME = 255 - DERIVE_SHORT_NAME_SIZE }; /* the column also holds "short|" */

struct new_file {
    const char *path;
    size_t place;
    size_t next; /* the next file of the same place, or NO_INDEX */
    const char *key, *component;
};

struct generator {
    const struct generate_settings *settings;
    struct homes homes;
    struct new_file *files;
    size_t count;
    struct rows file_rows, components, feature_components;
    struct map keys, component_keys; /* the first is of files, without case */
    bool has_64bit_component, has_font;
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

static bool make_key(struct generator *gen, struct new_file *file, struct error *err)
{
    char key[DERIVE_KEY_SIZE];
    derive_file_key(file->path, key);
    if (map_get(&gen->keys, map_key_caseless(key)) != NO_INDEX)
        return FAIL(err,
                    "%s: its key %s is another row's; if that row is this file, say so in the "
                    "layout's [Sources] section",
                    file->path, key);
    file->key = arena_text(&gen->homes.places.arena, key, err);
    return file->key && map_put(&gen->keys, map_key_caseless(key), 0, err);
}

/* Chains the files that share a component, from the first of them. */
static bool link_by_place(struct generator *gen, struct error *err)
{
    size_t *first_plus_one = mem_new(gen->homes.places.list.count, sizeof *first_plus_one, err);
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
    struct arena *arena = &gen->homes.places.arena;
    const char *key = arena_printf(arena, err, DERIVE_COMPONENT_PREFIX "%s", file_key);
    for (unsigned n = 2; key && map_get(&gen->component_keys, map_key(key)) != NO_INDEX; n++)
        key = arena_printf(arena, err, DERIVE_COMPONENT_PREFIX "%u_%s", n, file_key);
    return key;
}

bool generate_is_64bit(const struct system_folder *folder, const char *platform)
{
    return folder->bits ? folder->bits == 64 : platform && strstr(platform, "64");
}

/* The first file is the key path, and gives the component its key. */
static bool add_component(struct generator *gen, size_t first, struct error *err)
{
    const struct place *place = &gen->homes.places.list.at[gen->files[first].place];
    const char *key_path = gen->files[first].key;
    const char *key = component_key(gen, key_path, err);
    struct home home;
    if (!key ||
        !homes_settle(&gen->homes, gen->files[first].place, gen->files[first].path, &home, err))
        return false;
    if (gen->settings->is_new_product)
        home.is_64bit |=
            generate_is_64bit(places_folder_above(&gen->homes.places, gen->files[first].place),
                              gen->settings->platform);
    gen->has_64bit_component |= home.is_64bit;
    struct derivation derivation;
    derivation_begin(&derivation);
    derivation_add(&derivation, gen->settings->seed);
    derivation_add(&derivation, home.is_64bit ? "64" : "32");
    derivation_add(&derivation, place->install_path);
    for (size_t i = first; i != NO_INDEX; i = gen->files[i].next) {
        derivation_add(&derivation, text_base_name(gen->files[i].path));
        gen->files[i].component = key;
    }
    char guid[DERIVE_GUID_SIZE];
    derivation_guid(&derivation, guid);
    const char *attributes = home.is_64bit ? "256" : "0";
    return rows_add(&gen->components,
                    (struct row){{key, guid, place->key, attributes, NULL, key_path}}, err) &&
           rows_add(&gen->feature_components, (struct row){{home.feature, key}}, err);
}

static bool is_font_to_register(const struct generator *gen, const struct new_file *file)
{
    return strcmp(gen->homes.places.list.at[file->place].install_path, "FontsFolder") == 0 &&
           schema_is_outline_font(file->path);
}

static bool add_fonts(struct generator *gen, struct tableset *tables, struct error *err)
{
    struct rows fonts;
    for (size_t i = 0; i < gen->count; i++) {
        if (!is_font_to_register(gen, &gen->files[i]))
            continue;
        if ((!gen->has_font && !rows_need(&fonts, tables, TABLE_FONT, err)) ||
            !rows_add(&fonts, (struct row){{gen->files[i].key}}, err))
            return false;
        gen->has_font = true;
    }
    return true;
}

/* An author who has the action that installs a table's rows has chosen the others too. */
static bool add_actions(struct tableset *tables, const char *table, const char *action,
                        struct observer *observer, struct error *err)
{
    size_t added = 0;
    if (schema_has_value(tableset_find(tables, "InstallExecuteSequence"), "Action", action))
        return true;
    if (!actions_add_for(tables, table, &added, err))
        return false;
    if (added)
        finding_tell(observer, FIND_ACTIONS_ADDED, "InstallExecuteSequence",
                     "it had no %s, so the standard actions of the %s table were added", action,
                     table);
    return true;
}

/* Tables without a sequence are part of a package, whose other part has the actions. */
static bool complete_sequences(const struct generator *gen, struct tableset *tables,
                               struct observer *observer, struct error *err)
{
    if (gen->settings->is_new_product)
        return true;
    if (gen->settings->is_whole_package || tableset_find(tables, "InstallExecuteSequence"))
        return add_actions(tables, "File", "InstallFiles", observer, err) &&
               (!gen->has_font || add_actions(tables, "Font", "RegisterFonts", observer, err));
    if (gen->has_font)
        finding_tell(observer, FIND_FONT_ACTIONS_NEEDED, NULL,
                     "the fonts go to FontsFolder, so there is a Font table");
    return true;
}

bool generate_file_actions(struct tableset *tables, bool is_whole_package, bool may_add,
                           struct observer *observer, struct error *err)
{
    const struct table *sequence = tableset_find(tables, "InstallExecuteSequence");
    if (!is_whole_package && !schema_has_value(sequence, "Action", "InstallFinalize"))
        return true;
    if (may_add)
        return add_actions(tables, "File", "InstallFiles", observer, err);

    /* The cabinets are still right, so this does not stop the run as an error would. */
    struct finding missing = finding_of(FIND_ACTION_MISSING);
    missing.severity = FINDING_WARNING;
    if (!schema_has_value(sequence, "Action", "InstallFiles"))
        finding_tell_as(observer, missing, "InstallExecuteSequence",
                        "it has no InstallFiles, so none of the files is installed");
    return true;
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
             places_name(&gen->homes.places, file->place, text_base_name(file->path), &name, err) &&
             rows_add(&gen->file_rows,
                      (struct row){{file->key, file->component,
                                    buf_text(&name), [FILE_COL_ATTRIBUTES] = vital}},
                      err);
    }
    buf_free(&name);
    return ok && (rows_count(&gen->components) <= GENERATE_MOST_COMPONENTS ||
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
    struct generator gen = {settings, {.settings = settings, .model = model}, .count = count};
    bool ok = check_lengths(paths, count, observer, err) && homes_open(&gen.homes, tables, err) &&
              (gen.files = mem_new(count, sizeof *gen.files, err)) &&
              rows_need(&gen.file_rows, tables, TABLE_FILE, err) &&
              rows_need(&gen.components, tables, TABLE_COMPONENT, err) &&
              rows_need(&gen.feature_components, tables, TABLE_FEATURE_COMPONENTS, err) &&
              rows_index(&gen.components, COMPONENT_COL_KEY, &gen.component_keys, err);
    for (size_t i = 0; ok && i < model->files.count; i++)
        ok = map_put(&gen.keys, map_key_caseless(model->files.at[i].key), 0, err);
    for (size_t i = 0; ok && i < count; i++) {
        gen.files[i].path = paths[i];
        ok = homes_place(&gen.homes, paths[i], &gen.files[i].place, err) &&
             make_key(&gen, &gen.files[i], err);
    }
    ok = ok && places_write(&gen.homes.places, err) && link_by_place(&gen, err) &&
         add_files(&gen, err) && add_fonts(&gen, tables, err) &&
         complete_sequences(&gen, tables, observer, err);
    if (ok)
        homes_tell(&gen.homes, observer);
    if (ok && gen.has_64bit_component && settings->platform && !strstr(settings->platform, "64"))
        finding_tell(observer, FIND_PLATFORM_MISMATCH, settings->install_dir_place,
                     "new components are 64-bit, and the package's Template is \"%s\" (ICE80)",
                     settings->platform);
    map_free(&gen.keys);
    map_free(&gen.component_keys);
    free(gen.files);
    homes_free(&gen.homes);
    return ok;
}
