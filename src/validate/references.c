/* ICE69: [$component] and [#file] are empty in a run that leaves that component as it is. */
#include "validate/rules.h"

#include "validate/syntax.h"

enum { MOST_COLUMNS = 8 };

/* A row has its component in its own Component_, or in the rows of `owners` that name it. */
static const struct user {
    const char *table, *columns[MOST_COLUMNS];
    const char *owners, *owner_column;
} users[] = {
    {"AppId", {"RemoteServerName"}, "Class", "AppId_"},
    {"Verb", {"Command", "Argument"}, "Extension", "Extension"},
    {"Class", .columns = {"Argument"}},
    {"Environment", .columns = {"Value"}},
    {"IniFile", .columns = {"Section", "Key", "Value"}},
    {"Registry", .columns = {"Key", "Name", "Value"}},
    {"RemoveIniFile", .columns = {"Section", "Key", "Value"}},
    {"RemoveRegistry", .columns = {"Key", "Name"}},
    {"ServiceControl", .columns = {"Name", "Arguments"}},
    {"ServiceInstall", .columns = {"Name", "DisplayName", "LoadOrderGroup", "Dependencies",
                                   "StartName", "Password", "Arguments"}},
    {"Shortcut", .columns = {"Target", "Arguments"}},
};

/* The components that install one row. */
struct owners {
    struct field components;
    struct field link; /* no table where the row names its own */
    size_t first;
};

static size_t next_owner(struct owners owners, size_t row)
{
    return owners.link.table ? field_find_next(owners.link, row) : NO_INDEX;
}

static bool is_owner(struct owners owners, const char *component)
{
    size_t row = owners.first;
    while (row != NO_INDEX && !same_text(field_text(owners.components, row), component))
        row = next_owner(owners, row);
    return row != NO_INDEX;
}

static bool shares_feature(struct scan *scan, const struct facts *facts, struct owners owners,
                           const char *component)
{
    struct field members = facts->member_component;
    for (size_t row = owners.first; row != NO_INDEX; row = next_owner(owners, row))
        for (size_t at = field_find(scan, members, component); at != NO_INDEX;
             at = field_find_next(members, at))
            if (facts_is_in_feature(scan, facts, field_text(owners.components, row),
                                    field_text(facts->member_feature, at)))
                return true;
    return false;
}

static void check_reference(struct scan *scan, const struct facts *facts, struct field field,
                            size_t row, struct owners owners, struct reference reference)
{
    const char *column = field.table->columns[field.column].name;
    struct place_text key = place_printf("%.*s", (int)reference.length, reference.key);
    const struct model_file *file = reference.sign == '#' ? facts_file(scan, key.text) : NULL;
    const char *component = file ? file->component : key.text;
    if (reference.sign == '#' && !file) {
        if (scan_knows(scan, "File"))
            scan_tell(scan, FIND_REFERENCE_ACROSS_FEATURES, field.table, row,
                      "%s uses [#%s], a file that no feature installs", column, key.text);
    } else if (!file && scan_knows(scan, "Component") &&
               field_find(scan, facts->component, component) == NO_INDEX) {
        scan_tell(scan, FIND_REFERENCE_ACROSS_FEATURES, field.table, row,
                  "%s uses [$%s], a component that has no row", column, component);
    } else if (!is_owner(owners, component)) {
        bool is_near = owners.first == NO_INDEX || !scan_knows(scan, "FeatureComponents") ||
                       shares_feature(scan, facts, owners, component);
        scan_tell(scan, is_near ? FIND_REFERENCE_ACROSS_COMPONENTS : FIND_REFERENCE_ACROSS_FEATURES,
                  field.table, row, "%s uses [%c%s], and so depends on the component %s%s", column,
                  reference.sign, key.text, component, is_near ? "" : " of another feature");
    }
}

static void check_column(struct scan *scan, const struct facts *facts, const struct user *user,
                         struct field field)
{
    struct owners owners = {
        .components = field_named(scan, user->owners ? user->owners : user->table, "Component_"),
        .link = field_named(scan, user->owners, user->owner_column),
    };
    if (user->owners && !scan_knows(scan, user->owners))
        return;
    for (size_t row = 0; row < field_rows(field); row++) {
        const char *text = field_text(field, row);
        struct reference reference;
        owners.first =
            user->owners ? field_find(scan, owners.link, table_text(field.table, row, 0)) : row;
        while (text && formatted_next_reference(&text, &reference))
            if (reference.sign != '!')
                check_reference(scan, facts, field, row, owners, reference);
    }
}

void rules_of_references(struct scan *scan, const struct facts *facts)
{
    for (size_t i = 0; i < COUNT_OF(users); i++)
        for (const char *const *column = users[i].columns; *column; column++)
            check_column(scan, facts, &users[i], field_named(scan, users[i].table, *column));
}
