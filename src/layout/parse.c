/* From the entries of an INI file to a layout. */
#include "base/map.h"
#include "base/text.h"
#include "layout/ini.h"
#include "layout/keys.h"
#include "layout/value.h"

#include <string.h>

enum { MOST_SECTIONS = 32767 }; /* each needs a Media row, and DiskId has two bytes */

struct parser {
    struct layout *layout;
    const char *file_name;
    const char *place; /* of the current line */
    enum { IN_NOTHING, IN_PACKAGE, IN_MEDIA, IN_SOURCES } where;
    const char *package_place;
    const char *package_places[PACKAGE_KEY_COUNT], *media_places[MEDIA_KEY_COUNT];
    struct map source_by_key, section_by_cabinet;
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
    if (!keys_check_section(section, parser->media_places, err))
        return false;
    memset(parser->media_places, 0, sizeof parser->media_places);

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
    parser->where = IN_MEDIA;
    return name && VEC_PUSH(&layout->sections, section_at(name, parser->place), err);
}

static bool begin_section(struct parser *parser, char *name, struct error *err)
{
    static const char *const names[] = {"Package", "Media", "Sources", NULL};
    char *title = name + strcspn(name, " \t");
    if (*title)
        *title++ = '\0';
    if (text_same_caseless(name, "Media"))
        return begin_media(parser, ini_trim(title), err);

    bool is_package = text_same_caseless(name, "Package");
    if (!is_package && !text_same_caseless(name, "Sources")) {
        const char *nearest = value_nearest(name, names);
        return nearest ? FAIL(err, "there is no section [%s]; did you mean [%s]?", name, nearest)
                       : FAIL(err,
                              "there is no section [%.80s]; use [Package], [Media], [Media NAME] "
                              "or [Sources]",
                              name);
    }
    if (*title)
        return FAIL(err, "only [Media] sections have names; write [%s]", name);
    parser->where = is_package ? IN_PACKAGE : IN_SOURCES;
    if (!is_package)
        return true;
    if (parser->package_place)
        return FAIL(err, "[Package] is repeated; move its keys to the one at %s",
                    parser->package_place);
    parser->package_place = parser->place;
    place_defaults(parser->layout, parser->place);
    return true;
}

static size_t find_key(const char *const *names, const char *name)
{
    for (size_t i = 0; names[i]; i++)
        if (text_same_caseless(names[i], name))
            return i;
    return NO_INDEX;
}

static bool fail_unknown_key(const struct parser *parser, const char *name, struct error *err)
{
    bool in_media = parser->where == IN_MEDIA;
    if (find_key(package_key_names, name) != NO_INDEX)
        return FAIL(err, "%s is a key of [Package]; put it below that line", name);
    if (find_key(media_key_names, name) != NO_INDEX)
        return FAIL(err, "%s is a key of [Media]; put it below such a line", name);
    const char *nearest = value_nearest(name, in_media ? media_key_names : package_key_names);
    if (nearest)
        return FAIL(err, "there is no key %s; did you mean %s?", name, nearest);
    nearest = value_nearest(name, in_media ? package_key_names : media_key_names);
    if (nearest)
        return FAIL(err, "there is no key %s; did you mean %s, in [%s]?", name, nearest,
                    in_media ? "Package" : "Media");
    return FAIL(err, "there is no key %.80s; `cabgen init` prints the keys", name);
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

static bool set_key(struct parser *parser, const struct ini_entry *entry, struct error *err)
{
    bool in_media = parser->where == IN_MEDIA;
    const char *const *names = in_media ? media_key_names : package_key_names;
    const char **places = in_media ? parser->media_places : parser->package_places;
    size_t key = parser->where == IN_NOTHING ? NO_INDEX : find_key(names, entry->name);
    if (key == NO_INDEX)
        return fail_unknown_key(parser, entry->name, err);
    if (places[key])
        return FAIL(err, "%s is repeated; join this line with the one at %s, or remove one",
                    names[key], places[key]);
    places[key] = parser->place;

    bool is_free_text =
        entry->was_quoted || (in_media && (key == KEY_DISK_PROMPT || key == KEY_VOLUME_LABEL));
    if (!is_free_text && (strstr(entry->value, " #") || strstr(entry->value, "\t#")))
        return FAIL(err, "# starts no comment after a value; use ; or put the value in quotes");

    /* A path on this system keeps its bytes; all else is compared with composed names. */
    struct layout *layout = parser->layout;
    bool is_path = !in_media && key <= KEY_MSI;
    char *text = (is_path ? arena_text : text_compose)(&layout->arena, entry->value, err);
    struct setting setting = {names[key], text, parser->place};
    return text && (in_media ? keys_set_media(layout, last_section(parser), (enum media_key)key,
                                              setting, err)
                             : keys_set_package(layout, (enum package_key)key, setting, err));
}

static bool take_entry(struct parser *parser, const struct ini_entry *entry, struct error *err)
{
    if (entry->kind == INI_SECTION)
        return begin_section(parser, entry->name, err);
    return parser->where == IN_SOURCES ? add_source(parser, entry, err)
                                       : set_key(parser, entry, err);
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

/* Every alias of a split file would cross the cut, and only 15 files may. */
static bool check_deduplicate(const struct parser *parser, struct error *err)
{
    const struct layout *layout = parser->layout;
    for (size_t i = 0; layout->deduplicate && i < layout->sections.count; i++) {
        const struct layout_section *section = &layout->sections.at[i];
        if (section->cabinet.text && (section->max_cabinet_size || section->max_disk_size))
            return FAIL(
                err, "%s: Deduplicate cannot go with the %s of the section at %s; remove one",
                parser->package_places[KEY_DEDUPLICATE],
                section->max_cabinet_size ? "MaxCabinetSize" : "MaxDiskSize", section->place);
    }
    return true;
}

bool layout_parse(struct layout *layout, const char *path, const uint8_t *bytes, size_t size,
                  struct error *err)
{
    *layout = (struct layout){.output = "out"};
    if (path && !(layout->path = arena_text(&layout->arena, path, err)))
        return false;
    struct parser parser = {.layout = layout,
                            .file_name = path ? layout->path : "the default layout"};
    layout->default_section = section_at("", parser.file_name);
    place_defaults(layout, parser.file_name);

    struct ini ini = {0};
    bool ok = (ini_open(&ini, bytes, size, err) || fail_at(&parser, 0, err)) &&
              read_entries(&parser, &ini, err) && check_deduplicate(&parser, err);
    ini_close(&ini);
    map_free(&parser.source_by_key);
    map_free(&parser.section_by_cabinet);
    return ok;
}
