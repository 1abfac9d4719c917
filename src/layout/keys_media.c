#include "layout/keys.h"

#include "base/text.h"
#include "base/winname.h"
#include "layout/value.h"

#include <inttypes.h>
#include <string.h>

/* Widths of the columns that the values go into. */
enum { PROMPT_WIDTH = 64, LABEL_WIDTH = 32, CABINET_WIDTH = 255 };

enum {
    HIGH_NUMBER = 999,           /* stands in for {n} and {disk} when a length is judged */
    LONGEST_STREAM_NAME = 31,    /* UTF-16 units, in a compound file */
    LARGEST_RESERVE = 1024 << 20 /* leaves room under the format's own cap of 2 GiB */
};

const char *const media_key_names[] = {
    [KEY_FILES] = "Files",
    [KEY_CABINET] = "Cabinet",
    [KEY_MAX_CABINET_SIZE] = "MaxCabinetSize",
    [KEY_MAX_DISK_SIZE] = "MaxDiskSize",
    [KEY_NEW_DISK] = "NewDisk",
    [KEY_SPLIT] = "Split",
    [KEY_RESERVE] = "Reserve",
    [KEY_MEDIA_COMPRESSION] = "Compression",
    [KEY_DISK_PROMPT] = "DiskPrompt",
    [KEY_VOLUME_LABEL] = "VolumeLabel",
    [MEDIA_KEY_COUNT] = NULL,
};

/* A package stores two neighbouring letters, digits, dots or underscores as one character. */
static size_t stream_name_length(const char *name)
{
    size_t length = text_utf16_length(name);
    for (; name[0] && name[1]; name++)
        if (winname_is_identifier((char[]){'_', name[0], name[1], '\0'})) {
            length--;
            name++;
        }
    return length;
}

static bool set_cabinet(struct layout *layout, struct layout_section *section,
                        struct setting setting, struct error *err)
{
    section->has_cabinet_key = true;
    section->is_embedded = *setting.text == '#';
    if (text_same_caseless(setting.text, "none")) {
        section->cabinet = (struct layout_text){NULL, setting.place};
        return true;
    }
    char *name = setting.text + section->is_embedded;
    section->cabinet = (struct layout_text){name, setting.place};
    if (!*name || *name == ' ' || *name == '#')
        return FAIL(err, "Cabinet needs its name right after one #; write one such as #data.cab");
    if (strpbrk(name, "/\\"))
        return FAIL(err, "Cabinet is a name, not a path; choose directories with Output and "
                         "DiskDirectory");
    if (text_ends_with_caseless(name, ".idt"))
        return FAIL(err, "Cabinet ends in .idt, as tables do; end it in .cab");
    if (!value_template(setting.name, name, true, err))
        return false;
    const char *first = layout_expand(&layout->arena, name, 1, 1, err);
    const char *late = layout_expand(&layout->arena, name, HIGH_NUMBER, HIGH_NUMBER, err);
    if (!first || !late || !setting_check_output(setting, first, err))
        return false;
    if (strlen(late) + section->is_embedded > CABINET_WIDTH)
        return FAIL(err, "Cabinet is longer than %d bytes; shorten it", CABINET_WIDTH);
    if (section->is_embedded &&
        (strchr(name, '!') || stream_name_length(late) > LONGEST_STREAM_NAME))
        return FAIL(err, "no stream in a package can bear this Cabinet name; use at most 62 ASCII "
                         "letters, digits, _ and dots");
    return true;
}

static bool set_cap(struct setting setting, uint64_t *cap, struct error *err)
{
    if (text_same_caseless(setting.text, "none"))
        return true;
    return value_size(setting.name, setting.text, cap, err) &&
           (*cap >= LAYOUT_SMALLEST_CABINET ||
            FAIL(err,
                 "%s is %" PRIu64 " bytes, and must be at least 40,000; add a unit, as in 200M, "
                 "or leave it out for no limit",
                 setting.name, *cap));
}

static bool set_disk_text(struct layout *layout, struct setting setting, size_t width,
                          struct layout_text *text, struct error *err)
{
    if (!value_template(setting.name, setting.text, false, err))
        return false;
    *text = setting_text(setting);
    const char *late = layout_expand(&layout->arena, setting.text, 0, HIGH_NUMBER, err);
    return late && (text_utf16_length(late) <= width ||
                    FAIL(err, "%s is longer than the %zu characters of its column; shorten it",
                         setting.name, width));
}

bool keys_set_media(struct layout *layout, struct layout_section *section, enum media_key key,
                    struct setting setting, struct error *err)
{
    if (key != KEY_DISK_PROMPT && key != KEY_VOLUME_LABEL && !setting_has_value(setting, err))
        return false;
    switch (key) {
    case KEY_FILES:
        return value_patterns(setting.text, &section->files, &layout->arena, err) &&
               (section->files.list.count ||
                FAIL(err, "Files has no pattern; give one, or leave it out to take every file"));
    case KEY_CABINET:
        return set_cabinet(layout, section, setting, err);
    case KEY_MAX_CABINET_SIZE:
        return set_cap(setting, &section->max_cabinet_size, err);
    case KEY_MAX_DISK_SIZE:
        return set_cap(setting, &section->max_disk_size, err);
    case KEY_NEW_DISK:
        return value_flag(setting.name, setting.text, &section->new_disk, err);
    case KEY_SPLIT:
        return value_flag(setting.name, setting.text, &section->split, err);
    case KEY_RESERVE:
        return value_size(setting.name, setting.text, &section->reserve, err) &&
               (section->reserve <= LARGEST_RESERVE ||
                FAIL(err, "Reserve is over 1G; a signature needs some 16K"));
    case KEY_MEDIA_COMPRESSION:
        return value_level(setting.name, setting.text, &section->level, err);
    case KEY_DISK_PROMPT:
        return set_disk_text(layout, setting, PROMPT_WIDTH, &section->disk_prompt, err);
    default:
        return set_disk_text(layout, setting, LABEL_WIDTH, &section->volume_label, err);
    }
}

static bool check_reserve(const struct layout_section *section, uint64_t cap, enum media_key key,
                          const char *place, struct error *err)
{
    return !cap || cap - LAYOUT_SMALLEST_CABINET >= section->reserve ||
           FAIL(err, "%s: Reserve leaves less than 40,000 bytes of %s; lower it, or raise %s",
                place, media_key_names[key], media_key_names[key]);
}

bool keys_check_section(const struct layout_section *section, const char *const *places,
                        struct error *err)
{
    static const enum media_key of_cabinets[] = {KEY_MAX_CABINET_SIZE, KEY_SPLIT, KEY_RESERVE,
                                                 KEY_MEDIA_COMPRESSION};
    for (size_t i = 0; !section->cabinet.text && i < COUNT_OF(of_cabinets); i++)
        if (places[of_cabinets[i]])
            return FAIL(err, "%s: %s means nothing with Cabinet = none; remove one of the two",
                        places[of_cabinets[i]], media_key_names[of_cabinets[i]]);
    const char *place = places[KEY_RESERVE];
    return check_reserve(section, section->max_cabinet_size, KEY_MAX_CABINET_SIZE, place, err) &&
           check_reserve(section, section->max_disk_size, KEY_MAX_DISK_SIZE, place, err);
}
