/* The keys and names of files, and the directories that they lie in. */
#include "validate/rules.h"

#include "base/winname.h"
#include "validate/paths.h"

#include <string.h>

static void check_keys(struct scan *scan)
{
    struct field keys = field_named(scan, "File", "File");
    struct map earlier_by_key = {0};
    for (size_t i = 0; i < scan->model->files.count; i++) {
        const struct model_file *file = &scan->model->files.at[i];
        if (*file->key && !winname_is_identifier(file->key))
            scan_tell_cell(scan, FIND_KEY_INVALID, keys, file->row, "the key is not an identifier");
        struct hash key = map_key_caseless(file->key);
        size_t earlier = map_get(&earlier_by_key, key);
        if (earlier == NO_INDEX)
            scan_put(scan, &earlier_by_key, key, i);
        else
            scan_tell(scan, FIND_KEY_REPEATED, keys.table, file->row,
                      "it has the key of the row %s, as case does not count",
                      scan->model->files.at[earlier].key);
    }
    map_free(&earlier_by_key);
}

/* The part before the bar, or the whole. Only a name that is too long for Windows is cut. */
static struct place_text short_name_of(const char *whole)
{
    struct place_text name;
    size_t length = LESSER(strcspn(whole, "|"), sizeof name.text - 1);
    memcpy(name.text, whole, length);
    name.text[length] = '\0';
    return name;
}

static void check_spelling(struct scan *scan, struct field names)
{
    struct habit long_names = {0};
    for (size_t i = 0; i < scan->model->files.count; i++) {
        const struct model_file *file = &scan->model->files.at[i];
        const char *whole = field_text(names, file->row);
        if (!whole)
            continue;
        struct place_text short_name = short_name_of(whole);
        const char *name = winname_fault(file->name) ? file->name : short_name.text;
        const char *fault = winname_fault(name);
        bool is_flagged = filename_fault(whole);
        if (fault)
            scan_tell_at(
                scan,
                is_flagged ? finding_of(FIND_NAME_INVALID) : without_prediction(FIND_NAME_INVALID),
                place_of_table_row(names.table, file->row).text, "the name %.300s %s", name, fault);
        else if (is_flagged)
            habit_add(&long_names, file->key);
        if (is_flagged)
            scan_mark(scan, names, file->row);
    }
    if (!scan->failed)
        habit_tell(&long_names, scan->observer, FIND_SHORT_NAME_INVALID, "File table",
                   "has no valid short name");
}

static bool has_condition(const struct facts *facts, size_t file)
{
    return field_text(facts->condition, facts->component_rows[file]);
}

/* The earlier file at the path, or NO_INDEX. A file without a condition takes it over. */
static size_t claim_path(struct scan *scan, const struct facts *facts, struct map *paths,
                         struct hash path, size_t file)
{
    size_t earlier = map_get(paths, path);
    if (earlier == NO_INDEX || (has_condition(facts, earlier) && !has_condition(facts, file)))
        scan_put(scan, paths, path, file);
    return earlier;
}

/* Vendors put several builds of one file at one path, and let conditions choose. */
static void tell_repeat(struct scan *scan, const struct facts *facts, size_t index, size_t earlier,
                        const char *name)
{
    const struct model_file *files = scan->model->files.at;
    bool is_chosen = has_condition(facts, index) && has_condition(facts, earlier) &&
                     facts->component_rows[index] != facts->component_rows[earlier];
    scan_tell(scan, is_chosen ? FIND_NAME_REPEATED_BY_CONDITION : FIND_NAME_REPEATED,
              scan_table(scan, "File"), files[index].row,
              "%s is also the name of %s in that directory%s", name, files[earlier].key,
              is_chosen ? ", if both conditions hold" : "");
}

/* ICE30. A volume has long names or it has none, so the two kinds never meet. */
static void check_repeats(struct scan *scan, const struct facts *facts, struct field names)
{
    struct map long_paths = {0}, short_paths = {0};
    for (size_t i = 0; i < scan->model->files.count; i++) {
        const struct model_file *file = &scan->model->files.at[i];
        const char *whole = field_text(names, file->row);
        if (!whole || file->directory == NO_INDEX)
            continue;
        const struct folder *folder = &facts->folders[file->directory];
        struct place_text short_name = short_name_of(whole);
        struct hash long_key = map_key_caseless(file->name);
        struct hash short_key = strchr(whole, '|') ? map_key_caseless(short_name.text) : long_key;
        size_t by_long =
            claim_path(scan, facts, &long_paths, hash_pair(folder->long_path, long_key), i);
        size_t by_short =
            claim_path(scan, facts, &short_paths, hash_pair(folder->short_path, short_key), i);
        if (by_long != NO_INDEX)
            tell_repeat(scan, facts, i, by_long, file->name);
        else if (by_short != NO_INDEX)
            tell_repeat(scan, facts, i, by_short, short_name.text);
    }
    map_free(&long_paths);
    map_free(&short_paths);
}

static void check_parents(struct scan *scan)
{
    struct field parents = field_named(scan, "Directory", "Directory_Parent");
    for (size_t row = 0; row < field_rows(parents); row++) {
        const struct model_directory *directory = &scan->model->directories.at[row];
        const char *parent = field_text(parents, row);
        if (parent && directory->parent == NO_INDEX && !same_text(parent, directory->key))
            scan_tell(scan, FIND_PARENT_UNKNOWN, parents.table, row, "its parent %.100s has no row",
                      parent);
    }
}

void rules_of_names(struct scan *scan, const struct facts *facts)
{
    struct field names = field_named(scan, "File", "FileName");
    check_keys(scan);
    check_spelling(scan, names);
    check_repeats(scan, facts, names);
    check_parents(scan);
}
