#include "release/describe.h"

#include "tables/schema.h"

#include <inttypes.h>
#include <string.h>

struct writer {
    const struct comparison *comparison;
    struct changes *changes;
    bool lists_rows;
    struct map listed; /* the keys of the files that are told as files */
    bool failed;       /* a copy did, and `err` says so */
    struct error *err;
};

static const char *copy(struct writer *writer, const char *text)
{
    const char *kept = text ? arena_text(&writer->changes->arena, text, writer->err) : NULL;
    writer->failed |= text && !kept;
    return kept;
}

static struct changes_side side_of(struct writer *writer, const struct edition *edition)
{
    const struct identity *identity = &edition->identity;
    struct changes_side side = {
        .path = copy(writer, edition->path),
        .name = copy(writer, identity->name),
        .manufacturer = copy(writer, identity->manufacturer),
        .version = copy(writer, identity->version),
        .language = copy(writer, identity->language),
        .platform = identity->template ? copy(writer, identity_platform(identity).text) : NULL,
        .product_code = copy(writer, identity->product_code),
        .upgrade_code = copy(writer, identity->upgrade_code),
        .package_code = copy(writer, identity->package_code),
        .file_count = edition->model->files.count,
    };
    for (size_t i = 0; i < side.file_count; i++)
        side.size += (uint64_t)GREATER(0, LESSER(edition->model->files.at[i].size, INT32_MAX));
    return side;
}

static struct changes_copy copy_of(struct writer *writer, const struct edition *edition,
                                   size_t index)
{
    if (index == NO_INDEX)
        return (struct changes_copy){0};
    const struct model_file *file = &edition->model->files.at[index];
    writer->failed |= !map_put(&writer->listed, map_key(file->key), 0, writer->err);
    return (struct changes_copy){
        .path = copy(writer, edition_path(edition, index)),
        .key = copy(writer, file->key),
        .version = copy(writer, file->version),
        .size = (uint64_t)GREATER(0, LESSER(file->size, INT32_MAX)),
    };
}

static enum changes_verb verb_of(bool was_there, bool is_there)
{
    return !was_there ? VERB_ADDED : is_there ? VERB_CHANGED : VERB_REMOVED;
}

static int by_path(const void *left, const void *right)
{
    return strcmp(changes_named_copy(left)->path, changes_named_copy(right)->path);
}

static bool add_files(struct writer *writer)
{
    const struct comparison *comparison = writer->comparison;
    struct changes *changes = writer->changes;
    for (size_t i = 0; i < comparison->files.count; i++) {
        const struct file_change *change = &comparison->files.at[i];
        /* Where the whole product moves, its files have not changed. */
        if (file_is_paired(change) && change->bytes != BYTES_DIFFER &&
            same_name(edition_path(comparison->from, change->old_file),
                      edition_path(comparison->to, change->new_file)))
            continue;
        struct changes_file file = {
            .verb = verb_of(change->old_file != NO_INDEX, change->new_file != NO_INDEX),
            .before = copy_of(writer, comparison->from, change->old_file),
            .after = copy_of(writer, comparison->to, change->new_file),
        };
        if (writer->failed || !VEC_PUSH(&changes->files, file, writer->err))
            return false;
        changes->file_counts[file.verb]++;
    }
    mem_sort(changes->files.at, changes->files.count, sizeof *changes->files.at, by_path);
    return true;
}

/* Takes from a change of File or MsiFileHash what the list of files says. False if that is all. */
static bool is_news(const struct writer *writer, const struct table_change *change,
                    struct row_change *row)
{
    bool is_file = strcmp(change->name, "File") == 0;
    if (!is_file && strcmp(change->name, "MsiFileHash") != 0)
        return true;
    const char *column = is_file ? "File" : "File_";
    const char *key = row->new_row == NO_INDEX
                          ? schema_cell(change->old_table, row->old_row, column)
                          : schema_cell(change->new_table, row->new_row, column);
    if (!key || map_get(&writer->listed, map_key(key)) == NO_INDEX)
        return true;
    if (!is_file || !row->columns)
        return false;
    row->columns &= ~(column_bit(table_column(change->new_table, "FileSize")) |
                      column_bit(table_column(change->new_table, "Version")));
    return row->columns != 0;
}

static const char *value_of(struct writer *writer, const struct db *db, const struct table *table,
                            size_t row, const char *name)
{
    size_t column = row == NO_INDEX ? NO_INDEX : table_column(table, name);
    if (column == NO_INDEX)
        return NULL;
    const struct blob *data =
        table->columns[column].kind == COLUMN_BINARY ? db_binary(db, table, row, column) : NULL;
    return copy(writer, data ? place_printf("(%" PRIu64 " bytes)", data->size).text
                             : table_text(table, row, column));
}

