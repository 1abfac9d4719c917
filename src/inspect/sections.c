#include "inspect/sections.h"

#include "base/map.h"
#include "base/text.h"
#include "layout/layout.h"

#include <inttypes.h>
#include <string.h>

#define DIGITS "0123456789"

enum {
    LONGEST_PATTERNS = 200 * 1024, /* within the longest line of a layout */
    FULL_PERCENT = 98,             /* of its cap, in a cabinet that was cut for its size */
    MIXED = 0,                     /* as a directory's section, which otherwise counts from 1 */
};

struct section {
    size_t first, end; /* its media */
    size_t number;     /* {n} of its first cabinet */
    bool has_split;
};

struct describer {
    const struct outcome *outcome;
    VEC(struct section) sections;
    struct medium_notes {
        size_t number, section;
        uint64_t first_packed_size; /* of the first file that starts in it */
        bool has_files, is_continued;
    } * notes;
    struct map section_of_directory, told;
    struct buf one, other; /* scratch */
    struct buf *out;
};

bool template_of(const char *text, uint64_t number, const char *mark, struct buf *out)
{
    const char *found = NULL;
    for (const char *at = strpbrk(text, DIGITS); at; at = strpbrk(at + strspn(at, DIGITS), DIGITS))
        if (*at != '0' && strtoull(at, NULL, 10) == number)
            found = at;
    buf_cut(out, 0);
    if (found)
        buf_printf(out, "%.*s%s%s", (int)(found - text), text, mark, found + strspn(found, DIGITS));
    else
        buf_add_text(out, text);
    return found != NULL;
}

void layout_line_add(struct buf *out, const char *key, const char *value)
{
    struct buf shown = {0};
    text_add_printable(&shown, value);
    bool needs_quotes = *value == ' ' || text_ends_with_caseless(value, " ") ||
                        strpbrk(value, ";\"'") || !text_is_ascii(value);
    const char *quote = !needs_quotes ? "" : strchr(value, '"') ? "'" : "\"";
    bool is_possible = strcmp(buf_text(&shown), value) == 0 && !(*quote && strchr(value, *quote));
    buf_printf(out, "%s%s = %s%s%s\n", is_possible ? "" : "; ", key, quote, buf_text(&shown),
               quote);
    out->failed |= shown.failed;
    buf_free(&shown);
}

static void take_notes(struct describer *d)
{
    const struct outcome *outcome = d->outcome;
    for (size_t i = 0, number = 0; i < outcome->media.count; i++)
        d->notes[i].number = number += outcome->media.at[i].cabinet != NULL;
    for (size_t i = outcome->files.count; i-- > 0;) {
        const struct outcome_file *file = &outcome->files.at[i];
        if (file->first_medium == NO_INDEX)
            continue;
        d->notes[file->first_medium].first_packed_size = file->packed_size;
        d->notes[file->first_medium].has_files = true;
        for (size_t m = file->first_medium + 1; m <= file->last_medium; m++)
            d->notes[m].is_continued = true;
    }
}

static bool is_named_like_previous(struct describer *d, size_t index)
{
    const struct outcome_medium *medium = &d->outcome->media.at[index];
    return medium->cabinet && medium[-1].cabinet &&
           template_of(medium->cabinet, d->notes[index].number, "{n}", &d->one) &&
           template_of(medium[-1].cabinet, d->notes[index - 1].number, "{n}", &d->other) &&
           strcmp(buf_text(&d->one), buf_text(&d->other)) == 0;
}

/* Rows are one section only if a file crosses them, or a cap that is known has parted them. */
static bool goes_on(struct describer *d, size_t index)
{
    const struct outcome_medium *medium = &d->outcome->media.at[index], *before = medium - 1;
    if (d->notes[index].is_continued)
        return true;
    if (!medium->cabinet && !before->cabinet)
        return medium->disk != before->disk && before->disk_cap;
    return before->cap && medium->cap == before->cap && is_named_like_previous(d, index) &&
           before->size + d->notes[index].first_packed_size >= before->cap * FULL_PERCENT / 100;
}

