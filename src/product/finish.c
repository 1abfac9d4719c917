/* Completes a new package, once its files have rows. Authored rows get their components here. */
#include "product/components.h"

#include "base/findings.h"
#include "base/text.h"
#include "base/winname.h"
#include "tables/actions.h"
#include "tables/generate.h"

#include <string.h>

enum { KEY_WIDTH = 72 };

/* A row that only makes or removes a registry key cannot be a key path. */
static const char *registry_value_of(const struct tableset *tables, const char *component)
{
    const struct table *registry = tableset_find(tables, "Registry");
    for (size_t row = 0; registry && row < registry->row_count; row++)
        if (schema_cell_is(registry, row, "Component_", component) &&
            schema_cell(registry, row, "Value"))
            return schema_cell(registry, row, "Registry");
    return NULL;
}

static bool has_files(const struct components *components, const char *component)
{
    const struct model *model = components->tree->model;
    for (size_t i = 0; i < model->files.count; i++)
        if (strcmp(model->files.at[i].component, component) == 0)
            return true;
    return false;
}

/* Refuses a new key that is probably a slip. Keys that differ only in case would share a GUID. */
static bool check_new_key(const struct components *components, const char *cell, const char *place,
                          struct error *err)
{
    for (size_t row = 0; row < rows_count(&components->rows); row++) {
        const char *key = rows_text(&components->rows, row, COMPONENT_COL_KEY);
        if (key && text_same_caseless(key, cell))
            return FAIL(
                err,
                "%s: Component_ is \"%s\", which differs from a component's key only in case; "
                "write %s, or another key",
                place, cell, key);
    }
    const struct model *model = components->tree->model;
    for (size_t i = 0; strchr(cell, '.') && i < model->files.count; i++)
        if (text_same_caseless(model->files.at[i].name, cell))
            return FAIL(
                err,
                "%s: Component_ is \"%s\", which is a packed file's name without its directory; "
                "write the whole path, or another key",
                place, cell);
    return true;
}

/* Serves a Component_ cell that names no component. */
static bool resolve(struct components *components, struct table *table, size_t row, size_t column,
                    struct error *err)
{
    const char *cell = table_text(table, row, column);
    struct place_text place = place_printf("table %s, row %zu", table->name, row + 1);
    char *path = text_compose(&components->places.arena, cell, err);
    if (!path)
        return false;
    text_use_slashes(path);
    const struct model_file *file = components_file(components, path);
    bool is_service = strcmp(table->name, "ServiceInstall") == 0;
    if (file && is_service && !components_is_key_path(components, file))
        return FAIL(err,
                    "%s: a service runs the key path of its component, and %s is not that; "
                    "give it a directory of its own, or set Components = file",
                    place.text, cell);
    if (file)
        return table_set(table, row, column, file->component, err);
    if (is_service || !winname_is_identifier(cell) || strlen(cell) > KEY_WIDTH ||
        has_files(components, cell))
        return FAIL(err,
                    "%s: Component_ is \"%s\", which names no component and no packed file; "
                    "write %s",
                    place.text, cell,
                    is_service ? "the path of the service's program"
                               : "the key of a Component row, or a file's path");
    struct new_component made = {cell, components->home,
                                 registry_value_of(components->tables, cell), .is_authored = true};
    return check_new_key(components, cell, place.text, err) &&
           components_need_home(components, place.text, err) &&
           components_add(components, made, err);
}

static bool is_generated(const struct components *components, size_t row)
{
    const char *key = rows_text(&components->rows, row, COMPONENT_COL_KEY);
    return key && derive_is_generated(key, DERIVE_COMPONENT_PREFIX);
}

