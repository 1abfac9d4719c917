/* From the entries of an INI file to a layout. */
#include "base/map.h"
#include "base/text.h"
#include "layout/ini.h"
#include "layout/keys.h"
#include "layout/value.h"

#include <string.h>

enum { MOST_SECTIONS = 32767 }; /* each needs a Media row, and DiskId has two bytes */

enum section { IN_PACKAGE, IN_PRODUCT, IN_MEDIA, IN_SOURCES, IN_SHORTCUTS, IN_MAP, IN_NOTHING };

/* The first sections have keys of their own; in the others the user chooses them. */
enum { KEYED_SECTIONS = IN_MEDIA + 1, MOST_KEYS = PACKAGE_KEY_COUNT };

static const char *const section_names[] = {"Package",   "Product", "Media", "Sources",
                                            "Shortcuts", "Map",     NULL};
static const char *const *const key_names[KEYED_SECTIONS] = {package_key_names, product_key_names,
                                                             media_key_names};

struct parser {
    struct layout *layout;
    const char *file_name;
    const char *place; /* of the current line */
    enum section where;
    const char *section_places[KEYED_SECTIONS], *key_places[KEYED_SECTIONS][MOST_KEYS];
    struct map source_by_key, section_by_cabinet, shortcut_by_name;
};

static struct layout_section section_at(const char *name, const char *place)
{
    return (struct layout_section){
        .name = name,
        .place = place,
        .cabinet = {"data{n}.cab", place},
        .split = true,
        .disk_prompt = {NULL, place},
        .volume_label = {NULL, place},
    };
}

static void place_defaults(struct layout *layout, const char *place)
{
    layout->codepage_place = layout->disk_directory.place = layout->install_dir.place = place;
    layout->feature.place = layout->component_seed.place = place;
}

static struct layout_section *last_section(const struct parser *parser)
{
    return &parser->layout->sections.at[parser->layout->sections.count - 1];
}

static bool end_section(struct parser *parser, struct error *err)
{
    if (parser->where != IN_MEDIA)
        return true;
    const struct layout_section *section = last_section(parser), *all = parser->layout->sections.at;
    if (!keys_check_section(section, parser->key_places[IN_MEDIA], err))
        return false;
    memset(parser->key_places[IN_MEDIA], 0, sizeof *parser->key_places);

    const char *name = section->cabinet.text;
    if (!name || strchr(name, '{'))
        return true;
    size_t earlier = map_get(&parser->section_by_cabinet, map_key_caseless(name));
    if (earlier != NO_INDEX)
        return FAIL(err, "%s: the cabinet %s is also named at %s; rename one, or put {n} in both",
                    section->cabinet.place, name, all[earlier].cabinet.place);
    return map_put(&parser->section_by_cabinet, map_key_caseless(name), (size_t)(section - all),
                   err);
}

static bool begin_media(struct parser *parser, const char *title, struct error *err)
{
    struct layout *layout = parser->layout;
    if (layout->sections.count == MOST_SECTIONS)
        return FAIL(err, "there are more than %d [Media] sections; join some", MOST_SECTIONS);
    const char *name = arena_text(&layout->arena, title, err);
    return name && VEC_PUSH(&layout->sections, section_at(name, parser->place), err);
}

static bool begin_section(struct parser *parser, char *name, struct error *err)
{
    char *title = name + strcspn(name, " \t");
    if (*title)
        *title++ = '\0';
    size_t section = keys_find(section_names, name);
    if (section == NO_INDEX) {
        const char *nearest = value_nearest(name, section_names);
        return nearest ? FAIL(err, "there is no section [%s]; did you mean [%s]?", name, nearest)
                       : FAIL(err,
                              "there is no section [%.80s]; use [Package], [Product], [Shortcuts], "
                              "[Map], [Media], [Media NAME] or [Sources]",
                              name);
    }
    parser->where = (enum section)section;
    if (section == IN_MEDIA)
        return begin_media(parser, ini_trim(title), err);
    if (*title)
        return FAIL(err, "only [Media] sections have names; write [%s]", name);
    if (section >= KEYED_SECTIONS)
        return true;
    if (parser->section_places[section])
        return FAIL(err, "[%s] is repeated; move its keys to the one at %s", section_names[section],
                    parser->section_places[section]);
    parser->section_places[section] = parser->place;
    if (section == IN_PACKAGE)
        place_defaults(parser->layout, parser->place);
    else
        parser->layout->product.place = parser->place;
    return true;
}

