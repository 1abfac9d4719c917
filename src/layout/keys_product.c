/* The keys of [Product], and the lines of [Shortcuts] and [Map]. */
#include "layout/keys.h"

#include "base/text.h"
#include "base/winname.h"
#include "layout/ini.h"
#include "layout/value.h"

#include <string.h>

enum {
    LONGEST_PRODUCT_NAME = 63,   /* the installer's limit for ProductName */
    LONGEST_MANUFACTURER = 255,  /* the width of a value in the summary's table */
    LONGEST_SHORTCUT_NAME = 115, /* its column holds 128 characters, with a short name before it */
};

const char *const product_key_names[] = {
    [KEY_NAME] = "Name",
    [KEY_MANUFACTURER] = "Manufacturer",
    [KEY_VERSION] = "Version",
    [KEY_UPGRADE_CODE] = "UpgradeCode",
    [KEY_PRODUCT_CODE] = "ProductCode",
    [KEY_PLATFORM] = "Platform",
    [KEY_LANGUAGE] = "Language",
    [KEY_FILE_NAME] = "FileName",
    [KEY_ICON] = "Icon",
    [KEY_PATH] = "Path",
    [PRODUCT_KEY_COUNT] = NULL,
};

static bool set_words(struct setting setting, size_t longest, struct layout_text *words,
                      struct error *err)
{
    *words = setting_text(setting);
    for (const char *at = setting.text; *at; at++)
        if ((unsigned char)*at < ' ')
            return FAIL(err, "%s holds a tab or another control character; remove it",
                        setting.name);
    return text_utf16_length(setting.text) <= longest ||
           FAIL(err, "%s is longer than %zu characters; shorten it", setting.name, longest);
}

static bool set_version(struct layout *layout, struct setting setting, struct error *err)
{
    struct layout_product *product = &layout->product;
    product->version = setting_text(setting);
    product->is_version_a_path = setting.text[strspn(setting.text, "0123456789., ")] != '\0';
    if (product->is_version_a_path)
        return value_inner_path(setting.name, setting.text, "the product's directory", err);

    static const unsigned most[] = {UINT8_MAX, UINT8_MAX, UINT16_MAX};
    unsigned fields[COUNT_OF(most)] = {0};
    const char *at = setting.text;
    for (size_t i = 0; i < COUNT_OF(most); i++, at++) {
        const char *start = at;
        for (; *at >= '0' && *at <= '9' && fields[i] <= most[i]; at++)
            fields[i] = fields[i] * 10 + (unsigned)(*at - '0');
        if (fields[i] > most[i])
            return FAIL(err,
                        "Version %.80s is past 255.255.65535, the most that Windows Installer "
                        "takes in each field; lower it",
                        setting.text);
        if (at == start || *at != (i + 1 < COUNT_OF(most) ? '.' : '\0'))
            return FAIL(err,
                        "Version cannot be \"%.80s\"; write three numbers, as in 1.2.0, "
                        "since Windows Installer compares just three",
                        setting.text);
    }
    product->version.text =
        arena_printf(&layout->arena, err, "%u.%u.%u", fields[0], fields[1], fields[2]);
    return product->version.text != NULL;
}

static bool set_guid(struct layout *layout, struct setting setting, struct layout_text *guid,
                     struct error *err)
{
    if (!value_is_guid(setting.text))
        return FAIL(err,
                    "%s cannot be \"%.80s\"; write a GUID, such as the one that `cabgen init "
                    "--product` prints",
                    setting.name, setting.text);
    if (!setting.text[strspn(setting.text, "{0-}")])
        return FAIL(err,
                    "%s is all zeros, which sets no product apart; write a fresh GUID, such as the "
                    "one that `cabgen init --product` prints",
                    setting.name);
    *guid = (struct layout_text){value_seed(&layout->arena, setting.text, err), setting.place};
    return guid->text != NULL;
}

static bool set_platform(struct layout_product *product, struct setting setting, struct error *err)
{
    static const char *const platforms[] = {"x64", "x86", "arm64", NULL};
    unsigned index;
    if (!value_choice(setting.name, setting.text, platforms, &index, err))
        return false;
    product->platform = (struct layout_text){platforms[index], setting.place};
    return true;
}

static bool set_language(struct layout *layout, struct setting setting, struct error *err)
{
    int64_t number;
    if (!text_to_int(setting.text, &number) || number < 0 || number > UINT16_MAX)
        return FAIL(err,
                    "Language cannot be \"%.80s\"; write one Windows language number, such as "
                    "1033 for US English",
                    setting.text);
    const char *text = arena_printf(&layout->arena, err, "%d", (int)number);
    layout->product.language = (struct layout_text){text, setting.place};
    return text != NULL;
}

