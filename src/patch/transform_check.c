/* What lies beyond any transform. */
#include "patch/transform.h"

#include "base/findings.h"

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