static bool fail_unknown_key(const struct parser *parser, const char *name, struct error *err)
{
    for (size_t i = 0; i < KEYED_SECTIONS; i++)
        if (keys_find(key_names[i], name) != NO_INDEX)
            return FAIL(err, "%s is a key of [%s]; put it below %s line", name, section_names[i],
                        i == IN_MEDIA ? "such a" : "that");
    const char *nearest =
        value_nearest(name, key_names[parser->where == IN_NOTHING ? IN_PACKAGE : parser->where]);
    if (nearest)
        return FAIL(err, "there is no key %s; did you mean %s?", name, nearest);
    for (size_t i = 0; i < KEYED_SECTIONS; i++)
        if ((nearest = value_nearest(name, key_names[i])))
            return FAIL(err, "there is no key %s; did you mean %s, in [%s]?", name, nearest,
                        section_names[i]);
    return FAIL(err, "there is no key %.80s; `cabgen init%s` prints the keys", name,
                parser->where == IN_PRODUCT ? " --product" : "");
}

static bool add_source(struct parser *parser, const struct ini_entry *entry, struct error *err)
{
    struct layout *layout = parser->layout;
    struct hash key = map_key_caseless(entry->name);
    size_t earlier = map_get(&parser->source_by_key, key);
    if (earlier != NO_INDEX)
        return FAIL(err, "%.80s is repeated; keep this line or the one at %s", entry->name,
                    layout->sources.at[earlier].place);
    if (!value_inner_path(entry->name, entry->value, "SOURCE", err))
        return false;
    struct layout_source source = {arena_text(&layout->arena, entry->name, err),
                                   text_compose(&layout->arena, entry->value, err), parser->place};
    return source.key && source.path &&
           map_put(&parser->source_by_key, key, layout->sources.count, err) &&
           VEC_PUSH(&layout->sources, source, err);
}

static bool check_no_comment(const struct ini_entry *entry, struct error *err)
{
    return entry->was_quoted || !(strstr(entry->value, " #") || strstr(entry->value, "\t#")) ||
           FAIL(err, "# starts no comment after a value; use ; or put the value in quotes");
}

/* A path on this system keeps its bytes; all else is compared with composed names. */
static struct setting setting_of(const struct parser *parser, const char *name, const char *value,
                                 bool is_path, struct error *err)
{
    char *text = (is_path ? arena_text : text_compose)(&parser->layout->arena, value, err);
    const char *path = parser->layout->path;
    return (struct setting){name, text, parser->place, path ? path : ""};
}

static bool set_key(struct parser *parser, const struct ini_entry *entry, struct error *err)
{
    enum section where = parser->where;
    size_t key = where == IN_NOTHING ? NO_INDEX : keys_find(key_names[where], entry->name);
    if (key == NO_INDEX)
        return fail_unknown_key(parser, entry->name, err);
    const char *name = key_names[where][key], **place = &parser->key_places[where][key];
    if (*place)
        return FAIL(err, "%s is repeated; join this line with the one at %s, or remove one", name,
                    *place);
    *place = parser->place;

    bool is_free_text = where == IN_MEDIA && (key == KEY_DISK_PROMPT || key == KEY_VOLUME_LABEL);
    bool is_path = where == IN_PACKAGE ? key <= KEY_MSI : where == IN_PRODUCT && key == KEY_ICON;
    struct setting setting = setting_of(parser, name, entry->value, is_path, err);
    if (!setting.text || !(is_free_text || check_no_comment(entry, err)))
        return false;
    if (where == IN_MEDIA)
        return keys_set_media(parser->layout, last_section(parser), (enum media_key)key, setting,
                              err);
    return where == IN_PRODUCT
               ? keys_set_product(parser->layout, (enum product_key)key, setting, err)
               : keys_set_package(parser->layout, (enum package_key)key, setting, err);
}