static bool set_file_name(struct layout_product *product, struct setting setting, struct error *err)
{
    char *text = setting.text;
    if (strpbrk(text, "/\\"))
        return FAIL(err, "FileName is a name, not a path; choose the directory with Output");
    if (!text_ends_with_caseless(text, ".msi"))
        return FAIL(err,
                    "FileName does not end in .msi, so Windows would not install it; add that");
    for (char *open = strpbrk(text, "{}"); open; open = strpbrk(strchr(open, '}') + 1, "{}")) {
        for (char *at = open; *at && *at != '}'; at++)
            *at = *at >= 'A' && *at <= 'Z' ? (char)(*at - 'A' + 'a') : *at;
        if (!text_starts_with(open, "{name}") && !text_starts_with(open, "{version}"))
            return FAIL(err, "FileName cannot hold \"%.*s\"; use {name} or {version}",
                        (int)LESSER(strcspn(open, "}") + 1, 80), open);
    }
    product->file_name = setting_text(setting);
    return setting_check_output(setting, text, err);
}

static bool set_icon(struct layout *layout, struct setting setting, struct error *err)
{
    struct layout_product *product = &layout->product;
    if (!setting_path(setting, &layout->arena, &product->icon_on_disk, err))
        return false;
    text_use_slashes(setting.text);
    const char *path = setting.text + (text_starts_with(setting.text, "./") ? 2 : 0);
    product->icon = (struct layout_text){text_compose(&layout->arena, path, err), setting.place};
    return product->icon.text != NULL;
}

bool keys_set_product(struct layout *layout, enum product_key key, struct setting setting,
                      struct error *err)
{
    struct layout_product *product = &layout->product;
    product->place = product->place ? product->place : setting.place;
    if (!setting_has_value(setting, err))
        return false;
    switch (key) {
    case KEY_NAME:
        return set_words(setting, LONGEST_PRODUCT_NAME, &product->name, err);
    case KEY_MANUFACTURER:
        return set_words(setting, LONGEST_MANUFACTURER, &product->manufacturer, err);
    case KEY_VERSION:
        return set_version(layout, setting, err);
    case KEY_UPGRADE_CODE:
        return set_guid(layout, setting, &product->upgrade_code, err);
    case KEY_PRODUCT_CODE:
        return set_guid(layout, setting, &product->product_code, err);
    case KEY_PLATFORM:
        return set_platform(product, setting, err);
    case KEY_LANGUAGE:
        return set_language(layout, setting, err);
    case KEY_FILE_NAME:
        return set_file_name(product, setting, err);
    case KEY_ICON:
        return set_icon(layout, setting, err);
    default:
        product->path = setting_text(setting);
        return value_directory(setting.name, setting.text, err);
    }
}

bool keys_add_shortcut(struct layout *layout, char *name, struct setting setting, struct error *err)
{
    if (text_ends_with_caseless(name, "/") || text_ends_with_caseless(name, "\\"))
        return FAIL(err, "\"%.80s\" is only a folder; add the shortcut's name after it", name);
    if (!value_inner_path(setting.name, name, "the Start menu", err) ||
        !setting_check_names(setting, name, err) ||
        !value_inner_path("the shortcut's target", setting.text, "the product's directory", err))
        return false;
    if (text_utf16_length(text_base_name(name)) > LONGEST_SHORTCUT_NAME)
        return FAIL(err, "a shortcut's name has at most %d characters; shorten it",
                    LONGEST_SHORTCUT_NAME);
    struct layout_shortcut shortcut = {name, .target = setting.text, .place = setting.place};
    char *slash = strchr(name, '/');
    if (slash) {
        *slash = '\0';
        shortcut.is_on_desktop = text_same_caseless(name, "Desktop");
        shortcut.name = shortcut.is_on_desktop ? slash + 1 : name;
        *slash = '/';
    }
    return VEC_PUSH(&layout->shortcuts, shortcut, err);
}

static bool check_item(const char *item, bool was_quoted, struct error *err)
{
    if (*item == '/' || winname_has_drive(item))
        return FAIL(err, "\"%.80s\" is an absolute path; write it relative to SOURCE", item);
    if (*item == '!' && !was_quoted)
        return FAIL(err,
                    "\"%.80s\": [Map] gives nothing back; leave files out with Exclude in "
                    "[Package]",
                    item);
    return was_quoted || value_check_item(item, err);
}

bool keys_add_mapping(struct layout *layout, char *directory, struct setting setting,
                      struct error *err)
{
    if (!value_directory(setting.name, directory, err) ||
        (*directory && !setting_check_names(setting, directory, err)))
        return false;
    size_t before = layout->map.count;
    for (char *list = setting.text; list;) {
        bool was_quoted;
        char *item = ini_next_item(&list, &was_quoted);
        text_use_slashes(item);
        struct layout_mapping mapping = {directory, item, setting.place};
        if (*item && !(check_item(item, was_quoted, err) && VEC_PUSH(&layout->map, mapping, err)))
            return false;
    }
    return layout->map.count > before ||
           FAIL(err, "%.80s has no item; name a file or directory, or remove the line",
                setting.name);
}