static bool add_row(struct writer *writer, const struct table_change *change,
                    const struct row_change *row, enum changes_verb verb)
{
    struct changes *changes = writer->changes;
    const struct table *table = verb == VERB_REMOVED ? change->old_table : change->new_table;
    size_t index = verb == VERB_REMOVED ? row->old_row : row->new_row;
    struct buf key = {0};
    row_add_key(table, index, '/', &key);
    struct changes_row entry = {verb, copy(writer, buf_text(&key)), changes->cells.count, 0};
    bool ok = buf_ok(&key, writer->err);
    buf_free(&key);
    for (size_t i = 0; ok && i < table->column_count; i++) {
        const char *name = table->columns[i].name;
        if (table->columns[i].is_key ||
            (verb == VERB_CHANGED ? !(row->columns & column_bit(i)) : !table_text(table, index, i)))
            continue;
        const struct comparison *both = writer->comparison;
        struct changes_cell cell = {
            .column = copy(writer, name),
            .before = value_of(writer, both->from->db, change->old_table, row->old_row, name),
            .after = value_of(writer, both->to->db, change->new_table, row->new_row, name),
        };
        ok = VEC_PUSH(&changes->cells, cell, writer->err);
        entry.cell_count++;
    }
    return ok && !writer->failed && VEC_PUSH(&changes->rows, entry, writer->err);
}

static int by_key(const void *left, const void *right)
{
    const struct changes_row *a = left, *b = right;
    return strcmp(a->key, b->key);
}

static bool close_table(struct writer *writer, struct changes_table table)
{
    struct changes *changes = writer->changes;
    table.row_count = changes->rows.count - table.first_row;
    if (table.row_count)
        mem_sort(&changes->rows.at[table.first_row], table.row_count, sizeof *changes->rows.at,
                 by_key);
    bool is_shown = table.verb != VERB_CHANGED || table.has_new_columns;
    for (size_t verb = 0; verb < VERB_COUNT; verb++)
        is_shown |= table.counts[verb] > 0;
    return !writer->failed && (!is_shown || VEC_PUSH(&changes->tables, table, writer->err));
}

static bool add_table(struct writer *writer, const struct table_change *change)
{
    struct changes *changes = writer->changes;
    struct changes_table table = {
        .name = copy(writer, change->name),
        .has_new_columns = change->is_reshaped,
        .first_row = changes->rows.count,
    };
    for (size_t i = 0; i < change->rows.count; i++) {
        struct row_change row = change->rows.at[i];
        if (!is_news(writer, change, &row))
            continue;
        enum changes_verb verb = verb_of(row.old_row != NO_INDEX, row.new_row != NO_INDEX);
        table.counts[verb]++;
        if (writer->lists_rows && !add_row(writer, change, &row, verb))
            return false;
    }
    table.verb = verb_of(change->old_table != NULL, change->new_table != NULL);
    return close_table(writer, table);
}

/* Windows Installer too shows them as the rows of two tables with these names. */
static bool add_streams(struct writer *writer, bool are_storages)
{
    struct changes *changes = writer->changes;
    struct changes_table table = {
        .name = are_storages ? "_Storages" : "_Streams",
        .verb = VERB_CHANGED,
        .first_row = changes->rows.count,
    };
    for (size_t i = 0; i < writer->comparison->streams.count; i++) {
        const struct stream_change *change = &writer->comparison->streams.at[i];
        if (change->is_storage != are_storages || change->is_in_doubt)
            continue;
        struct changes_row row = {.verb = verb_of(change->is_in_old, change->is_in_new),
                                  .key = copy(writer, change->name)};
        table.counts[row.verb]++;
        if (writer->failed || (writer->lists_rows && !VEC_PUSH(&changes->rows, row, writer->err)))
            return false;
    }
    return close_table(writer, table);
}

bool describe_changes(const struct comparison *comparison, bool lists_rows, struct changes *changes,
                      struct error *err)
{
    static const char *const updates[] = {
        [UPDATE_KIND_NONE] = "none",
        [UPDATE_KIND_SMALL] = "small",
        [UPDATE_KIND_MINOR] = "minor",
        [UPDATE_KIND_MAJOR] = "major",
    };
    struct writer writer = {comparison, changes, lists_rows, .err = err};
    changes->update = updates[comparison->kind];
    changes->from = side_of(&writer, comparison->from);
    changes->to = side_of(&writer, comparison->to);
    bool ok = add_files(&writer);
    for (size_t i = 0; ok && i < comparison->difference.tables.count; i++)
        ok = add_table(&writer, &comparison->difference.tables.at[i]);
    map_free(&writer.listed);
    return ok && add_streams(&writer, true) && add_streams(&writer, false);
}