static bool check_new_shortcut(struct parser *parser, struct error *err)
{
    size_t index = parser->layout->shortcuts.count - 1;
    const struct layout_shortcut *all = parser->layout->shortcuts.at;
    struct hash key = hash_pair(map_key(all[index].is_on_desktop ? "desktop" : "menu"),
                                map_key_caseless(all[index].name));
    size_t earlier = map_get(&parser->shortcut_by_name, key);
    return earlier == NO_INDEX
               ? map_put(&parser->shortcut_by_name, key, index, err)
               : FAIL(err, "the shortcut %.80s is repeated; keep this line or the one at %s",
                      all[index].name, all[earlier].place);
}

static bool take_entry(struct parser *parser, const struct ini_entry *entry, struct error *err)
{
    if (entry->kind == INI_SECTION)
        return begin_section(parser, entry->name, err);
    if (parser->where == IN_SOURCES)
        return add_source(parser, entry, err);
    if (parser->where != IN_SHORTCUTS && parser->where != IN_MAP)
        return set_key(parser, entry, err);

    struct layout *layout = parser->layout;
    struct setting setting =
        setting_of(parser, entry->name, entry->value, parser->where == IN_MAP, err);
    char *name = setting.text ? text_compose(&layout->arena, entry->name, err) : NULL;
    return name && check_no_comment(entry, err) && setting_has_value(setting, err) &&
           (parser->where == IN_MAP
                ? keys_add_mapping(layout, name, setting, err)
                : keys_add_shortcut(layout, name, setting, err) && check_new_shortcut(parser, err));
}

static bool fail_at(const struct parser *parser, unsigned line, struct error *err)
{
    if (line)
        error_locate(err, "%s:%u", parser->file_name, line);
    else
        error_locate(err, "%s", parser->file_name);
    return false;
}

static bool read_entries(struct parser *parser, struct ini *ini, struct error *err)
{
    for (;;) {
        struct ini_entry entry;
        if (!ini_next(ini, &entry, err))
            return fail_at(parser, ini->line, err);
        if (entry.kind != INI_KEY && !end_section(parser, err))
            return false;
        if (entry.kind == INI_END)
            return true;
        parser->place =
            arena_printf(&parser->layout->arena, err, "%s:%u", parser->file_name, ini->line);
        if (!parser->place || !take_entry(parser, &entry, err))
            return fail_at(parser, ini->line, err);
    }
}

bool layout_parse(struct layout *layout, const char *path, const uint8_t *bytes, size_t size,
                  struct error *err)
{
    *layout = (struct layout){.output = "out"};
    if (path && !(layout->path = arena_text(&layout->arena, path, err)))
        return false;
    struct parser parser = {.layout = layout,
                            .where = IN_NOTHING,
                            .file_name = path ? layout->path : "the default layout"};
    layout->default_section = section_at("", parser.file_name);
    place_defaults(layout, parser.file_name);

    struct ini ini = {0};
    bool ok = (ini_open(&ini, bytes, size, err) || fail_at(&parser, 0, err)) &&
              read_entries(&parser, &ini, err);
    if (ok)
        keys_settle(layout);
    ini_close(&ini);
    map_free(&parser.source_by_key);
    map_free(&parser.section_by_cabinet);
    map_free(&parser.shortcut_by_name);
    return ok;
}
