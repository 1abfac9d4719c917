#include "layout/layout.h"

#include "base/os.h"
#include "base/text.h"
#include "layout/keys.h"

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
    patterns_free(&layout->exclude);
    arena_free(&layout->arena);
    *layout = (struct layout){0};
}

static bool apply_option(struct layout *layout, enum package_key key, struct setting setting,
                         struct error *err)
{
    if (key == KEY_OUTPUT) {
        layout->output = setting.text;
    } else if (key == KEY_TABLES || key == KEY_MSI) {
        layout->tables = key == KEY_TABLES ? setting.text : NULL;
        layout->msi = key == KEY_MSI ? setting.text : NULL;
    } else if (!keys_set_package(layout, key, setting, err)) {
        err->kind = ERROR_USAGE;
        return false;
    }
    if (key == KEY_PACKAGE_COMPRESSION) {
        layout->default_section.level = layout->level;
        for (size_t i = 0; i < layout->sections.count; i++)
            layout->sections.at[i].level = layout->level;
    }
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
        struct setting setting = {options[key], arena_text(&layout->arena, value, err), NULL};
        return setting.text && apply_option(layout, (enum package_key)key, setting, err);
    }
    return FAIL_USAGE(err, "there is no option %s; check its spelling", option);
}

char *layout_expand(struct arena *arena, const char *pattern, unsigned n, unsigned disk,
                    struct error *err)
{
    struct buf text = {0};
    while (*pattern) {
        bool is_n = text_starts_with(pattern, "{n}");
        if (is_n || text_starts_with(pattern, "{disk}")) {
            buf_printf(&text, "%u", is_n ? n : disk);
            pattern = strchr(pattern, '}') + 1;
        } else {
            buf_add(&text, pattern++, 1);
        }
    }
    char *expanded = buf_ok(&text, err) ? arena_text(arena, buf_text(&text), err) : NULL;
    buf_free(&text);
    return expanded;
}
