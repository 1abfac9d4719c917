/*
 * A shortcut is best part of its file's component, where it has to be an advertised one, and only
 * a key path can have those. Any other needs a component whose key path is in the user's registry.
 */
#include "product/components.h"
#include "product/properties.h"

#include "base/text.h"

#include <string.h>

enum { WIDE_TARGET = 255 };

struct writer {
    struct components *components;
    struct rows rows;
    bool may_advertise;
    struct map removed; /* the folders that have their RemoveFile row */
    struct buf name, target;
};

const char *shortcuts_folder(const struct layout_shortcut *shortcut)
{
    return shortcut->is_on_desktop ? "DesktopFolder" : "ProgramMenuFolder";
}

/* Appends text that stays as it is in a Formatted column. */
static void add_literal(struct buf *out, const char *text)
{
    for (; *text; text++)
        if (strchr("[]{}", *text))
            buf_printf(out, "[\\%c]", *text);
        else
            buf_add(out, text, 1);
}

/* Folders in a user's profile are not removed unless a row asks for it (ICE64). */
static bool remove_folders(struct writer *writer, size_t place, const char *component,
                           struct error *err)
{
    const struct place *all = writer->components->places.list.at;
    for (; place != NO_INDEX && !places_system_folder(all[place].key); place = all[place].parent) {
        struct hash folder = map_key(all[place].key);
        if (map_get(&writer->removed, folder) != NO_INDEX)
            continue;
        const char *key =
            components_key(writer->components, "r_", "remove", all[place].install_path, err);
        struct rows rows;
        if (!key || !map_put(&writer->removed, folder, 0, err) ||
            !rows_need(&rows, writer->components->tables, TABLE_REMOVE_FILE, err) ||
            !rows_add(&rows, (struct row){{key, component, NULL, all[place].key, "2"}}, err))
            return false;
    }
    return true;
}

static bool add_own_component(struct writer *writer, struct new_component component,
                              const struct model_file *file, struct error *err)
{
    struct components *components = writer->components;
    buf_printf(&writer->target, "[%s]", components->places.list.at[file->directory].key);
    add_literal(&writer->target, file->name);
    size_t column = writer->rows.column[SHORTCUT_COL_TARGET];
    unsigned width = writer->rows.table->columns[column].width;
    if (width && writer->target.size > width)
        table_set_width(writer->rows.table, column,
                        writer->target.size > WIDE_TARGET ? 0 : WIDE_TARGET);

    struct rows registry;
    struct row value = {{component.key, "1", "Software\\[Manufacturer]\\[ProductName]\\Shortcuts",
                         component.key, "#1", component.key}};
    component.registry = component.key;
    return rows_need(&registry, components->tables, TABLE_REGISTRY, err) &&
           rows_add(&registry, value, err) && components_add(components, component, err);
}

static bool find_place(struct components *components, const struct layout_shortcut *shortcut,
                       size_t *place, struct error *err)
{
    *place = map_get(&components->places.by_key, map_key(shortcuts_folder(shortcut)));
    if (places_descend(&components->places, shortcut->name, place, err) &&
        places_claim(&components->places, *place, text_base_name(shortcut->name), false, err))
        return true;
    if (err->kind == ERROR_FAILED)
        error_locate(err, "%s", shortcut->place);
    return false;
}

static bool add_shortcut(struct writer *writer, const struct layout_shortcut *shortcut,
                         struct error *err)
{
    struct components *components = writer->components;
    const struct model_file *file = components_file(components, shortcut->target);
    size_t member = file ? map_get(&components->member_of, map_key(file->component)) : NO_INDEX;
    if (member == NO_INDEX || file->directory == NO_INDEX)
        return FAIL(err,
                    "%s: the shortcut leads to %s, which is not among the files that are "
                    "installed; write the file's path in the product%s",
                    shortcut->place, shortcut->target,
                    components->layout->map.count ? ", as [Map] makes it" : "");
    struct new_component own = {
        .key = components_key(components, "s_", shortcuts_folder(shortcut), shortcut->name, err),
        .feature = rows_text(&components->members, member, FEATURE_COMPONENTS_COL_FEATURE),
    };
    if (!own.key || !find_place(components, shortcut, &own.place, err))
        return false;

    /* The property makes plain links of them, which show the program's own icon. */
    bool is_advertised = writer->may_advertise && components_is_key_path(components, file);
    buf_cut(&writer->target, 0);
    if (!(is_advertised ? properties_add(components->tables, "DISABLEADVTSHORTCUTS", "1", err)
                        : add_own_component(writer, own, file, err)) ||
        !buf_ok(&writer->target, err) ||
        !places_name(&components->places, own.place, text_base_name(shortcut->name), &writer->name,
                     err))
        return false;
    const struct place *places = components->places.list.at;
    const char *component = is_advertised ? file->component : own.key;
    struct row row = {{own.key, places[own.place].key, buf_text(&writer->name), component,
                       is_advertised ? own.feature : buf_text(&writer->target),
                       [SHORTCUT_COL_WORKING_DIRECTORY] = places[file->directory].key}};
    return rows_add(&writer->rows, row, err) && remove_folders(writer, own.place, component, err);
}

bool shortcuts_add(struct components *components, struct error *err)
{
    const struct layout *layout = components->layout;
    struct writer writer = {.components = components};
    if (!layout->shortcuts.count)
        return true;
    bool ok = rows_need(&writer.rows, components->tables, TABLE_SHORTCUT, err);

    /* The property would change what the author's own shortcuts do. */
    writer.may_advertise =
        !rows_count(&writer.rows) || schema_property(components->tables, "DISABLEADVTSHORTCUTS");
    for (size_t i = 0; ok && i < layout->shortcuts.count; i++)
        ok = add_shortcut(&writer, &layout->shortcuts.at[i], err);
    map_free(&writer.removed);
    buf_free(&writer.name);
    buf_free(&writer.target);
    return ok;
}
