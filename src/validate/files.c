/* The File table: each row's attributes, sequence number and component. */
#include "validate/rules.h"

#include "tables/actions.h"

#include <inttypes.h>

/* From this Page Count on, the installer copies a compressed file that should run from source. */
enum { SCHEMA_THAT_COPIES = 150 };

static bool is_in_patch(struct scan *scan, const struct model_file *file)
{
    if (file->media == NO_INDEX)
        return false;
    int64_t disk_id = scan->model->media.at[file->media].disk_id;
    return field_find(scan, field_named(scan, "PatchPackage", "Media_"),
                      place_printf("%" PRId64, disk_id).text) != NO_INDEX;
}

static void check_attributes(struct scan *scan, const struct table *table)
{
    const unsigned both = FILE_COMPRESSED | FILE_NONCOMPRESSED;
    struct habit unknown = {0};
    for (size_t i = 0; i < scan->model->files.count; i++) {
        const struct model_file *file = &scan->model->files.at[i];
        if ((file->attributes & both) == both)
            scan_tell(scan, FIND_COMPRESSION_BITS, table, file->row,
                      "Attributes says both compressed and not compressed");
        if (!(file->attributes & both) && !scan->summary->word_count &&
            scan->scope != VALIDATE_MODULE)
            habit_add(&unknown, file->key);
        if (file->attributes & FILE_PATCH_ADDED && !is_in_patch(scan, file))
            scan_tell(scan, FIND_PATCH_BIT, table, file->row,
                      "Attributes says that a patch added it, and its Media row is no patch's");
    }
    habit_tell(&unknown, scan->observer, FIND_COMPRESSION_UNKNOWN, "File table",
               "leaves its compression to a Word Count that is not known here");
}

static void check_sequences(struct scan *scan, const struct table *table)
{
    struct field sequences = field_named(scan, "File", "Sequence");
    const struct model_file *last_compressed = NULL;
    for (size_t i = 0; i < scan->model->files.count; i++) {
        const struct model_file *file = &scan->model->files.at[i];
        if (file->sequence < 1)
            scan_tell_cell(scan, FIND_SEQUENCE_BELOW_ONE, sequences, file->row,
                           "Sequence is %" PRId64, file->sequence);
        if (file->media == NO_INDEX)
            scan_tell(scan, FIND_SEQUENCE_BEYOND_MEDIA, table, file->row,
                      "no Media row reaches its Sequence %" PRId64, file->sequence);
        if (!file->is_compressed)
            continue;
        if (last_compressed && last_compressed->sequence == file->sequence)
            scan_tell(scan, FIND_SEQUENCE_REPEATED, table, file->row,
                      "Sequence %" PRId64 " is also that of %s", file->sequence,
                      last_compressed->key);
        last_compressed = file;
    }
}

static void check_homes(struct scan *scan, const struct facts *facts, const struct table *table)
{
    struct field owners = field_named(scan, "File", "Component_");
    for (size_t i = 0; i < scan->model->files.count; i++) {
        const struct model_file *file = &scan->model->files.at[i];
        size_t component = facts->component_rows[i];
        if (component == NO_INDEX && *file->component) {
            scan_tell_cell(scan, FIND_COMPONENT_UNKNOWN, owners, file->row,
                           "the Component table has no row %s", file->component);
        } else if (component != NO_INDEX && file->directory == NO_INDEX) {
            const char *directory = field_text(facts->directory, component);
            scan_mark(scan, facts->directory, component);
            scan_tell(scan, FIND_DIRECTORY_UNKNOWN, table, file->row,
                      "the Directory table has no row %s, for its component %s",
                      directory ? directory : "\"\"", file->component);
        }
    }
}

/* ICE35 */
static void check_run_from_source(struct scan *scan, const struct facts *facts,
                                  const struct table *table)
{
    bool is_old = facts_schema_is_below(scan, SCHEMA_THAT_COPIES);
    for (size_t i = 0; i < scan->model->files.count; i++) {
        const struct model_file *file = &scan->model->files.at[i];
        int64_t bits = field_int(facts->attributes, facts->component_rows[i]);
        if (!file->is_compressed || !(bits & COMPONENT_SOURCE_ONLY))
            continue;
        if (is_old || bits & COMPONENT_OPTIONAL)
            scan_tell(scan, FIND_RUN_FROM_SOURCE, table, file->row,
                      "it is compressed, and its component %s %s", file->component,
                      is_old ? "runs only from the source" : "is both source-only and optional");
    }
}

/* Some tables of a product may bring a few actions along, which are not the whole sequence. */
static bool has_whole_sequence(struct scan *scan)
{
    struct field actions = field_named(scan, "InstallExecuteSequence", "Action");
    return scan->scope == VALIDATE_PACKAGE ||
           (scan->scope == VALIDATE_PART &&
            field_find(scan, actions, "InstallFinalize") != NO_INDEX);
}

static void check_action(struct scan *scan)
{
    struct missing_action missing;
    for (size_t cursor = 0; actions_next_missing(scan->tables, &cursor, &missing);)
        if (same_text(missing.name, "InstallFiles") && has_whole_sequence(scan))
            scan_tell_at(scan, finding_of(FIND_ACTION_MISSING), "InstallExecuteSequence table",
                         "it does not run InstallFiles, so none of the files is installed");
}

void rules_of_files(struct scan *scan, const struct facts *facts)
{
    const struct table *table = scan_table(scan, "File");
    if (!scan->model->files.count)
        return;
    check_attributes(scan, table);
    check_sequences(scan, table);
    if (scan_knows(scan, "Component"))
        check_homes(scan, facts, table);
    check_run_from_source(scan, facts, table);
    check_action(scan);
}
