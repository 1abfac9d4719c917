/* What is installed for one user, and what for the machine. */
#include "validate/rules.h"

/* A component's data, as a set. A registry value with Root -1 follows ALLUSERS. */
enum { FOR_MACHINE = 1, FOR_USER = 2, FOR_EITHER = 4 };

static unsigned data_of_root(int64_t root)
{
    enum { ROOT_EITHER = -1, ROOT_USER = 1 };
    return root == ROOT_EITHER ? FOR_EITHER : root == ROOT_USER ? FOR_USER : FOR_MACHINE;
}

static unsigned data_of_folder(const struct folder *folder)
{
    return !folder ? 0 : folder->owner == FOLDER_MACHINE ? FOR_MACHINE : FOR_USER;
}

static const struct folder *folder_of_file(const struct facts *facts, const struct model_file *file)
{
    return file->directory == NO_INDEX ? NULL : &facts->folders[file->directory];
}

static void add_data(unsigned *data, size_t component, unsigned kind)
{
    if (component != NO_INDEX)
        data[component] |= kind;
}

static void gather_data(struct scan *scan, const struct facts *facts, unsigned *data)
{
    for (size_t i = 0; i < scan->model->files.count; i++)
        add_data(data, facts->component_rows[i],
                 data_of_folder(folder_of_file(facts, &scan->model->files.at[i])));

    struct field owners = field_named(scan, "Registry", "Component_");
    struct field roots = field_named(scan, "Registry", "Root");
    for (size_t row = 0; row < field_rows(owners); row++)
        add_data(data, field_find(scan, facts->component, field_text(owners, row)),
                 data_of_root(field_int(roots, row)));

    owners = field_named(scan, "Shortcut", "Component_");
    struct field targets = field_named(scan, "Shortcut", "Target");
    struct field places = field_named(scan, "Shortcut", "Directory_");
    for (size_t row = 0; row < field_rows(owners); row++)
        if (!facts_is_advertised(scan, facts, field_text(targets, row)))
            add_data(data, field_find(scan, facts->component, field_text(owners, row)),
                     data_of_folder(facts_folder(scan, facts, field_text(places, row))));
}

static unsigned data_of_key_path(struct scan *scan, const struct facts *facts, size_t row)
{
    const char *key = field_text(facts->key_path, row);
    const char *table = key ? facts_key_table(facts, row) : "File";
    if (same_text(table, "File"))
        return data_of_folder(facts_folder(scan, facts, field_text(facts->directory, row)));
    struct field roots = field_named(scan, table, "Root");
    size_t value = field_find(scan, field_at(scan, table, 0), key);
    return field_text(roots, value) ? data_of_root(field_int(roots, value)) : 0;
}

static const char *mixture_of(unsigned key_path, unsigned data)
{
    data |= key_path;
    if (data & FOR_USER && data & FOR_MACHINE)
        return key_path == FOR_MACHINE
                   ? "it installs something for one user, and its key path is the machine's"
                   : "it installs something for one user, and something for the machine";
    if (data & FOR_USER && data & FOR_EITHER)
        return "it installs something for one user, and a registry value that may be the machine's";
    if (key_path == FOR_MACHINE && data & FOR_EITHER)
        return "a registry value of it may be one user's, and its key path is the machine's";
    return NULL;
}

/* ICE57 */
static void check_mixtures(struct scan *scan, const struct facts *facts)
{
    unsigned *data = scan_new(scan, field_rows(facts->component), sizeof *data);
    if (!data)
        return;
    gather_data(scan, facts, data);
    for (size_t row = 0; row < field_rows(facts->component); row++) {
        const char *mixture = mixture_of(data_of_key_path(scan, facts, row), data[row]);
        if (mixture)
            scan_tell(scan, FIND_USER_DATA_MIXED, facts->component.table, row, "%s", mixture);
    }
}

/* ICE91 */
static void check_folder(struct scan *scan, const struct table *table, size_t row,
                         const struct folder *folder, const char *directory)
{
    if (folder && folder->owner == FOLDER_USER)
        scan_tell(scan, FIND_USER_DIRECTORY, table, row,
                  "it goes to %s, which lies in the profile of the installing user alone",
                  directory);
}

static void check_folders_in(struct scan *scan, const struct facts *facts, struct field places)
{
    for (size_t row = 0; row < field_rows(places); row++) {
        const char *directory = field_text(places, row);
        check_folder(scan, places.table, row, facts_folder(scan, facts, directory), directory);
    }
}

void rules_of_users(struct scan *scan, const struct facts *facts)
{
    check_mixtures(scan, facts);
    const struct table *files = scan_table(scan, "File");
    for (size_t i = 0; i < scan->model->files.count; i++) {
        const struct model_file *file = &scan->model->files.at[i];
        check_folder(scan, files, file->row, folder_of_file(facts, file),
                     field_text(facts->directory, facts->component_rows[i]));
    }
    check_folders_in(scan, facts, field_named(scan, "IniFile", "DirProperty"));
    check_folders_in(scan, facts, field_named(scan, "Shortcut", "Directory_"));
}
