#include "layout/layout.h"

#include "base/map.h"
#include "base/os.h"
#include "base/os_path.h"
#include "base/text.h"
#include "layout/ini.h"
#include "layout/keys.h"
#include "layout/value.h"

#include <string.h>

enum { LARGEST_LAYOUT = 64 << 20 }; /* bytes: [Sources] lines for several 100,000 files */

bool layout_load(struct layout *layout, const char *path, struct error *err)
{
    struct buf bytes = {0};
    *layout = (struct layout){0};
    bool ok = (!path || os_read_file(path, LARGEST_LAYOUT, &bytes, err)) &&
              layout_parse(layout, path, bytes.data, bytes.size, err);
    buf_free(&bytes);
    return ok;
}

void layout_free(struct layout *layout)
{
    for (size_t i = 0; i < layout->sections.count; i++)
        patterns_free(&layout->sections.at[i].files);
    free(layout->sections.at);
    free(layout->sources.at);
    free(layout->shortcuts.at);
    free(layout->map.at);
    patterns_free(&layout->exclude);
    arena_free(&layout->arena);
    *layout = (struct layout){0};
}

/* An option replaces what the layout says, and its paths are taken as they are. */
static bool replace_key(struct layout *layout, enum package_key key, struct setting setting,
                        struct error *err)
{
    if (key == KEY_EXCLUDE)
        patterns_free(&layout->exclude);
    if (key > KEY_MSI || !*setting.text)
        return keys_set_package(layout, key, setting, err);
    if (!(setting.text = os_path_import(&layout->arena, setting.text, err)))
        return false;
    if (key == KEY_OUTPUT) {
        layout->output = setting.text;
    } else {
        layout->tables = key == KEY_TABLES ? setting.text : NULL;
        layout->msi = key == KEY_MSI ? setting.text : NULL;
    }
    return true;
}

static bool fail_as_usage(struct error *err)
{
    if (err->kind == ERROR_FAILED)
        err->kind = ERROR_USAGE;
    return false;
}

static bool apply_option(struct layout *layout, enum package_key key, struct setting setting,
                         struct error *err)
{
    if (!replace_key(layout, key, setting, err))
        return fail_as_usage(err);
    if (key == KEY_PACKAGE_COMPRESSION) {
        layout->default_section.level = layout->level;
        for (size_t i = 0; i < layout->sections.count; i++)
            layout->sections.at[i].level = layout->level;
    }
    keys_settle(layout);
    return true;
}

bool layout_override(struct layout *layout, const char *option, const char *value,
                     struct error *err)
{
    static const char *const options[] = {
        [KEY_OUTPUT] = "--output", [KEY_TABLES] = "--tables",
        [KEY_MSI] = "--msi",       [KEY_PACKAGE_COMPRESSION] = "--compression",
        [KEY_NEW_FILES] = "--new", [KEY_MISSING_FILES] = "--missing",
        [KEY_UPDATE] = "--update", [KEY_LARGE] = "--large",
    };
    for (size_t key = 0; key < COUNT_OF(options); key++) {
        if (strcmp(options[key] + 2, option) != 0)
            continue;
        if (!value && key == KEY_LARGE)
            value = "yes";
        if (!value || !*value)
            return FAIL_USAGE(err, "%s has no value; give one, or leave it out", options[key]);
        struct setting setting = {options[key], .text = arena_text(&layout->arena, value, err)};
        return setting.text && apply_option(layout, (enum package_key)key, setting, err);
    }
    return FAIL_USAGE(err, "there is no option %s; check its spelling", option);
}

static bool fail_unknown_key(const char *name, struct error *err)
{
    const char *nearest = value_nearest(name, product_key_names);
    nearest = nearest ? nearest : value_nearest(name, package_key_names);
    if (keys_find(media_key_names, name) != NO_INDEX)
        return FAIL_USAGE(err, "--set: %s is a key of [Media]; write it in the layout", name);
    return nearest
               ? FAIL_USAGE(err, "--set: there is no key %s; did you mean %s?", name, nearest)
               : FAIL_USAGE(err, "--set: there is no key %.80s; name one of [Package] or [Product]",
                            name);
}

bool layout_set(struct layout *layout, const char *assignment, struct error *err)
{
    struct arena *arena = &layout->arena;
    char *name = arena_text(arena, assignment, err), *value = name ? strchr(name, '=') : NULL;
    if (!value)
        return name &&
               FAIL_USAGE(err, "--set: \"%.80s\" has no =; write it like Version=1.2.0", name);
    *value++ = '\0';
    size_t own = keys_find(package_key_names, ini_trim(name));
    size_t of_product = keys_find(product_key_names, ini_trim(name));
    if (own == NO_INDEX && of_product == NO_INDEX)
        return fail_unknown_key(ini_trim(name), err);

    struct setting setting = {.text = ini_trim(value)};
    setting.name = own != NO_INDEX ? package_key_names[own] : product_key_names[of_product];
    if (!(setting.place = arena_printf(arena, err, "--set %s", setting.name)))
        return false;
    if (own > KEY_MSI && of_product != KEY_ICON) {
        if (!text_is_utf8(setting.text))
            return FAIL_USAGE(err, "%s: the value is not UTF-8; give it in UTF-8", setting.place);
        if (!(setting.text = text_compose(arena, setting.text, err)))
            return false;
    }
    if (own != NO_INDEX ? replace_key(layout, (enum package_key)own, setting, err)
                        : keys_set_product(layout, (enum product_key)of_product, setting, err)) {
        keys_settle(layout);
        return true;
    }
    error_locate(err, "--set");
    return fail_as_usage(err);
}
