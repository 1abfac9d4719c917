/* What the installer compares before it replaces a file: version, language and hash. Fonts too. */
#include "tables/schema.h"
#include "validate/rules.h"

#include "base/text.h"
#include "meta/meta.h"

static bool is_version(const char *text)
{
    uint64_t ordered;
    return text && meta_parse_version(text, &ordered);
}

/* Any Version that is not the key of a file counts as one, however it is spelled. */
static bool is_versioned(const struct scan *scan, const struct model_file *file)
{
    return is_version(file->version) || (file->version && !facts_file(scan, file->version));
}

/* ICE03 and ICE54 */
static void check_companion(struct scan *scan, const struct facts *facts, struct field versions,
                            const struct model_file *file)
{
    const struct model_file *parent = facts_file(scan, file->version);
    if (!parent)
        scan_tell_cell(scan, FIND_VERSION_INVALID, versions, file->row,
                       "Version %s is neither a version nor a File key", file->version);
    else if (facts_key_file(scan, facts, facts_component_of(scan, facts, file)) == file)
        scan_tell(scan, FIND_COMPANION_INVALID, versions.table, file->row,
                  "it follows the version of %s, which a component's key path must not do",
                  file->version);
    else if (parent == file)
        scan_tell_at(scan, without_prediction(FIND_COMPANION_INVALID),
                     place_of_table_row(versions.table, file->row).text, "it is its own companion");
}

/* ICE60. A file counts as a font only by its Font row. */
static void check_language(struct scan *scan, const struct table *table, struct field fonts,
                           const struct model_file *file)
{
    bool is_font = field_find(scan, fonts, file->key) != NO_INDEX;
    if (is_font && file->language)
        scan_tell(scan, FIND_FONT_HAS_LANGUAGE, table, file->row,
                  "it is a font, and has the Language %.100s", file->language);
    if (is_font || file->language || !is_versioned(scan, file))
        return;
    if (!schema_is_outline_font(file->name))
        scan_tell(scan, FIND_LANGUAGE_MISSING, table, file->row,
                  "it has a Version and no Language");
    else if (scan_knows(scan, "Font"))
        scan_tell(scan, FIND_FONT_UNLISTED, table, file->row,
                  "it has a Version and no Language, and the Font table does not list it");
}

static void check_versions(struct scan *scan, const struct facts *facts)
{
    struct field versions = field_named(scan, "File", "Version");
    struct field fonts = field_named(scan, "Font", "File_");
    for (size_t i = 0; i < scan->model->files.count; i++) {
        const struct model_file *file = &scan->model->files.at[i];
        check_language(scan, versions.table, fonts, file);
        if (file->version && !is_version(file->version))
            check_companion(scan, facts, versions, file);
    }
}

/* ICE03 and ICE60 */
static void check_hashes(struct scan *scan)
{
    struct field keys = field_named(scan, "MsiFileHash", "File_");
    struct field options = field_named(scan, "MsiFileHash", "Options");
    for (size_t row = 0; row < field_rows(keys); row++) {
        const struct model_file *file = facts_file(scan, field_text(keys, row));
        if (!file && field_text(keys, row))
            scan_tell_cell(scan, FIND_HASH_UNLISTED, keys, row, "the File table has no such row");
        if (file && is_versioned(scan, file))
            scan_tell(scan, FIND_HASH_OF_VERSIONED, keys.table, row,
                      "the file has version %s, and only unversioned files are hashed",
                      file->version);
        if (field_int(options, row) != 0)
            scan_tell_at(scan, without_prediction(FIND_VALUE_INVALID),
                         place_of_table_row(keys.table, row).text, "Options is not 0");
    }
}

/* ICE51 */
static void check_font_titles(struct scan *scan)
{
    struct field keys = field_named(scan, "Font", "File_");
    struct field titles = field_named(scan, "Font", "FontTitle");
    for (size_t row = 0; row < field_rows(keys); row++) {
        const struct model_file *file = facts_file(scan, field_text(keys, row));
        bool has_title = field_text(titles, row);
        if (!file && scan_knows(scan, "File"))
            scan_tell(scan, FIND_FONT_FILE_UNKNOWN, keys.table, row,
                      "the File table has no such row");
        else if (file && has_title == schema_is_outline_font(file->name))
            scan_tell(scan, FIND_FONT_TITLE, keys.table, row, "%s %s", file->name,
                      has_title ? "holds its own title, so it would be registered twice"
                                : "holds no title, and FontTitle is empty");
    }
}

void rules_of_versions(struct scan *scan, const struct facts *facts)
{
    check_versions(scan, facts);
    check_hashes(scan);
    check_font_titles(scan);
}
