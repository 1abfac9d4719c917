#include "layout/keys.h"

#include "base/text.h"
#include "base/winname.h"
#include "layout/value.h"

#include <inttypes.h>
#include <string.h>

/* Widths of the columns that the values go into. */
enum { FEATURE_WIDTH = 38, PROMPT_WIDTH = 64, LABEL_WIDTH = 32, CABINET_WIDTH = 255 };

enum {
    HIGH_NUMBER = 999,           /* stands in for {n} and {disk} when a length is judged */
    LONGEST_STREAM_NAME = 31,    /* UTF-16 units, in a compound file */
    LARGEST_RESERVE = 1024 << 20 /* leaves room under the format's own cap of 2 GiB */
};

const char *const package_key_names[] = {
    [KEY_OUTPUT] = "Output",
    [KEY_TABLES] = "Tables",
    [KEY_MSI] = "Msi",
    [KEY_PACKAGE_COMPRESSION] = "Compression",
    [KEY_NEW_FILES] = "NewFiles",
    [KEY_MISSING_FILES] = "MissingFiles",
    [KEY_UPDATE] = "Update",
    [KEY_LARGE] = "Large",
    [KEY_EXCLUDE] = "Exclude",
    [KEY_TIMESTAMP] = "Timestamp",
    [KEY_DEDUPLICATE] = "Deduplicate",
    [KEY_CODEPAGE] = "Codepage",
    [KEY_IDT_DIALECT] = "IdtDialect",
    [KEY_DISK_DIRECTORY] = "DiskDirectory",
    [KEY_INSTALL_DIR] = "InstallDir",
    [KEY_FEATURE] = "Feature",
    [KEY_COMPONENTS] = "Components",
    [KEY_COMPONENT_SEED] = "ComponentSeed",
    [PACKAGE_KEY_COUNT] = NULL,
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

/* Each in the order of its enum; the levels start at LEVEL_NONE. */
static const char *const levels[] = {"none", "fast", "default",  "best",
                                     "zlib", "lzx",  "lzx-best", NULL};
static const char *const new_choices[] = {"warn", "add", "error", NULL};
static const char *const missing_choices[] = {"error", "keep", "remove", NULL};
static const char *const update_choices[] = {"repack", "append", NULL};
static const char *const dialects[] = {"msitools", "microsoft", NULL};
static const char *const component_choices[] = {"file", "directory", NULL};

static bool set_level(struct setting setting, enum level *level, struct error *err)
{
    unsigned index;
    if (!value_choice(setting.name, setting.text, levels, &index, err))
        return false;
    *level = (enum level)(LEVEL_NONE + index);
    return true;
}

static struct layout_text text_of(struct setting setting)
{
    return (struct layout_text){*setting.text ? setting.text : NULL, setting.place};
}

/* A path in the layout is relative to the layout. */
static bool set_path(struct layout *layout, struct setting setting, const char **path,
                     struct error *err)
{
    char *text = setting.text;
    text_use_slashes(text);
    if (winname_has_drive(text))
        return FAIL(err, "%s names a Windows drive; write a path relative to the layout",
                    setting.name);
    const char *home = *text == '/' || !layout->path ? "" : layout->path;
    *path =
        arena_printf(&layout->arena, err, "%.*s%s", (int)(text_base_name(home) - home), home, text);
    return *path != NULL;
}

static bool check_name(const char *key, const char *name, bool is_output, struct error *err)
{
    const char *fault = winname_fault(name);
    if (fault)
        return FAIL(err, "%s: Windows cannot hold \"%.80s\", as the name %s; choose another", key,
                    name, fault);
    return !is_output || strcasestr(name, ".cabgen-") != name ||
           FAIL(err, "%s: names that start with .cabgen- are cabgen's own; choose another", key);
}

/* Cuts `path` up. */
static bool check_names(const char *key, char *path, bool is_output, struct error *err)
{
    while (path)
        if (!check_name(key, strsep(&path, "/"), is_output, err))
            return false;
    return true;
}

static bool set_disk_directory(struct layout *layout, struct setting setting, struct error *err)
{
    if (!value_template(setting.name, setting.text, false, err) ||
        !value_inner_path(setting.name, setting.text, "the output", err))
        return false;
    if (!strstr(setting.text, "{disk}"))
        return FAIL(err, "DiskDirectory is the same for every disk; put {disk} in it, as in "
                         "disk{disk}");
    layout->disk_directory = text_of(setting);
    char *first = layout_expand(&layout->arena, setting.text, 1, 1, err);
    return first && check_names(setting.name, first, true, err);
}

static bool set_install_dir(struct layout *layout, struct setting setting, struct error *err)
{
    if (strchr("[%$", *setting.text) || strchr(setting.text, ':') == setting.text + 1)
        return FAIL(err, "InstallDir starts with a Directory key, without brackets or a drive; "
                         "write one such as ProgramFiles64Folder/Acme/Widget");
    if (!value_inner_path(setting.name, setting.text, "a Directory key", err))
        return false;
    layout->install_dir = text_of(setting);
    char *copy = arena_text(&layout->arena, setting.text, err);
    return copy && check_names(setting.name, copy, false, err);
}

static bool set_choice(struct layout *layout, enum package_key key, struct setting setting,
                       struct error *err)
{
    static const char *const *const choices[PACKAGE_KEY_COUNT] = {
        [KEY_NEW_FILES] = new_choices,        [KEY_MISSING_FILES] = missing_choices,
        [KEY_UPDATE] = update_choices,        [KEY_IDT_DIALECT] = dialects,
        [KEY_COMPONENTS] = component_choices,
    };
    unsigned index;
    if (!value_choice(setting.name, setting.text, choices[key], &index, err))
        return false;
    if (key == KEY_NEW_FILES) {
        layout->new_files = (enum new_files)index;
        layout->has_new_files = true;
    } else if (key == KEY_MISSING_FILES) {
        layout->missing_files = (enum missing_files)index;
        layout->has_missing_files = true;
    } else if (key == KEY_UPDATE) {
        layout->update = (enum update_mode)index;
    } else if (key == KEY_IDT_DIALECT) {
        layout->microsoft_dialect = index;
    } else {
        layout->component_per_directory = index;
    }
    return true;
}

static bool has_value(struct setting setting, struct error *err)
{
    return *setting.text || FAIL(err, "%s has no value; give one, or leave it out", setting.name);
}

bool keys_set_package(struct layout *layout, enum package_key key, struct setting setting,
                      struct error *err)
{
    if (key != KEY_EXCLUDE && !has_value(setting, err))
        return false;
    switch (key) {
    case KEY_OUTPUT:
        return set_path(layout, setting, &layout->output, err);
    case KEY_TABLES:
    case KEY_MSI:
        if (layout->tables || layout->msi)
            return FAIL(err, "Tables and Msi both name the package to start from; keep one");
        return set_path(layout, setting, key == KEY_MSI ? &layout->msi : &layout->tables, err);
    case KEY_PACKAGE_COMPRESSION:
        return set_level(setting, &layout->level, err);
    case KEY_LARGE:
        return value_flag(setting.name, setting.text, &layout->large, err);
    case KEY_DEDUPLICATE:
        return value_flag(setting.name, setting.text, &layout->deduplicate, err);
    case KEY_EXCLUDE:
        return value_patterns(setting.text, &layout->exclude, &layout->arena, err);
    case KEY_TIMESTAMP:
        layout->has_timestamp = true;
        return value_time(setting.name, setting.text, &layout->timestamp, err);
    case KEY_CODEPAGE:
        layout->has_codepage = true;
        layout->codepage_place = setting.place;
        return value_codepage(setting.name, setting.text, &layout->codepage, err);
    case KEY_DISK_DIRECTORY:
        return set_disk_directory(layout, setting, err);
    case KEY_INSTALL_DIR:
        return set_install_dir(layout, setting, err);
    case KEY_FEATURE:
        layout->feature = text_of(setting);
        return (winname_is_identifier(setting.text) && strlen(setting.text) <= FEATURE_WIDTH) ||
               FAIL(err,
                    "Feature cannot be \"%.80s\"; use up to %d ASCII letters, digits, _ and dots, "
                    "and start with a letter",
                    setting.text, FEATURE_WIDTH);
    case KEY_COMPONENT_SEED:
        setting.text = value_seed(&layout->arena, setting.text, err);
        layout->component_seed = (struct layout_text){setting.text, setting.place};
        return setting.text != NULL;
    default:
        return set_choice(layout, key, setting, err);
    }
}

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
    if (!first || !late || !check_name(setting.name, first, true, err))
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
    *text = text_of(setting);
    const char *late = layout_expand(&layout->arena, setting.text, 0, HIGH_NUMBER, err);
    return late && (text_utf16_length(late) <= width ||
                    FAIL(err, "%s is longer than the %zu characters of its column; shorten it",
                         setting.name, width));
}

bool keys_set_media(struct layout *layout, struct layout_section *section, enum media_key key,
                    struct setting setting, struct error *err)
{
    if (key != KEY_DISK_PROMPT && key != KEY_VOLUME_LABEL && !has_value(setting, err))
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
        return set_level(setting, &section->level, err);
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
