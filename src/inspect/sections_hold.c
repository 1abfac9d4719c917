/* Reads sections back, to see whether they make the media that they were written for. */
#include "inspect/sections.h"

#include "base/map.h"
#include "layout/layout.h"

#include <string.h>

/* Whether a section makes the row's cabinet, with no cap but one that is known. */
static bool section_makes(const struct layout_section *section, const struct outcome_medium *medium,
                          unsigned number, struct arena *arena, bool *makes, struct error *err)
{
    *makes = section->max_cabinet_size == medium->cap &&
             section->max_disk_size == medium->disk_cap &&
             !section->cabinet.text == !medium->cabinet;
    if (!*makes || !medium->cabinet)
        return true;
    const char *name = layout_expand(arena, section->cabinet.text, number, medium->disk, err);
    *makes = name && strcmp(name, medium->cabinet + section->is_embedded) == 0;
    return name != NULL;
}

static const struct layout_section *section_taking(const struct layout *layout, const char *path)
{
    size_t at = layout_section_for(layout, path, NULL);
    return at < layout->sections.count ? &layout->sections.at[at] : NULL;
}

/* Sections number their rows from 1, make none without files, and use each name once. */
static bool check_rows(const struct outcome *outcome, bool *holds, struct error *err)
{
    struct map names = {0};
    bool ok = true;
    size_t reached = 0;
    for (size_t i = 0; *holds && i < outcome->files.count; i++) {
        const struct outcome_file *file = &outcome->files.at[i];
        *holds = file->first_medium <= reached;
        reached = GREATER(reached, file->last_medium + 1);
    }
    *holds &= reached == outcome->media.count;
    for (size_t i = 0; ok && *holds && i < outcome->media.count; i++) {
        const struct outcome_medium *medium = &outcome->media.at[i];
        size_t before = names.count;
        ok = !medium->cabinet || map_put(&names, map_key_caseless(medium->cabinet), i, err);
        *holds = medium->disk_id == (int64_t)i + 1 && (!medium->cabinet || names.count > before);
    }
    map_free(&names);
    return ok;
}

/* Of two files at one path, extract may write one under its key, which no pattern names. */
static bool check_places(const struct outcome *outcome, struct layout *layout, bool *holds,
                         struct error *err)
{
    struct map paths = {0};
    bool ok = true;
    unsigned number = 0;
    for (size_t i = 0, counted = 0; ok && *holds && i < outcome->files.count; i++) {
        const struct outcome_file *file = &outcome->files.at[i];
        const struct outcome_medium *medium = &outcome->media.at[file->first_medium];
        const struct layout_section *section = section_taking(layout, file->path);
        for (; counted <= file->first_medium; counted++)
            number += outcome->media.at[counted].cabinet != NULL;
        ok = map_put(&paths, map_key_caseless(file->path), i, err);
        *holds = section && file->is_loose == !medium->cabinet &&
                 (paths.count > i || layout->sections.count == 1);
        ok = ok && (!*holds || section_makes(section, medium, number, &layout->arena, holds, err));
    }
    map_free(&paths);
    return ok;
}

bool sections_hold(const struct outcome *outcome, const char *start, const char *sections,
                   bool *holds, struct error *err)
{
    struct buf text = {0};
    struct layout layout = {0};
    buf_printf(&text, "%s%s", start, sections);
    bool ok = buf_ok(&text, err);
    *holds = ok && layout_parse(&layout, "media.ini", text.data, text.size, err);
    ok = ok && (*holds || err->kind != ERROR_MEMORY);
    if (*holds && layout.msi)
        ok = check_rows(outcome, holds, err) && check_places(outcome, &layout, holds, err);
    layout_free(&layout);
    buf_free(&text);
    return ok;
}
