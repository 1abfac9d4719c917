/* The rules of the File table. */
#include "inspect/checks.h"

#include "base/text.h"
#include "base/winname.h"

#include <inttypes.h>
#include <string.h>

enum {
    MOST_COMPONENTS = 65536,
    COMPONENT_SOURCE_ONLY = 1,
    COMPONENT_KEY_PATH_ELSEWHERE = 4 | 32, /* it is a key of Registry or ODBCDataSource */
    SHORT_STEM = 8,
    SHORT_EXTENSION = 3,
};

struct rules {
    const struct subject *subject;
    struct observer *observer;
    const struct table *files, *components;
    struct map component_rows, fonts, patch_media;
    struct map by_key, by_name; /* of the files so far, without regard to case */
    size_t last_compressed;
    struct habit long_names, unknown_compression;

    /* The file in hand. */
    size_t index, component;
    const struct model_file *file;
    struct place_text place;
};

static bool check_key(struct rules *rules, struct error *err)
{
    const char *key = rules->file->key;
    if (*key && !winname_is_identifier(key))
        finding_tell(rules->observer, FIND_KEY_INVALID, rules->place.text,
                     "the key is not an identifier");
    size_t earlier = map_get(&rules->by_key, map_key_caseless(key));
    if (earlier == NO_INDEX)
        return map_put(&rules->by_key, map_key_caseless(key), rules->index, err);
    finding_tell(rules->observer, FIND_KEY_REPEATED, rules->place.text,
                 "it has the key of the row %s, as case does not count",
                 rules->subject->model->files.at[earlier].key);
    return true;
}

static bool is_short_name(const char *name)
{
    const char *dot = strchr(name, '.');
    size_t extension = dot ? text_utf16_length(dot) : 0, stem = text_utf16_length(name) - extension;
    return !winname_fault(name) && !strpbrk(name, " +,;=[]") && dot == strrchr(name, '.') &&
           stem > 0 && stem <= SHORT_STEM && extension <= 1 + SHORT_EXTENSION;
}

/* Vendors put several builds of one file at one path, and let conditions choose. */
static bool check_repeat(struct rules *rules, const char *name, bool *is_repeated,
                         struct error *err)
{
    size_t directory = rules->file->directory;
    if (*is_repeated || directory == NO_INDEX ||
        cell_text(rules->components, rules->component, "Condition"))
        return true;
    struct hash key = hash_pair(hash_of(&directory, sizeof directory), map_key_caseless(name));
    size_t earlier = map_get(&rules->by_name, key);
    *is_repeated = earlier != NO_INDEX && earlier != rules->index;
    if (!*is_repeated)
        return map_put(&rules->by_name, key, rules->index, err);
    finding_tell(rules->observer, FIND_NAME_REPEATED, rules->place.text,
                 "%s is also the name of %s in that directory", name,
                 rules->subject->model->files.at[earlier].key);
    return true;
}

static bool check_name(struct rules *rules, struct error *err)
{
    const char *whole = cell_text(rules->files, rules->file->row, "FileName");
    if (!whole)
        return true;
    struct place_text short_name = place_printf("%.*s", (int)strcspn(whole, "|"), whole);
    const char *name = winname_fault(rules->file->name) || !strchr(whole, '|') ? rules->file->name
                                                                               : short_name.text;
    if (winname_fault(name))
        finding_tell(rules->observer, FIND_NAME_INVALID, rules->place.text, "the name %.300s %s",
                     name, winname_fault(name));
    else if (!is_short_name(name))
        habit_add(&rules->long_names, rules->file->key);
    bool is_repeated = false;
    return check_repeat(rules, rules->file->name, &is_repeated, err) &&
           check_repeat(rules, short_name.text, &is_repeated, err);
}

static bool is_in_patch(const struct rules *rules)
{
    if (rules->file->media == NO_INDEX)
        return false;
    int64_t disk_id = rules->subject->model->media.at[rules->file->media].disk_id;
    return map_get(&rules->patch_media, map_key(place_printf("%" PRId64, disk_id).text)) !=
           NO_INDEX;
}

static void check_attributes(struct rules *rules)
{
    const struct package *package = &rules->subject->package;
    const unsigned both = FILE_COMPRESSED | FILE_NONCOMPRESSED, bits = rules->file->attributes;
    if ((bits & both) == both)
        finding_tell(rules->observer, FIND_COMPRESSION_BITS, rules->place.text,
                     "Attributes says both compressed and not compressed");
    if (!(bits & both) && db_word_count(package->db) == DB_UNKNOWN && !package->is_module)
        habit_add(&rules->unknown_compression, rules->file->key);
    if (bits & FILE_PATCH_ADDED && !is_in_patch(rules))
        finding_tell(rules->observer, FIND_PATCH_BIT, rules->place.text,
                     "Attributes says that a patch added it, and its Media row is no patch's");
}

static void check_sequence(struct rules *rules)
{
    const struct model_file *file = rules->file, *files = rules->subject->model->files.at;
    if (file->sequence < 1)
        finding_tell(rules->observer, FIND_SEQUENCE_BELOW_ONE, rules->place.text,
                     "Sequence is %" PRId64, file->sequence);
    if (file->media == NO_INDEX)
        finding_tell(rules->observer, FIND_SEQUENCE_BEYOND_MEDIA, rules->place.text,
                     "no Media row reaches its Sequence %" PRId64, file->sequence);
    if (!file->is_compressed)
        return;
    if (rules->last_compressed != NO_INDEX &&
        files[rules->last_compressed].sequence == file->sequence)
        finding_tell(rules->observer, FIND_SEQUENCE_REPEATED, rules->place.text,
                     "Sequence %" PRId64 " is also that of %s", file->sequence,
                     files[rules->last_compressed].key);
    rules->last_compressed = rules->index;
}

