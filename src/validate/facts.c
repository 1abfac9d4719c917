#include "validate/facts.h"

#include "base/text.h"

#include <string.h>

/* The installer gives these their paths, whatever their rows say. */
static const struct system_folder *system_folder_named(const char *key)
{
    const struct system_folder *folder = system_folder_find(key);
    return folder && strcmp(folder->key, key) == 0 && strcmp(key, SYSTEM_ROOT_KEY) != 0 ? folder
                                                                                        : NULL;
}

static struct hash path_below(struct hash parent, const char *name, size_t length)
{
    if (length == 0 || (length == 1 && *name == '.'))
        return parent;
    return hash_pair(parent, map_key_caseless(place_printf("%.*s", (int)length, name).text));
}

/* `name` is the DefaultDir, whose part before any colon is the target. */
static struct folder folder_below(struct folder parent, const char *name)
{
    size_t length = strcspn(name, ":"), short_length = strcspn(name, "|:");
    size_t long_start = short_length < length ? short_length + 1 : 0;
    parent.short_path = path_below(parent.short_path, name, short_length);
    parent.long_path = path_below(parent.long_path, name + long_start, length - long_start);
    return parent;
}

/*
 * A property of the directory's name gives it its path, as the system does. The model has refused a
 * cycle, and a nest deeper than MODEL_MAX_DEPTH.
 */
static struct folder resolve(struct scan *scan, struct folder *folders, size_t index)
{
    if (folders[index].is_resolved)
        return folders[index];
    const struct model_directory *directory = &scan->model->directories.at[index];
    const struct system_folder *system = system_folder_named(directory->key);
    const char *name = field_text(field_named(scan, "Directory", "DefaultDir"), index);
    struct folder folder = {.is_resolved = true};
    if (directory->parent != NO_INDEX)
        folder = resolve(scan, folders, directory->parent);
    if (system || facts_is_root(scan, directory->key) ||
        field_find(scan, field_at(scan, "Property", 0), directory->key) != NO_INDEX)
        folder.short_path = folder.long_path = map_key(directory->key);
    else
        folder = folder_below(folder, name ? name : "");
    if (system)
        folder.owner = GREATER(folder.owner, system->owner);
    return folders[index] = folder;
}

void facts_gather(struct scan *scan, struct facts *facts)
{
    const struct model *model = scan->model;
    *facts = (struct facts){
        .component = field_named(scan, "Component", "Component"),
        .directory = field_named(scan, "Component", "Directory_"),
        .attributes = field_named(scan, "Component", "Attributes"),
        .condition = field_named(scan, "Component", "Condition"),
        .key_path = field_named(scan, "Component", "KeyPath"),
        .feature = field_named(scan, "Feature", "Feature"),
        .member_feature = field_named(scan, "FeatureComponents", "Feature_"),
        .member_component = field_named(scan, "FeatureComponents", "Component_"),
    };
    facts->folders = scan_new(scan, model->directories.count, sizeof *facts->folders);
    facts->component_rows = scan_new(scan, model->files.count, sizeof *facts->component_rows);
    if (!facts->folders || !facts->component_rows)
        return;
    for (size_t i = 0; i < model->directories.count; i++)
        resolve(scan, facts->folders, i);
    for (size_t i = 0; i < model->files.count; i++)
        facts->component_rows[i] = field_find(scan, facts->component, model->files.at[i].component);
}

const struct folder *facts_folder(const struct scan *scan, const struct facts *facts,
                                  const char *key)
{
    size_t index = key ? map_get(&scan->model->directory_by_key, map_key(key)) : NO_INDEX;
    return index == NO_INDEX ? NULL : &facts->folders[index];
}

const struct model_file *facts_file(const struct scan *scan, const char *key)
{
    size_t index = key ? map_get(&scan->model->file_by_key, map_key(key)) : NO_INDEX;
    return index == NO_INDEX ? NULL : &scan->model->files.at[index];
}

bool facts_is_root(const struct scan *scan, const char *directory)
{
    size_t row = directory ? map_get(&scan->model->directory_by_key, map_key(directory)) : NO_INDEX;
    const char *parent = field_text(field_named(scan, "Directory", "Directory_Parent"), row);
    return row != NO_INDEX && (!parent || same_text(parent, directory));
}

size_t facts_component_of(const struct scan *scan, const struct facts *facts,
                          const struct model_file *file)
{
    return facts->component_rows[file - scan->model->files.at];
}

static bool has_key_file(const struct facts *facts, size_t component)
{
    return !(field_int(facts->attributes, component) &
             (COMPONENT_REGISTRY_KEY_PATH | COMPONENT_ODBC_KEY_PATH));
}

const char *facts_key_table(const struct facts *facts, size_t component)
{
    if (has_key_file(facts, component))
        return "File";
    return field_int(facts->attributes, component) & COMPONENT_REGISTRY_KEY_PATH ? "Registry"
                                                                                 : "ODBCDataSource";
}

const struct model_file *facts_key_file(const struct scan *scan, const struct facts *facts,
                                        size_t component)
{
    return has_key_file(facts, component) ? facts_file(scan, field_text(facts->key_path, component))
                                          : NULL;
}

bool facts_is_in_feature(struct scan *scan, const struct facts *facts, const char *component,
                         const char *feature)
{
    return field_has_pair(scan, facts->member_component, component, facts->member_feature, feature);
}

bool facts_is_advertised(struct scan *scan, const struct facts *facts, const char *target)
{
    if (scan_knows(scan, "Feature"))
        return field_find(scan, facts->feature, target) != NO_INDEX;
    return target && !strchr(target, '[');
}

bool facts_schema_is_below(const struct scan *scan, int64_t page_count)
{
    int64_t value;
    const char *text = scan->summary->page_count;
    return text && text_to_int(text, &value) && value < page_count;
}