static bool find_sections(struct describer *d, struct error *err)
{
    for (size_t i = 0; i < d->outcome->media.count; i++) {
        struct medium_notes *notes = &d->notes[i];
        if (!notes->has_files && !notes->is_continued)
            continue;
        if ((!d->sections.count || !goes_on(d, i)) &&
            !VEC_PUSH(&d->sections, ((struct section){i, i, notes->number, false}), err))
            return false;
        struct section *section = &d->sections.at[d->sections.count - 1];
        section->end = i + 1;
        section->has_split |= notes->is_continued;
        notes->section = d->sections.count;
    }
    return true;
}

static size_t section_of(const struct describer *d, const struct outcome_file *file)
{
    return file->first_medium == NO_INDEX ? MIXED : d->notes[file->first_medium].section;
}

static struct hash key_of_start(struct describer *d, const char *path, const char *end)
{
    buf_cut(&d->one, 0);
    buf_add(&d->one, path, (size_t)(end - path));
    return map_key_caseless(buf_text(&d->one));
}

static bool map_directories(struct describer *d, struct error *err)
{
    for (size_t i = 0; i < d->outcome->files.count; i++) {
        const struct outcome_file *file = &d->outcome->files.at[i];
        size_t own = section_of(d, file);
        for (const char *at = strchr(file->path, '/'); at; at = strchr(at + 1, '/')) {
            struct hash key = key_of_start(d, file->path, at);
            size_t known = map_get(&d->section_of_directory, key);
            if (!map_put(&d->section_of_directory, key,
                         known == NO_INDEX || known == own ? own : MIXED, err))
                return false;
        }
    }
    return true;
}

static void add_pattern(struct buf *list, const char *path, const char *end)
{
    buf_add_text(list, list->size ? ", /" : "/");
    for (const char *at = path; at < end;) {
        uint32_t c = text_next(&at);
        if (c < ' ' || c == '"' || c == '\\' || (c >= 0x7F && c <= 0xA0) || c >= TEXT_RAW_BYTE)
            buf_add_u8(list, '?');
        else if (c < 0x80 && strchr("[*?,;{", (int)c))
            buf_printf(list, "[%c]", (int)c);
        else
            text_add_char(list, c);
    }
    buf_add_text(list, *end ? "/**" : "");
}

/* Names each file by the highest directory that holds only this section's. */
static bool add_patterns(struct describer *d, size_t number, size_t *next_file, struct error *err)
{
    const struct outcome *outcome = d->outcome;
    struct buf *list = &d->other;
    buf_cut(list, 0);
    for (; *next_file < outcome->files.count; ++*next_file) {
        const struct outcome_file *file = &outcome->files.at[*next_file];
        if (section_of(d, file) > number)
            break;
        const char *end = file->path + strcspn(file->path, "/");
        while (*end &&
               map_get(&d->section_of_directory, key_of_start(d, file->path, end)) != number)
            end += 1 + strcspn(end + 1, "/");
        struct hash key = key_of_start(d, file->path, end);
        if (!*file->path || map_get(&d->told, key) != NO_INDEX)
            continue;
        add_pattern(list, file->path, end);
        if (!map_put(&d->told, key, 0, err))
            return false;
    }
    if (list->size && list->size <= LONGEST_PATTERNS)
        buf_printf(d->out, "Files = %s\n", buf_text(list));
    else
        buf_add_text(d->out, "; Patterns could not be made for these files; write them here.\n"
                             "Files = /unknown\n");
    return true;
}

static void add_size(struct buf *out, const char *key, uint64_t size, bool is_known)
{
    size_t unit = 0;
    size = GREATER(size, LAYOUT_SMALLEST_CABINET);
    for (; unit < 3 && size % 1024 == 0; unit++)
        size /= 1024;
    buf_printf(out, "%s = %" PRIu64 "%s%s\n", key, size, (const char *[]){"", "K", "M", "G"}[unit],
               is_known ? "" : " ; the largest there is now");
}

