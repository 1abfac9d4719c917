/* What a new package holds before its files have rows: summary, icon, feature and directories. */
#include "base/bytes.h"
#include "base/findings.h"
#include "base/text.h"
#include "base/winname.h"
#include "product/components.h"
#include "product/properties.h"

#include <string.h>

#define ICON_KEY "ProductIcon.ico"

enum {
    /* The least version of the installer that the package asks for, times 100. */
    USUAL_SCHEMA = 200,
    ARM64_SCHEMA = 500,

    FEATURE_TITLE_WIDTH = 64,
    ICON_HEADER_SIZE = 6,
};

static bool is_platform(const struct product *product, const char *platform)
{
    return strcmp(product->platform, platform) == 0;
}

static bool add_to_summary(struct db *db, int id, const char *value, struct error *err)
{
    return db_property(db, id) || db_set_property(db, id, value, err);
}

/*
 * In a package that is marked compressed, loose files would all lie in one directory, and a File
 * row must not say so again (ICE39). Authored rows may be of either kind.
 */
static const char *word_count_of(const struct tableset *tables, const struct layout *layout)
{
    const struct table *files = tableset_find(tables, "File");
    for (size_t i = 0; i < layout->sections.count; i++)
        if (!layout->sections.at[i].cabinet.text)
            return "0";
    return files && files->row_count ? "0" : "2";
}

static bool write_summary(struct db *db, const struct product *product, const struct layout *layout,
                          struct error *err)
{
    struct arena *arena = &db_tables(db)->arena;
    const char *platform = is_platform(product, "x86") ? "Intel" : "x64";
    int64_t schema = USUAL_SCHEMA, authored;
    if (is_platform(product, "arm64")) {
        platform = "Arm64";
        schema = ARM64_SCHEMA;
    }
    if (db_property(db, PID_PAGE_COUNT) && text_to_int(db_property(db, PID_PAGE_COUNT), &authored))
        schema = GREATER(schema, LESSER(authored, INT32_MAX));
    const char *template = arena_printf(arena, err, "%s;%s", platform, product->language);
    const char *pages = template ? arena_printf(arena, err, "%d", (int)schema) : NULL;
    const char *codepage = pages ? arena_printf(arena, err, "%u", layout->codepage) : NULL;
    bool keeps_template =
        db_template(db) && !layout->product.platform.text && !layout->product.language.text;
    return codepage && (keeps_template || db_set_property(db, PID_TEMPLATE, template, err)) &&
           db_set_property(db, PID_PAGE_COUNT, pages, err) &&
           (!layout->codepage || db_set_property(db, PID_CODEPAGE, codepage, err)) &&
           add_to_summary(db, PID_TITLE, "Installation Database", err) &&
           add_to_summary(db, PID_SUBJECT, product->name, err) &&
           add_to_summary(db, PID_AUTHOR, product->manufacturer, err) &&
           add_to_summary(db, PID_KEYWORDS, "Installer", err) &&
           add_to_summary(db, PID_WORD_COUNT, word_count_of(db_tables(db), layout), err) &&
           add_to_summary(db, PID_APPLICATION, "cabgen", err);
}

static bool add_icon(struct db *db, const struct blob *icon, const char *place, struct error *err)
{
    uint8_t header[ICON_HEADER_SIZE] = {0};
    if (icon->size > sizeof header && !blob_read(icon, 0, header, sizeof header, err))
        return false;
    bool has_icon_type = load_le16(header) == 0 && load_le16(header + 2) == 1;
    if (!has_icon_type || !load_le16(header + 4))
        return FAIL(err, "%s: %s is not in the .ico format; convert it", place, icon->name);
    struct tableset *tables = db_tables(db);
    struct rows icons;
    if (!rows_need(&icons, tables, TABLE_ICON, err))
        return false;
    if (schema_property(tables, "ARPPRODUCTICON") ||
        schema_has_value(icons.table, "Name", ICON_KEY))
        return FAIL(err, "%s: the tables give the product an icon too; remove one of the two",
                    place);
    return rows_add(&icons, (struct row){{ICON_KEY}}, err) &&
           db_put_binary(db, icons.table, rows_count(&icons) - 1, icons.column[ICON_COL_DATA], icon,
                         err) &&
           properties_add(tables, "ARPPRODUCTICON", ICON_KEY, err);
}

/* Every feature that is named gets a row, unless the author keeps the Feature table. */
static bool add_features(struct tableset *tables, const struct product *product,
                         const struct layout *layout, struct error *err)
{
    struct rows features, members;
    if (!rows_need(&features, tables, TABLE_FEATURE, err) ||
        !rows_find(&members, tables, TABLE_FEATURE_COMPONENTS, err))
        return false;
    if (rows_count(&features))
        return true;
    const char *title =
        text_utf16_length(product->name) <= FEATURE_TITLE_WIDTH ? product->name : NULL;
    for (size_t row = 0; row <= rows_count(&members); row++) {
        const char *key = row < rows_count(&members)
                              ? rows_text(&members, row, FEATURE_COMPONENTS_COL_FEATURE)
                              : layout->feature.text;
        key = key || rows_count(&features) ? key : FEATURES_DEFAULT;
        if (key && !schema_has_value(features.table, "Feature", key) &&
            !rows_add(&features, (struct row){{key, NULL, title, NULL, "1", "1", NULL, "0"}}, err))
            return false;
    }
    return true;
}