static int64_t component_bits(const struct rules *rules)
{
    return cell_int(rules->components, rules->component, "Attributes", 0);
}

static void check_component(const struct rules *rules)
{
    const struct model_file *file = rules->file;
    if (rules->component == NO_INDEX) {
        if (*file->component)
            finding_tell(rules->observer, FIND_COMPONENT_UNKNOWN, rules->place.text,
                         "the Component table has no row %s", file->component);
        return;
    }
    const char *directory = cell_text(rules->components, rules->component, "Directory_");
    if (file->directory == NO_INDEX)
        finding_tell(rules->observer, FIND_DIRECTORY_UNKNOWN, rules->place.text,
                     "the Directory table has no row %s, for its component %s",
                     directory ? directory : "\"\"", file->component);
    if (file->is_compressed && component_bits(rules) & COMPONENT_SOURCE_ONLY)
        finding_tell(rules->observer, FIND_RUN_FROM_SOURCE, rules->place.text,
                     "it is compressed, and its component %s runs only from the source",
                     file->component);
}

static bool is_key_path(const struct rules *rules)
{
    if (rules->component == NO_INDEX || component_bits(rules) & COMPONENT_KEY_PATH_ELSEWHERE)
        return false;
    const char *key_path = cell_text(rules->components, rules->component, "KeyPath");
    return key_path && strcmp(key_path, rules->file->key) == 0;
}

static bool is_font(const struct rules *rules)
{
    const char *name = rules->file->name;
    return map_get(&rules->fonts, map_key(rules->file->key)) != NO_INDEX ||
           text_ends_with_caseless(name, ".ttf") || text_ends_with_caseless(name, ".ttc") ||
           text_ends_with_caseless(name, ".otf");
}

static void check_version(const struct rules *rules)
{
    const char *version = rules->file->version;
    uint64_t ordered;
    if (!version)
        return;
    size_t parent = map_get(&rules->subject->model->file_by_key, map_key(version));
    if (meta_parse_version(version, &ordered)) {
        if (!rules->file->language && !is_font(rules))
            finding_tell(rules->observer, FIND_LANGUAGE_MISSING, rules->place.text,
                         "it has a Version and no Language");
    } else if (parent == NO_INDEX) {
        finding_tell(rules->observer, FIND_VERSION_INVALID, rules->place.text,
                     "Version %s is neither a version nor a File key", version);
    } else if (parent == rules->index) {
        finding_tell(rules->observer, FIND_COMPANION_INVALID, rules->place.text,
                     "it is its own companion");
    } else if (is_key_path(rules)) {
        finding_tell(rules->observer, FIND_COMPANION_INVALID, rules->place.text,
                     "it follows the version of %s, which a component's key path must not do",
                     version);
    }
}

static bool check_file(struct rules *rules, size_t index, struct error *err)
{
    rules->index = index;
    rules->file = &rules->subject->model->files.at[index];
    rules->component = map_get(&rules->component_rows, map_key(rules->file->component));
    rules->place = place_of_file(rules->subject, index);
    if (!check_key(rules, err) || !check_name(rules, err))
        return false;
    check_attributes(rules);
    check_sequence(rules);
    if (rules->components || db_is_msi(rules->subject->package.db))
        check_component(rules);
    check_version(rules);
    return observer_go_on(rules->observer, err);
}

static void sum_up(const struct rules *rules)
{
    struct place_text place = place_printf("File table");
    habit_tell(&rules->long_names, rules->observer, FIND_SHORT_NAME_INVALID, place.text,
               "has no valid short name");
    habit_tell(&rules->unknown_compression, rules->observer, FIND_COMPRESSION_UNKNOWN, place.text,
               "leaves its compression to a Word Count that is not known here");
    if (rules->components && rules->components->row_count > MOST_COMPONENTS)
        finding_tell(rules->observer, FIND_COMPONENT_COUNT, place_printf("Component table").text,
                     "it has %zu rows, and a package holds %d", rules->components->row_count,
                     MOST_COMPONENTS);
}

bool check_files(const struct subject *subject, struct error *err)
{
    struct rules rules = {
        .subject = subject,
        .observer = subject->observer,
        .files = table_named(subject, "File"),
        .components = table_named(subject, "Component"),
        .last_compressed = NO_INDEX,
    };
    bool ok = index_by(rules.components, "Component", &rules.component_rows, err) &&
              index_by(table_named(subject, "Font"), "File_", &rules.fonts, err) &&
              index_by(table_named(subject, "PatchPackage"), "Media_", &rules.patch_media, err);
    for (size_t i = 0; ok && i < subject->model->files.count; i++)
        ok = check_file(&rules, i, err);
    if (ok)
        sum_up(&rules);
    map_free(&rules.component_rows);
    map_free(&rules.fonts);
    map_free(&rules.patch_media);
    map_free(&rules.by_key);
    map_free(&rules.by_name);
    return ok;
}