static void add_cabinet(struct describer *d, const struct section *section)
{
    const struct outcome_medium *media = d->outcome->media.at, *first = &media[section->first];
    bool is_many = section->end - section->first > 1;
    uint64_t largest = 0, cap = first->cap;
    for (size_t i = section->first; i < section->end; i++)
        largest = GREATER(largest, media[i].size);
    bool has_number = template_of(first->cabinet, section->number, "{n}", &d->one);
    if (is_many && !has_number) {
        const char *dot = strrchr(first->cabinet, '.');
        buf_cut(&d->one, dot ? (size_t)(dot - first->cabinet) : d->one.size);
        buf_printf(&d->one, "{n}%s", dot ? dot : "");
    }
    layout_line_add(d->out, "Cabinet", is_many || cap ? buf_text(&d->one) : first->cabinet);
    if (cap || is_many)
        add_size(d->out, "MaxCabinetSize", cap ? cap : largest, cap != 0);
    if (is_many && !section->has_split)
        buf_add_text(d->out, "Split = no\n");
    if (first->method && strcmp(first->method, "LZX") == 0)
        buf_add_text(d->out, "Compression = lzx\n");
    if (first->method && strcmp(first->method, "none") == 0)
        buf_add_text(d->out, "Compression = none\n");
}

static void add_disk_text(struct describer *d, const char *key, const char *text, unsigned disk)
{
    bool has_many_disks = d->outcome->media.at[d->outcome->media.count - 1].disk > 1;
    if (!text)
        return;
    if (strpbrk(text, "{}"))
        buf_add_text(d->out, "; ");
    template_of(text, disk, "{disk}", &d->one);
    layout_line_add(d->out, key, has_many_disks ? buf_text(&d->one) : text);
}

static void add_disks(struct describer *d, const struct section *section)
{
    const struct outcome_medium *media = d->outcome->media.at, *first = &media[section->first];
    bool has_many_disks = media[section->end - 1].disk != first->disk;
    uint64_t largest = 0;
    size_t start = section->first;
    while (has_many_disks && start > 0 && media[start - 1].disk == first->disk)
        start--;
    for (uint64_t size = 0; start < section->end; start++) {
        size += media[start].size + media[start].loose_size;
        largest = GREATER(largest, size);
        if (start + 1 < section->end && media[start + 1].disk != media[start].disk)
            size = 0;
    }
    if (section > d->sections.at && first[-1].disk != first->disk)
        buf_add_text(d->out, "NewDisk = yes\n");
    if (first->disk_cap || has_many_disks)
        add_size(d->out, "MaxDiskSize", first->disk_cap ? first->disk_cap : largest,
                 first->disk_cap != 0);
    add_disk_text(d, "DiskPrompt", first->prompt, first->disk);
    add_disk_text(d, "VolumeLabel", first->label, first->disk);
}

static bool add_sections(struct describer *d, struct error *err)
{
    size_t next_file = 0;
    for (size_t i = 0; i < d->sections.count; i++) {
        const struct section *section = &d->sections.at[i];
        buf_add_text(d->out, "\n[Media]\n");
        if (i + 1 < d->sections.count && !add_patterns(d, i + 1, &next_file, err))
            return false;
        if (d->outcome->media.at[section->first].cabinet)
            add_cabinet(d, section);
        else
            buf_add_text(d->out, "Cabinet = none\n");
        add_disks(d, section);
    }
    return true;
}

bool sections_describe(const struct outcome *outcome, struct buf *out, struct error *err)
{
    struct describer d = {.outcome = outcome, .out = out};
    d.notes = mem_new(outcome->media.count, sizeof *d.notes, err);
    if (!d.notes)
        return false;
    take_notes(&d);
    bool ok = find_sections(&d, err) && map_directories(&d, err) && add_sections(&d, err) &&
              buf_ok(&d.one, err) && buf_ok(&d.other, err);
    free(d.notes);
    free(d.sections.at);
    map_free(&d.section_of_directory);
    map_free(&d.told);
    buf_free(&d.one);
    buf_free(&d.other);
    return ok;
}
