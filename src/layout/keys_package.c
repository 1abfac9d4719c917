#include "layout/keys.h"

#include "base/text.h"
#include "base/winname.h"
#include "layout/value.h"

#include <string.h>

enum { FEATURE_WIDTH = 38 }; /* of its column */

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
    [KEY_ORDER] = "Order",
    [KEY_CODEPAGE] = "Codepage",
    [KEY_IDT_DIALECT] = "IdtDialect",
    [KEY_DISK_DIRECTORY] = "DiskDirectory",
    [KEY_INSTALL_DIR] = "InstallDir",
    [KEY_FEATURE] = "Feature",
    [KEY_COMPONENTS] = "Components",
    [KEY_COMPONENT_SEED] = "ComponentSeed",
    [KEY_EMPTY_DIRECTORIES] = "EmptyDirectories",
    [PACKAGE_KEY_COUNT] = NULL,
};

/* Each is in the order of its enum. */
static const char *const new_choices[] = {"warn", "add", "error", NULL};
static const char *const missing_choices[] = {"error", "keep", "remove", NULL};
static const char *const update_choices[] = {"repack", "append", NULL};
static const char *const empty_choices[] = {"warn", "create", "skip", NULL};
static const char *const order_choices[] = {"path", "similar", NULL};
static const char *const dialects[] = {"msitools", "microsoft", NULL};
static const char *const component_choices[] = {"file", "directory", NULL};

static bool set_disk_directory(struct layout *layout, struct setting setting, struct error *err)
{
    if (!value_template(setting.name, setting.text, false, err) ||
        !value_inner_path(setting.name, setting.text, "the output", err))
        return false;
    if (!strstr(setting.text, "{disk}"))
        return FAIL(err, "DiskDirectory is the same for every disk; put {disk} in it, as in "
                         "disk{disk}");
    layout->disk_directory = setting_text(setting);
    char *first = layout_expand(&layout->arena, setting.text, 1, 1, err);
    return first && setting_check_output(setting, first, err);
}

static bool set_install_dir(struct layout *layout, struct setting setting, struct error *err)
{
    if (strchr("[%$", *setting.text) || strchr(setting.text, ':') == setting.text + 1)
        return FAIL(err, "InstallDir starts with a Directory key, without brackets or a drive; "
                         "write one such as ProgramFiles64Folder/Acme/Widget");
    if (!value_inner_path(setting.name, setting.text, "a Directory key", err))
        return false;
    layout->install_dir = setting_text(setting);
    return setting_check_names(setting, setting.text, err);
}

static bool set_choice(struct layout *layout, enum package_key key, struct setting setting,
                       struct error *err)
{
    static const char *const *const choices[PACKAGE_KEY_COUNT] = {
        [KEY_NEW_FILES] = new_choices,        [KEY_MISSING_FILES] = missing_choices,
        [KEY_UPDATE] = update_choices,        [KEY_IDT_DIALECT] = dialects,
        [KEY_COMPONENTS] = component_choices, [KEY_EMPTY_DIRECTORIES] = empty_choices,
        [KEY_ORDER] = order_choices,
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
    } else if (key == KEY_EMPTY_DIRECTORIES) {
        layout->empty_directories = (enum empty_directories)index;
        layout->has_empty_directories = true;
    } else if (key == KEY_ORDER) {
        layout->order = (enum file_order)index;
    } else if (key == KEY_UPDATE) {
        layout->update = (enum update_mode)index;
    } else if (key == KEY_IDT_DIALECT) {
        layout->microsoft_dialect = index;
        layout->has_dialect = true;
    } else {
        layout->component_per_directory = index;
    }
    return true;
}

bool keys_set_package(struct layout *layout, enum package_key key, struct setting setting,
                      struct error *err)
{
    if (key != KEY_EXCLUDE && !setting_has_value(setting, err))
        return false;
    switch (key) {
    case KEY_OUTPUT:
        return setting_path(setting, &layout->arena, &layout->output, err);
    case KEY_TABLES:
    case KEY_MSI:
        if (layout->tables || layout->msi)
            return FAIL(err, "Tables and Msi both name the package to start from; keep one");
        return setting_path(setting, &layout->arena,
                            key == KEY_MSI ? &layout->msi : &layout->tables, err);
    case KEY_PACKAGE_COMPRESSION:
        return value_level(setting.name, setting.text, &layout->level, err);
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
        layout->feature = setting_text(setting);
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
