#include "patch/rules.h"

#include "base/findings.h"
#include "base/text.h"
#include "tables/schema.h"

#include <string.h>

/* The bits of Component.Attributes that say which table its KeyPath is a key of. */
enum { KEY_IN_REGISTRY = 4, KEY_IN_ODBC = 32 };

struct side {
    const struct edition *edition;
    const struct table *components, *registry;
    struct map component_by_key, value_by_key;
};

struct check {
    const struct comparison *comparison;
    struct side from, to;
    bool *is_checked; /* for each old directory */
    struct observer *observer;
};

static size_t find(const struct map *map, const char *key)
{
    return key ? map_get(map, map_key(key)) : NO_INDEX;
}

static const char *cell(const struct side *side, size_t row, const char *column)
{
    return schema_cell(side->components, row, column);
}

static int64_t key_kind(const struct side *side, size_t row)
{
    size_t column = table_column(side->components, "Attributes");
    return column == NO_INDEX
               ? 0
               : table_int(side->components, row, column, 0) & (KEY_IN_REGISTRY | KEY_IN_ODBC);
}

static const struct model_file *key_file(const struct side *side, size_t row)
{
    const struct model *model = side->edition->model;
    size_t file = find(&model->file_by_key, cell(side, row, "KeyPath"));
    return file == NO_INDEX || key_kind(side, row) ? NULL : &model->files.at[file];
}

/* What the installer looks for, to know that the component is there. */
static struct place_text key_resource(const struct side *side, size_t row)
{
    const char *key = cell(side, row, "KeyPath");
    const struct model_file *file = key_file(side, row);
    size_t value =
        key_kind(side, row) & KEY_IN_REGISTRY ? find(&side->value_by_key, key) : NO_INDEX;
    if (value == NO_INDEX)
        return place_printf("%s", file ? file->name : key ? key : "its directory");
    const char *name = schema_cell(side->registry, value, "Name");
    return place_printf("%s\\%s in registry root %s",
                        or_none(schema_cell(side->registry, value, "Key")), name ? name : "",
                        or_none(schema_cell(side->registry, value, "Root")));
}

/* Packing only warns of it, since it cannot know what kind of update will ship. */
static struct finding forbidden_change(void)
{
    struct finding row = finding_of(FIND_COMPONENT_CHANGED);
    row.severity = FINDING_ERROR;
    row.remedy = "keep it as it was and add a new component, or ship a major upgrade that removes "
                 "the old product first";
    return row;
}

static void tell_of_change(const struct check *check, size_t old_row, const char *what,
                           const char *before, const char *after)
{
    finding_tell_as(
        check->observer, forbidden_change(),
        place_printf("Component %s", or_none(cell(&check->from, old_row, "Component"))).text,
        "its %s changes from %s to %s", what, or_none(before), or_none(after));
}

static const char *parent_key(const struct model *model, const struct model_directory *directory)
{
    return directory->parent == NO_INDEX ? NULL : model->directories.at[directory->parent].key;
}

static const char *own_name(const struct model *model, const struct model_directory *directory)
{
    return directory->parent == NO_INDEX
               ? ""
               : directory->target_path +
                     strlen(model->directories.at[directory->parent].target_path);
}

/* A directory that moves takes all below it along, so it is told once, and not for each. */
static void check_directories(const struct check *check, size_t index)
{
    const struct model *before = check->from.edition->model, *after = check->to.edition->model;
    for (; index != NO_INDEX && !check->is_checked[index];
         index = before->directories.at[index].parent) {
        check->is_checked[index] = true;
        const struct model_directory *was = &before->directories.at[index];
        size_t found = find(&after->directory_by_key, was->key);
        if (found == NO_INDEX)
            continue;
        const struct model_directory *now = &after->directories.at[found];
        const char *old_name = own_name(before, was), *new_name = own_name(after, now);
        if (!text_same(parent_key(before, was), parent_key(after, now)))
            finding_tell_as(check->observer, forbidden_change(),
                            place_printf("Directory %s", was->key).text,
                            "it holds components, and its parent changes from %s to %s",
                            or_none(parent_key(before, was)), or_none(parent_key(after, now)));
        else if (!same_name(old_name + (*old_name == '/'), new_name + (*new_name == '/')))
            finding_tell_as(
                check->observer, forbidden_change(), place_printf("Directory %s", was->key).text,
                "it holds components, and moves from %s to %s", was->target_path, now->target_path);
    }
}

static void check_kept_component(const struct check *check, size_t was, size_t now)
{
    const struct side *from = &check->from, *to = &check->to;
    const char *old_guid = cell(from, was, "ComponentId"), *guid = cell(to, now, "ComponentId");
    const char *old_home = cell(from, was, "Directory_"), *home = cell(to, now, "Directory_");
    const char *old_key = cell(from, was, "KeyPath"), *key = cell(to, now, "KeyPath");
    if (!same_name(old_guid, guid))
        tell_of_change(check, was, "GUID", old_guid, guid);
    if (text_same(old_home, home))
        check_directories(check, find(&from->edition->model->directory_by_key, old_home));
    else
        tell_of_change(check, was, "directory", old_home, home);
    struct place_text before = key_resource(from, was), after = key_resource(to, now);
    if (!text_same(old_key, key))
        tell_of_change(check, was, "KeyPath", old_key, key);
    else if (!same_name(before.text, after.text))
        tell_of_change(check, was, "key path", before.text, after.text);
}

