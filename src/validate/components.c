/* The key paths of components, by which the installer knows that they are there. */
#include "validate/rules.h"

enum { MOST_COMPONENTS = 65536 };

/* ICE02 */
static void check_key_path(struct scan *scan, const struct facts *facts, size_t row)
{
    const char *key = field_text(facts->key_path, row), *table = facts_key_table(facts, row);
    const struct model_file *file = facts_key_file(scan, facts, row);
    const char *owner = file ? file->component : NULL;
    if (!file) {
        size_t found = field_find(scan, field_at(scan, table, 0), key);
        owner = field_text(field_named(scan, table, "Component_"), found);
    }
    if (owner && !same_text(owner, field_text(facts->component, row)))
        scan_tell(scan, FIND_KEY_PATH_FOREIGN, facts->component.table, row,
                  "its key path, %s %s, belongs to the component %s", table, key, owner);
    else if (!owner && scan_knows(scan, table))
        scan_tell(scan, FIND_KEY_PATH_FOREIGN, facts->component.table, row,
                  "its key path %s has no row in %s, where its Attributes put it", key, table);
}

/* Whether the component puts something into its directory, or tidies it. */
static bool keeps_directory(struct scan *scan, const char *component, const char *directory)
{
    static const struct {
        const char *table, *column;
    } uses[] = {{"CreateFolder", "Directory_"},
                {"RemoveFile", "DirProperty"},
                {"DuplicateFile", "DestFolder"},
                {"MoveFile", "DestFolder"}};
    for (size_t i = 0; i < COUNT_OF(uses); i++)
        if (field_has_pair(scan, field_named(scan, uses[i].table, "Component_"), component,
                           field_named(scan, uses[i].table, uses[i].column), directory))
            return true;
    return field_find(scan, field_named(scan, "File", "Component_"), component) != NO_INDEX;
}

/* ICE18. A root directory is always there. */
static void check_key_directory(struct scan *scan, const struct facts *facts, size_t row)
{
    const char *directory = field_text(facts->directory, row);
    if (directory && !facts_is_root(scan, directory) && scan_knows(scan, "CreateFolder") &&
        scan_knows(scan, "File") &&
        !keeps_directory(scan, field_text(facts->component, row), directory))
        scan_tell(scan, FIND_FOLDER_NOT_CREATED, facts->component.table, row,
                  "its key path is the directory %s, which it does not create", directory);
}

void rules_of_components(struct scan *scan, const struct facts *facts)
{
    for (size_t row = 0; row < field_rows(facts->key_path); row++)
        if (field_text(facts->key_path, row))
            check_key_path(scan, facts, row);
        else
            check_key_directory(scan, facts, row);
    if (field_rows(facts->component) > MOST_COMPONENTS)
        scan_tell(scan, FIND_COMPONENT_COUNT, facts->component.table, NO_INDEX,
                  "it has %zu rows, and a package holds %d", field_rows(facts->component),
                  MOST_COMPONENTS);
}
