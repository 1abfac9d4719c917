/* What lies beyond any transform. */
#include "patch/transform.h"

#include "base/findings.h"
#include "db/storage.h"

#include <string.h>

/* Either column may be NULL. The result is NULL for a change that a transform can make. */
static const char *fault_of(const struct column *was, const struct column *now)
{
    if (!was)
        return now && now->is_key ? "is added to the key" : NULL;
    if (!now || strcmp(was->name, now->name) != 0)
        return "is removed, renamed or moved";
    if (was->is_key != now->is_key)
        return "joins or leaves the key";
    return same_column(was, now) ? NULL : "changes its type";
}

static bool check_shape(const struct table_change *change, struct observer *observer)
{
    const struct table *before = change->old_table, *after = change->new_table;
    if (after->column_count > TRANSFORM_MOST_COLUMNS) {
        finding_tell(observer, FIND_NOT_TRANSFORMABLE, change->name, "it has more than %d columns",
                     TRANSFORM_MOST_COLUMNS);
        return false;
    }
    for (size_t i = 0; before && i < GREATER(before->column_count, after->column_count); i++) {
        const char *fault = fault_of(i < before->column_count ? &before->columns[i] : NULL,
                                     i < after->column_count ? &after->columns[i] : NULL);
        if (!fault)
            continue;
        finding_tell(observer, FIND_NOT_TRANSFORMABLE, change->name,
                     "column %s %s, which no transform can express",
                     (i < before->column_count ? before : after)->columns[i].name, fault);
        return false;
    }
    return true;
}

static bool check_data(const struct table *table, size_t row, const struct db *to,
                       struct observer *observer)
{
    for (size_t i = 0; i < table->column_count; i++) {
        if (table->columns[i].kind != COLUMN_BINARY || !table_text(table, row, i) ||
            db_binary(to, table, row, i))
            continue;
        struct buf key = {0};
        struct finding finding = finding_of(FIND_NOT_TRANSFORMABLE);
        finding.remedy = "build the new package again";
        row_add_key(table, row, '/', &key);
        finding_tell_as(observer, finding, place_printf("%s %s", table->name, buf_text(&key)).text,
                        "the stream of its column %s is missing", table->columns[i].name);
        buf_free(&key);
        return false;
    }
    return true;
}

bool transform_check(const struct difference *difference, const struct db *to,
                     struct observer *observer)
{
    bool passes = true;
    for (size_t i = 0; i < difference->tables.count; i++) {
        const struct table_change *change = &difference->tables.at[i];
        if (!change->new_table)
            continue;
        passes &= check_shape(change, observer);
        for (size_t j = 0; j < change->rows.count; j++)
            if (change->rows.at[j].new_row != NO_INDEX)
                passes &= check_data(change->new_table, change->rows.at[j].new_row, to, observer);
    }
    return passes;
}

/* Signatures start with a control character, and a cell's stream with the name of its table. */
static bool has_owner(const struct edition *edition, const char *stream)
{
    const struct model *model = edition->model;
    for (size_t i = 0; i < model->media.count; i++)
        if (model->media.at[i].is_embedded && same_value(model->media.at[i].cabinet, stream))
            return true;
    const char *dot = strchr(stream, '.');
    return (uint8_t)stream[0] < ' ' ||
           (dot && edition_table(edition, place_printf("%.*s", (int)(dot - stream), stream).text));
}

static bool same_strings(const struct db *a, const struct db *b)
{
    for (uint32_t number = 0;; number++) {
        const char *first, *second;
        bool has_more = db_string(a, number, &first);
        if (has_more != db_string(b, number, &second) || !same_value(first, second))
            return false;
        if (!has_more)
            return true;
    }
}

/* The summaries are left out, since their dates and versions differ in any two builds. */
static bool compare_entries(const struct db *a, const struct db *b, bool *same, struct error *err)
{
    struct db_entry first, second;
    size_t a_cursor = 0, b_cursor = 0;
    for (*same = same_strings(a, b); *same;) {
        bool has_more = db_next_entry(a, &a_cursor, &first);
        *same = has_more == db_next_entry(b, &b_cursor, &second);
        if (!has_more || !*same)
            break;
        *same = first.content && second.content && strcmp(first.name, second.name) == 0;
        if (*same && !blob_compare(first.content, second.content, same, err))
            return false;
    }
    return true;
}

/* A storage is mostly the transform for a language. One that cannot be read counts as changed. */
static bool compare_storages(const struct db *from, const struct db *to, const char *name,
                             bool *same, struct error *err)
{
    struct db *before = db_open_storage(from, name, err);
    struct db *after = before ? db_open_storage(to, name, err) : NULL;
    bool ok = after ? compare_entries(before, after, same, err)
                    : err->kind == ERROR_DAMAGED || err->kind == ERROR_FAILED;
    db_free(after);
    db_free(before);
    return ok;
}

bool transform_check_streams(const struct edition *from, const struct edition *to,
                             struct observer *observer, struct error *err)
{
    struct db_entry entry;
    for (size_t cursor = 0; db_next_entry(to->db, &cursor, &entry);) {
        bool is_stream = entry.kind == DB_ENTRY_STREAM, same = false;
        if (entry.kind == DB_ENTRY_TABLE || (is_stream && has_owner(to, entry.name)))
            continue;
        const struct blob *old_content = is_stream ? db_stream(from->db, entry.name) : NULL;
        if (is_stream ? old_content && !blob_compare(old_content, entry.content, &same, err)
                      : !compare_storages(from->db, to->db, entry.name, &same, err))
            return false;
        if (!same)
            finding_tell(observer, FIND_NOT_CARRIED, to->path,
                         "its %s %s is new or changed, and belongs to no row, so no transform "
                         "carries it",
                         is_stream ? "stream" : "storage", entry.name);
    }
    return true;
}