static void tell_of_removal(const struct check *check, const char *component, const char *how)
{
    struct finding row = finding_of(FIND_COMPONENT_REMOVED);
    row.severity = FINDING_ERROR;
    row.remedy = "keep the component in its feature, or ship a major upgrade, with a new "
                 "ProductCode";
    finding_tell_as(check->observer, row, place_printf("Component %s", or_none(component)).text,
                    "%s, and then an update that keeps the ProductCode replaces no file of its "
                    "feature",
                    how);
}

static void check_feature_row(const struct check *check, const struct table_change *change,
                              const struct row_change *row)
{
    const struct table *before = change->old_table;
    if (row->old_row == NO_INDEX)
        return;
    if (strcmp(change->name, "FeatureComponents") == 0 && row->new_row == NO_INDEX) {
        const char *component = schema_cell(before, row->old_row, "Component_");
        const char *feature = schema_cell(before, row->old_row, "Feature_");
        if (find(&check->to.component_by_key, component) != NO_INDEX)
            tell_of_removal(check, component,
                            place_printf("it is taken from feature %s", or_none(feature)).text);
    } else if (strcmp(change->name, "Feature") == 0 && row->new_row != NO_INDEX) {
        const char *was = schema_cell(before, row->old_row, "Feature_Parent");
        const char *now = schema_cell(change->new_table, row->new_row, "Feature_Parent");
        const char *feature = schema_cell(before, row->old_row, "Feature");
        if (!text_same(was, now))
            finding_tell(check->observer, FIND_FEATURE_MOVED,
                         place_printf("Feature %s", or_none(feature)).text,
                         "its parent changes from %s to %s", or_none(was), or_none(now));
    }
}

static void check_same_product(const struct check *check)
{
    const struct side *from = &check->from;
    for (size_t was = 0; from->components && was < from->components->row_count; was++) {
        const char *key = cell(from, was, "Component");
        size_t now = find(&check->to.component_by_key, key);
        const struct model_file *file = now == NO_INDEX ? key_file(from, was) : NULL;
        if (now != NO_INDEX)
            check_kept_component(check, was, now);
        else if (file)
            tell_of_removal(check, key, place_printf("it is removed with %s", file->name).text);
        else
            tell_of_removal(check, key, "it is removed");
    }
    const struct difference *difference = &check->comparison->difference;
    for (size_t i = 0; i < difference->tables.count; i++)
        for (size_t j = 0; j < difference->tables.at[i].rows.count; j++)
            check_feature_row(check, &difference->tables.at[i],
                              &difference->tables.at[i].rows.at[j]);
}

/* Both products are installed for a moment, and only GUIDs tell what the old one may take along. */
static bool check_late_removal(const struct check *check, struct error *err)
{
    const struct side *from = &check->from, *to = &check->to;
    const struct model *model = to->edition->model;
    struct map by_guid = {0}, by_path = {0};
    struct habit moved = {0};
    bool ok = true;
    for (size_t row = 0; ok && to->components && row < to->components->row_count; row++)
        ok = map_put(&by_guid, map_key_caseless(or_none(cell(to, row, "ComponentId"))), row, err);
    for (size_t i = 0; ok && i < model->files.count; i++)
        ok = map_put(&by_path, map_key_caseless(model->files.at[i].target_path), i, err);
    for (size_t was = 0; ok && from->components && was < from->components->row_count; was++) {
        const char *guid = cell(from, was, "ComponentId");
        const struct model_file *file = key_file(from, was);
        if (!guid || !file)
            continue;
        size_t now = map_get(&by_guid, map_key_caseless(guid));
        size_t heir = map_get(&by_path, map_key_caseless(file->target_path));
        if (now != NO_INDEX && !same_name(file->name, key_resource(to, now).text))
            tell_of_change(check, was, "key path", file->name, key_resource(to, now).text);
        else if (now != NO_INDEX && key_file(to, now) &&
                 !same_name(file->target_path, key_file(to, now)->target_path))
            habit_add(&moved, file->target_path);
        if (now != NO_INDEX || heir == NO_INDEX)
            continue;
        struct finding row = forbidden_change();
        row.remedy = "keep the GUID, or run RemoveExistingProducts before InstallFiles";
        finding_tell_as(check->observer, row,
                        place_printf("Component %s", model->files.at[heir].component).text,
                        "it holds %s under a new GUID, so removing the old product deletes the "
                        "new file",
                        file->name);
    }
    habit_tell(&moved, check->observer, FIND_COMPONENT_CHANGED, to->edition->path,
               "moves to another directory, and its component keeps its GUID");
    map_free(&by_guid);
    map_free(&by_path);
    return ok;
}

static bool open_side(struct side *side, const struct edition *edition, struct error *err)
{
    side->edition = edition;
    side->components = edition_table(edition, "Component");
    side->registry = edition_table(edition, "Registry");
    return edition_index(edition, "Component", "Component", &side->component_by_key, err) &&
           edition_index(edition, "Registry", "Registry", &side->value_by_key, err);
}

static void close_side(struct side *side)
{
    map_free(&side->component_by_key);
    map_free(&side->value_by_key);
}

bool rules_check_components(const struct comparison *comparison, struct observer *observer,
                            struct error *err)
{
    if (comparison->kind == UPDATE_KIND_NONE || rules_removes_first(comparison))
        return true;
    struct check check = {
        .comparison = comparison,
        .is_checked = mem_new(comparison->from->model->directories.count, sizeof(bool), err),
        .observer = observer,
    };
    bool ok = check.is_checked && open_side(&check.from, comparison->from, err) &&
              open_side(&check.to, comparison->to, err);
    if (ok && comparison->kind == UPDATE_KIND_MAJOR)
        ok = check_late_removal(&check, err);
    else if (ok)
        check_same_product(&check);
    close_side(&check.from);
    close_side(&check.to);
    free(check.is_checked);
    return ok;
}