static bool add_named_folders(struct tableset *tables, const struct table *table, const char *name,
                              struct error *err)
{
    size_t column = table_column(table, name);
    for (size_t row = 0; column != NO_INDEX && row < table->row_count; row++) {
        const char *key = table_text(table, row, column);
        const char *known = key ? places_system_folder(key) : NULL;
        if (known && strcmp(known, key) == 0 && !components_add_system_folder(tables, known, err))
            return false;
    }
    return true;
}

/* The installer knows where these are, and yet each needs a Directory row. */
static bool add_system_folders(struct tableset *tables, const struct layout *layout,
                               struct error *err)
{
    bool ok = true;
    for (size_t i = 0; ok && i < tables->tables.count; i++)
        ok = add_named_folders(tables, tables->tables.at[i], "Directory_", err) &&
             add_named_folders(tables, tables->tables.at[i], "Directory_Parent", err);
    for (size_t i = 0; ok && i < layout->shortcuts.count; i++)
        ok = components_add_system_folder(tables, shortcuts_folder(&layout->shortcuts.at[i]), err);
    return ok;
}

/* Leaves the text NULL if authored files have their directories, and none is called INSTALLDIR. */
static bool choose_install_dir(const struct model *model, const struct product *product,
                               const struct layout *layout, struct arena *arena,
                               struct layout_text *install_dir, struct error *err)
{
    *install_dir = layout->install_dir;
    if (install_dir->text)
        return true;
    install_dir->place = layout->product.place;
    if (model_install_directory(model, NULL) != NO_INDEX) {
        install_dir->text = "INSTALLDIR";
        return true;
    }
    if (model->files.count && model->files.at[0].directory != NO_INDEX &&
        model_is_within(model, model->files.at[0].directory,
                        map_get(&model->directory_by_key, map_key("TARGETDIR"))))
        return true;
    const char *fault = winname_fault(product->name);
    if (fault)
        return FAIL(err,
                    "%s: no directory can be called \"%s\", as that name %s; change Name, or "
                    "set InstallDir in [Package]",
                    layout->product.name.text ? layout->product.name.place : install_dir->place,
                    product->name, fault);
    const char *folder =
        is_platform(product, "x86") ? "ProgramFilesFolder" : "ProgramFiles64Folder";
    install_dir->text = arena_path(arena, folder, product->name, err);
    return install_dir->text != NULL;
}

static bool check_home(const struct places *places, size_t home, const struct product *product,
                       const char *origin, struct observer *observer, struct error *err)
{
    const char *path = places->list.at[home].install_path;
    const char *all_users = schema_property(places->tables, "ALLUSERS");
    if (places->list.at[home].is_64bit && is_platform(product, "x86"))
        return FAIL(err,
                    "%s: %s is in a 64-bit folder, which an x86 package cannot reach; use a "
                    "32-bit one such as ProgramFilesFolder, or set Platform = x64",
                    origin, path);
    struct finding finding = finding_of(FIND_USER_DIRECTORY);
    finding.remedy = "choose a folder of the machine, such as CommonAppDataFolder";
    if (places_folder_above(places, home)->owner == FOLDER_USER && all_users &&
        strcmp(all_users, "1") == 0)
        finding_tell_as(observer, finding, origin,
                        "the package is for all users, and %s lies in the profile of the "
                        "installing user alone",
                        path);
    return true;
}

static bool add_home(struct tableset *tables, const struct product *product,
                     const struct layout *layout, const char **home, struct observer *observer,
                     struct error *err)
{
    struct model model;
    struct places places = {0};
    struct layout_text install_dir = {0};
    size_t place = NO_INDEX;
    bool ok = model_read(&model, tables, DB_UNKNOWN, err) &&
              choose_install_dir(&model, product, layout, &tables->arena, &install_dir, err);
    if (ok && install_dir.text)
        ok = places_open(&places, tables, &model, NO_INDEX, err) &&
             places_follow(&places, install_dir.text, install_dir.place, &place, err) &&
             check_home(&places, place, product, install_dir.place, observer, err) &&
             places_write(&places, err) &&
             (*home = arena_text(&tables->arena, places.list.at[place].key, err));
    places_free(&places);
    model_free(&model);
    return ok;
}

/* The installer shows a disk's name only in the [1] of this property. */
static bool add_disk_prompt(struct tableset *tables, const struct layout *layout, struct error *err)
{
    for (size_t i = 0; i < layout->sections.count; i++) {
        const struct layout_section *section = &layout->sections.at[i];
        if (section->max_disk_size || section->new_disk || section->disk_prompt.text)
            return properties_add(tables, "DiskPrompt", "[1]", err);
    }
    return true;
}

bool product_begin(struct db *db, const struct product *product, const struct layout *layout,
                   const struct blob *icon, const char **home, struct observer *observer,
                   struct error *err)
{
    struct tableset *tables = db_tables(db);
    *home = NULL;
    return db_make_file(db, DB_PACKAGE, product->file_name, err) &&
           write_summary(db, product, layout, err) &&
           properties_write(tables, product, layout->product.place, observer, err) &&
           add_disk_prompt(tables, layout, err) &&
           (!icon || add_icon(db, icon, layout->product.icon.place, err)) &&
           add_features(tables, product, layout, err) && add_system_folders(tables, layout, err) &&
           add_home(tables, product, layout, home, observer, err);
}
