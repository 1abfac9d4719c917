/* What differs between two releases, as the parts of a JSON object. */
#include "report/changes.h"

#include "report/json.h"

static void add_side(const struct changes *changes, bool is_new, struct buf *out)
{
    const struct changes_side *side = is_new ? &changes->to : &changes->from;
    json_open_part(out, is_new ? "new" : "old", "{");
    json_add_text(out, "package", side->path);
    for (size_t i = 0; i < CHANGES_TRAITS; i++) {
        const struct changes_trait trait = changes_trait(changes, i);
        json_add_text(out, trait.key, is_new ? trait.after : trait.before);
    }
    json_add_count(out, "files", side->file_count);
    json_add_count(out, "size", side->size);
    buf_add_u8(out, '}');
}

static void add_copy(const char *key, const struct changes_copy *copy, struct buf *out)
{
    json_add_key(out, key);
    if (!copy->path) {
        json_add_string(out, NULL);
        return;
    }
    buf_add_u8(out, '{');
    json_add_text(out, "key", copy->key);
    json_add_text(out, "path", copy->path);
    json_add_count(out, "size", copy->size);
    json_add_text(out, "version", copy->version);
    buf_add_u8(out, '}');
}

static void add_files(const struct changes *changes, struct buf *out)
{
    json_open_part(out, "changes", "{");
    json_add_count(out, "files_added", changes->file_counts[VERB_ADDED]);
    json_add_count(out, "files_changed", changes->file_counts[VERB_CHANGED]);
    json_add_count(out, "files_removed", changes->file_counts[VERB_REMOVED]);
    buf_add_u8(out, '}');
    json_open_part(out, "files", "[");
    for (size_t i = 0; i < changes->files.count; i++) {
        const struct changes_file *file = &changes->files.at[i];
        json_open_line(out, "{");
        json_add_text(out, "path", changes_named_copy(file)->path);
        json_add_text(out, "change", words_of_verb(file->verb));
        add_copy("old", &file->before, out);
        add_copy("new", &file->after, out);
        buf_add_u8(out, '}');
    }
    json_close_lines(out);
}

static void add_tables(const struct changes *changes, struct buf *out)
{
    json_open_part(out, "tables", "[");
    for (size_t i = 0; i < changes->tables.count; i++) {
        const struct changes_table *table = &changes->tables.at[i];
        json_open_line(out, "{");
        json_add_text(out, "table", table->name);
        json_add_text(out, "change", words_of_verb(table->verb));
        json_add_flag(out, "columns_changed", table->has_new_columns);
        json_add_count(out, "rows_added", table->counts[VERB_ADDED]);
        json_add_count(out, "rows_changed", table->counts[VERB_CHANGED]);
        json_add_count(out, "rows_removed", table->counts[VERB_REMOVED]);
        buf_add_u8(out, '}');
    }
    json_close_lines(out);
}

static void add_cells(const struct changes *changes, const struct changes_row *row, bool is_new,
                      struct buf *out)
{
    json_add_key(out, is_new ? "new" : "old");
    if (row->verb == (is_new ? VERB_REMOVED : VERB_ADDED)) {
        json_add_string(out, NULL);
        return;
    }
    buf_add_u8(out, '{');
    for (size_t i = 0; i < row->cell_count; i++) {
        const struct changes_cell *cell = &changes->cells.at[row->first_cell + i];
        json_add_comma(out);
        json_add_string(out, cell->column);
        buf_add_text(out, ": ");
        json_add_string(out, is_new ? cell->after : cell->before);
    }
    buf_add_u8(out, '}');
}

static void add_rows(const struct changes *changes, struct buf *out)
{
    json_open_part(out, "rows", "[");
    for (size_t t = 0; t < changes->tables.count; t++) {
        const struct changes_table *table = &changes->tables.at[t];
        for (size_t i = 0; i < table->row_count; i++) {
            const struct changes_row *row = &changes->rows.at[table->first_row + i];
            json_open_line(out, "{");
            json_add_text(out, "table", table->name);
            json_add_text(out, "key", row->key);
            json_add_text(out, "change", words_of_verb(row->verb));
            add_cells(changes, row, false, out);
            add_cells(changes, row, true, out);
            buf_add_u8(out, '}');
        }
    }
    json_close_lines(out);
}

void changes_json(const struct report *report, struct buf *out)
{
    const struct changes *changes = report->result;
    add_side(changes, false, out);
    add_side(changes, true, out);
    json_open_part(out, "update", "");
    json_add_string(out, changes->update);
    json_open_part(out, "transform", "");
    json_add_string(out, changes->transform);
    add_files(changes, out);
    add_tables(changes, out);
    if (report->is_verbose)
        add_rows(changes, out);
}
