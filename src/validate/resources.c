/* Tables that say more about a file: its COM class, its permissions and its catalog. */
#include "validate/rules.h"

#include "base/text.h"

static bool is_local_server(const char *context)
{
    return same_text(context, "LocalServer") || same_text(context, "LocalServer32");
}

/* ICE42. The validator looks at the key file only under these two spellings. */
static void check_class_file(struct scan *scan, const struct facts *facts, size_t row,
                             const char *context)
{
    struct field owners = field_named(scan, "Class", "Component_");
    size_t component = field_find(scan, facts->component, field_text(owners, row));
    const struct model_file *file = facts_key_file(scan, facts, component);
    if (file && text_ends_with_caseless(file->name, ".exe") &&
        (same_text(context, "InProcServer") || same_text(context, "InProcServer32")))
        scan_tell(scan, FIND_CLASS_CONTEXT, owners.table, row,
                  "the program %s cannot be loaded as an in-process server", file->name);
}

/* ICE42 */
static void check_classes(struct scan *scan, const struct facts *facts)
{
    static const char *const only_local[] = {"Argument", "DefInprocHandler"};
    struct field contexts = field_named(scan, "Class", "Context");
    for (size_t row = 0; row < field_rows(contexts); row++) {
        const char *context = field_text(contexts, row);
        if (!context || is_local_server(context))
            continue;
        check_class_file(scan, facts, row, context);
        for (size_t i = 0; i < COUNT_OF(only_local); i++)
            if (field_text(field_named(scan, "Class", only_local[i]), row))
                scan_tell(scan, FIND_CLASS_CONTEXT, contexts.table, row,
                          "%s is set, which only a local server uses", only_local[i]);
    }
}

/* ICE55 */
static void check_permissions(struct scan *scan)
{
    struct field objects = field_named(scan, "LockPermissions", "LockObject");
    struct field tables = field_named(scan, "LockPermissions", "Table");
    struct field permissions = field_named(scan, "LockPermissions", "Permission");
    for (size_t row = 0; row < field_rows(objects); row++) {
        const char *object = field_text(objects, row), *table = field_text(tables, row);
        if (!field_text(permissions, row))
            scan_tell(scan, FIND_PERMISSION_INVALID, objects.table, row, "Permission is empty");
        if (object && table && scan_knows(scan, table) &&
            field_find(scan, field_at(scan, table, 0), object) == NO_INDEX)
            scan_tell(scan, FIND_PERMISSION_INVALID, objects.table, row,
                      "the %s table has no row %s", table, object);
    }
}

/* ICE76 */
static void check_catalogs(struct scan *scan, const struct facts *facts)
{
    struct field keys = field_named(scan, "FileSFPCatalog", "File_");
    struct field bound = field_named(scan, "BindImage", "File_");
    for (size_t row = 0; row < field_rows(keys); row++) {
        const struct model_file *file = facts_file(scan, field_text(keys, row));
        size_t component = file ? facts_component_of(scan, facts, file) : NO_INDEX;
        int64_t bits = field_int(facts->attributes, component) &
                       (COMPONENT_PERMANENT | COMPONENT_SOURCE_ONLY | COMPONENT_OPTIONAL);
        if (field_find(scan, bound, field_text(keys, row)) != NO_INDEX)
            scan_tell(scan, FIND_PROTECTED_FILE, keys.table, row,
                      "BindImage changes the file, so that it no longer matches its catalog");
        if (component != NO_INDEX && bits != COMPONENT_PERMANENT)
            scan_tell(scan, FIND_PROTECTED_FILE, keys.table, row,
                      "its component %s is not both permanent and local", file->component);
    }
}

void rules_of_resources(struct scan *scan, const struct facts *facts)
{
    check_classes(scan, facts);
    check_permissions(scan);
    check_catalogs(scan, facts);
}
