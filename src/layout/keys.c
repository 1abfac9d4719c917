/* What the keys of several sections share, and what holds between the sections. */
#include "layout/keys.h"

#include "base/map.h"
#include "base/os_path.h"
#include "base/text.h"
#include "base/winname.h"

#include <stdio.h>
#include <string.h>

size_t keys_find(const char *const *names, const char *name)
{
    for (size_t i = 0; names[i]; i++)
        if (text_same_caseless(names[i], name))
            return i;
    return NO_INDEX;
}

bool setting_has_value(struct setting setting, struct error *err)
{
    return *setting.text || FAIL(err, "%s has no value; give one, or leave it out", setting.name);
}

struct layout_text setting_text(struct setting setting)
{
    return (struct layout_text){*setting.text ? setting.text : NULL, setting.place};
}

bool setting_path(struct setting setting, struct arena *arena, const char **path, struct error *err)
{
    char *text = os_path_import(arena, setting.text, err);
    if (!text)
        return false;
    text_use_slashes(text);
    if (os_path_is_foreign(text))
        return FAIL(err, "%s names a Windows drive; write a path relative to the layout",
                    setting.name);
    const char *home = os_path_root(text) || !setting.layout_path ? "" : setting.layout_path;
    *path = arena_printf(arena, err, "%.*s%s", (int)(text_base_name(home) - home), home, text);
    return *path != NULL;
}

static bool check_name(const char *key, const char *name, bool is_output, struct error *err)
{
    char start[sizeof ".cabgen-"];
    snprintf(start, sizeof start, "%.*s", (int)sizeof start - 1, name);
    const char *fault = winname_fault(name);
    if (fault)
        return FAIL(err, "%.80s: Windows cannot hold \"%.80s\", as the name %s; choose another",
                    key, name, fault);
    return !is_output || !text_same_caseless(start, ".cabgen-") ||
           FAIL(err, "%s: names that start with .cabgen- are cabgen's own; choose another", key);
}

static bool check_names(const char *key, const char *path, bool is_output, struct error *err)
{
    char *names = mem_text(path, err);
    bool ok = names != NULL;
    for (char *name = names, *slash; ok && name; name = slash ? slash + 1 : NULL) {
        if ((slash = strchr(name, '/')))
            *slash = '\0';
        ok = check_name(key, name, is_output, err);
    }
    free(names);
    return ok;
}

bool setting_check_names(struct setting setting, const char *path, struct error *err)
{
    return check_names(setting.name, path, false, err);
}

bool setting_check_output(struct setting setting, const char *path, struct error *err)
{
    return check_names(setting.name, path, true, err);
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

bool layout_makes_package(const struct layout *layout)
{
    return layout->product.place && !layout->msi;
}

size_t layout_section_for(const struct layout *layout, const char *path, const char *other_path)
{
    for (size_t i = 0; i < layout->sections.count; i++) {
        const struct patterns *files = &layout->sections.at[i].files;
        if (!files->list.count || patterns_match(files, path, false) ||
            (other_path && patterns_match(files, other_path, false)))
            return i;
    }
    return layout->sections.count;
}

/* A new package holds its cabinets, unless they are to lie on several disks. */
static void settle_cabinets(struct layout *layout)
{
    bool embeds = layout_makes_package(layout);
    layout->default_section.is_embedded = embeds;
    for (size_t i = 0; i < layout->sections.count; i++)
        embeds &= !layout->sections.at[i].max_disk_size && !(i && layout->sections.at[i].new_disk);
    for (size_t i = 0; i < layout->sections.count; i++)
        if (!layout->sections.at[i].has_cabinet_key)
            layout->sections.at[i].is_embedded = embeds;
}

void keys_settle(struct layout *layout)
{
    bool is_new = layout_makes_package(layout);
    if (!layout->has_empty_directories)
        layout->empty_directories = is_new ? EMPTY_CREATE : EMPTY_WARN;
    if (!layout->has_new_files)
        layout->new_files = is_new ? NEW_ADD : NEW_WARN;
    settle_cabinets(layout);
}