static bool complete_authored(struct components *components, struct observer *observer,
                              struct error *err)
{
    struct tableset *tables = components->tables;
    size_t known = rows_count(&components->rows);
    for (size_t i = 0; i < tables->tables.count; i++) {
        struct table *table = tables->tables.at[i];
        size_t column = table_column(table, "Component_");
        for (size_t row = 0; column != NO_INDEX && row < table->row_count; row++) {
            const char *cell = table_text(table, row, column);
            if (cell && map_get(&components->by_key, map_key(cell)) == NO_INDEX &&
                !resolve(components, table, row, column, err))
                return false;
        }
    }
    /* An author who wrote Component rows, which come first, may have misspelt an unknown key. */
    bool may_be_slips = known && !is_generated(components, 0);
    for (size_t row = 0; row < rows_count(&components->rows); row++) {
        const char *key = rows_text(&components->rows, row, COMPONENT_COL_KEY);
        if (row >= known && may_be_slips)
            finding_tell(observer, FIND_COMPONENT_MADE, place_printf("Component %s", key).text,
                         "rows name it, and it had no row, so one was made");
        if (key && !components_join(components, key, NULL, err))
            return false;
    }
    return true;
}

/* ServiceInstall alone would leave a service running, and registered after its program is gone. */
static bool control_services(struct components *components, struct error *err)
{
    /* Stop on install (2) and on removal (32), delete on removal (128); and wait for each. */
    static const char events[] = "162", waits[] = "1";
    struct tableset *tables = components->tables;
    const struct table *services = tableset_find(tables, "ServiceInstall");
    for (size_t row = 0; services && row < services->row_count; row++) {
        const char *name = schema_cell(services, row, "Name");
        const char *component = schema_cell(services, row, "Component_");
        if (!name || !component ||
            schema_has_value(tableset_find(tables, "ServiceControl"), "Name", name))
            continue;
        const char *key = components_key(components, "v_", "service", name, err);
        struct rows controls;
        if (!key || !rows_need(&controls, tables, TABLE_SERVICE_CONTROL, err) ||
            !rows_add(&controls, (struct row){{key, name, events, NULL, waits, component}}, err))
            return false;
    }
    return true;
}

static bool check_count(const struct components *components, struct error *err)
{
    return rows_count(&components->rows) <= GENERATE_MOST_COMPONENTS ||
           FAIL(err,
                "%zu components are more than the 65,536 that a package can hold; set "
                "Components = directory in the layout's [Package] section",
                rows_count(&components->rows));
}

/* An x86 package is given the 32-bit folder and registry, whatever its rows ask for (ICE80). */
static bool check_platform(const struct components *components, struct error *err)
{
    const struct layout_product *given = &components->layout->product;
    if (strstr(components->platform, "64"))
        return true;
    for (size_t row = 0; row < rows_count(&components->rows); row++) {
        const char *directory = rows_text(&components->rows, row, COMPONENT_COL_DIRECTORY);
        size_t at = directory ? map_get(&components->places.by_key, map_key(directory)) : NO_INDEX;
        bool is_misplaced = at != NO_INDEX && components->places.list.at[at].is_64bit;
        if (is_misplaced ||
            rows_int(&components->rows, row, COMPONENT_COL_ATTRIBUTES) & COMPONENT_IS_64BIT)
            return FAIL(err,
                        "%s: the product is x86, and component %s %s; make that a 32-bit one, or "
                        "set Platform = x64",
                        given->platform.text ? given->platform.place : given->place,
                        rows_text(&components->rows, row, COMPONENT_COL_KEY),
                        is_misplaced ? "is in a 64-bit folder" : "is 64-bit, by 256 in Attributes");
    }
    return true;
}

bool product_finish(struct db *db, const struct product_tree *tree, const struct layout *layout,
                    struct observer *observer, struct error *err)
{
    struct tableset *tables = db_tables(db);
    struct components components;
    bool ok = components_open(&components, db, tree, layout, err) &&
              complete_authored(&components, observer, err) && control_services(&components, err) &&
              folders_keep_home(&components, err) &&
              folders_keep_empty(&components, observer, err) &&
              folders_add_to_path(&components, err) && shortcuts_add(&components, err) &&
              check_count(&components, err) && check_platform(&components, err) &&
              places_write(&components.places, err);
    components_free(&components);
    /* A package gets its files' hashes only if it has the table. */
    struct rows hashes;
    return ok && rows_need(&hashes, tables, TABLE_HASH, err) && actions_add_all(tables, err) &&
           schema_describe_all(tables, err);
}
