#include "tables/locals.h"

#include "base/text.h"

#include <string.h>

enum { COMPONENT_IS_64BIT = 256 };

static struct hash install_key(const struct places *places, size_t place)
{
    return map_key_caseless(places->list.at[place].install_path);
}

/* Also maps the file's component to its residents. */
static bool add_resident(struct locals *locals, const struct places *places,
                         const struct model_file *file, bool is_64bit, struct map *by_component,
                         struct error *err)
{
    struct hash key = install_key(places, file->directory);
    size_t index = map_get(&locals->residents_by_install_path, key);
    if (index == NO_INDEX) {
        index = locals->residents.count;
        if (!VEC_PUSH(&locals->residents, (struct residents){.are_64bit = true}, err) ||
            !map_put(&locals->residents_by_install_path, key, index, err))
            return false;
    }
    locals->residents.at[index].are_64bit &= is_64bit;
    return map_put(by_component, map_key(file->component), index, err);
}

static bool survey_residents(struct locals *locals, const struct places *places,
                             const struct model *model, struct error *err)
{
    struct rows components, links;
    struct map component_rows = {0}, by_component = {0};
    bool ok = rows_find(&components, places->tables, TABLE_COMPONENT, err) &&
              rows_find(&links, places->tables, TABLE_FEATURE_COMPONENTS, err) &&
              rows_index(&components, COMPONENT_COL_KEY, &component_rows, err);
    for (size_t i = 0; ok && i < model->files.count; i++) {
        const struct model_file *file = &model->files.at[i];
        size_t row = file->directory == NO_INDEX
                         ? NO_INDEX
                         : map_get(&component_rows, map_key(file->component));
        if (row == NO_INDEX)
            continue;
        bool is_64bit = rows_int(&components, row, COMPONENT_COL_ATTRIBUTES) & COMPONENT_IS_64BIT;
        ok = add_resident(locals, places, file, is_64bit, &by_component, err);
    }
    for (size_t row = 0; ok && row < rows_count(&links); row++) {
        const char *component = rows_text(&links, row, FEATURE_COMPONENTS_COL_COMPONENT);
        size_t index = component ? map_get(&by_component, map_key(component)) : NO_INDEX;
        if (index != NO_INDEX)
            candidates_add(&locals->residents.at[index].features,
                           rows_text(&links, row, FEATURE_COMPONENTS_COL_FEATURE));
    }
    map_free(&component_rows);
    map_free(&by_component);
    return ok;
}

/* What the files in a directory say counts for more than what those below it say. */
static bool add_counterpart(struct locals *locals, const struct places *places,
                            const char *directory, size_t place, bool is_direct, struct error *err)
{
    struct counterpart own = {place, {{places->list.at[place].key}, 1}, is_direct};
    struct hash key = map_key_caseless(directory);
    size_t index = map_get(&locals->counterpart_by_directory, key);
    if (index == NO_INDEX)
        return map_put(&locals->counterpart_by_directory, key, locals->counterparts.count, err) &&
               VEC_PUSH(&locals->counterparts, own, err);
    struct counterpart *known = &locals->counterparts.at[index];
    if (is_direct && !known->is_direct)
        *known = own;
    else if (is_direct == known->is_direct &&
             !text_same_caseless(places->list.at[place].install_path,
                                 places->list.at[known->place].install_path))
        candidates_add(&known->keys, places->list.at[place].key);
    return true;
}

/* Drops the last name of a path, and gives what is left. */
static char *cut_last_name(char *path)
{
    char *slash = strrchr(path, '/');
    *(slash ? slash : path) = '\0';
    return path;
}

/* Where bin/a.dll has its row in a directory named bin, the root of SOURCE is that one's parent. */
static bool add_counterparts(struct locals *locals, const struct places *places, char *path,
                             size_t place, struct error *err)
{
    const struct place *all = places->list.at;
    for (bool is_direct = true;; is_direct = false) {
        if (!add_counterpart(locals, places, cut_last_name(path), place, is_direct, err))
            return false;
        while (!all[place].name && all[place].parent != NO_INDEX &&
               !places_system_folder(all[place].key))
            place = all[place].parent;
        if (!*path || !all[place].name || all[place].parent == NO_INDEX ||
            places_system_folder(all[place].key) ||
            !text_same_caseless(all[place].name, text_base_name(path)))
            return true;
        place = all[place].parent;
    }
}

bool locals_survey(struct locals *locals, struct places *places, const struct model *model,
                   const struct matched_file *matched, size_t count, struct error *err)
{
    bool ok = survey_residents(locals, places, model, err);
    for (size_t i = 0; ok && i < count; i++) {
        size_t index = map_get(&model->file_by_key, map_key(matched[i].key));
        const struct model_file *file = index == NO_INDEX ? NULL : &model->files.at[index];
        if (!file || file->directory == NO_INDEX)
            continue;
        const char *name = text_compose(&places->arena, file->name, err);
        char *path = name ? arena_text(&places->arena, matched[i].path, err) : NULL;
        /* A file that was found under another name, such as its key, may lie anywhere. */
        ok = path && (!text_same_caseless(name, text_base_name(path)) ||
                      add_counterparts(locals, places, path, file->directory, err));
    }
    return ok;
}

void locals_free(struct locals *locals)
{
    free(locals->residents.at);
    free(locals->counterparts.at);
    map_free(&locals->residents_by_install_path);
    map_free(&locals->counterpart_by_directory);
}

const struct counterpart *locals_counterpart(const struct locals *locals, char **path)
{
    char *text = *path;
    for (size_t end = strlen(text); end-- > 0;) {
        char replaced = text[end];
        if (end && replaced != '/')
            continue;
        text[end] = '\0';
        size_t index = map_get(&locals->counterpart_by_directory, map_key_caseless(text));
        text[end] = replaced;
        if (index != NO_INDEX) {
            *path += end ? end + 1 : 0;
            return &locals->counterparts.at[index];
        }
    }
    return NULL;
}

const struct residents *locals_residents(const struct locals *locals, const struct places *places,
                                         size_t place)
{
    for (; locals->residents.count && place != NO_INDEX; place = places->list.at[place].parent) {
        size_t index = map_get(&locals->residents_by_install_path, install_key(places, place));
        if (index != NO_INDEX)
            return &locals->residents.at[index];
        if (places_system_folder(places->list.at[place].key))
            break;
    }
    return NULL;
}
