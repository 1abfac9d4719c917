#include "patch/difference.h"

#include "base/text.h"

#include "tables/schema.h"

#include <string.h>

struct pairing {
    const struct db *from, *to;
    struct table_change *change;
    size_t old_column[MOST_COLUMNS]; /* for each new one; NO_INDEX for one that is added */
};

bool same_column(const struct column *a, const struct column *b)
{
    return strcmp(a->name, b->name) == 0 && a->kind == b->kind && a->width == b->width &&
           a->is_key == b->is_key && a->is_nullable == b->is_nullable &&
           a->is_localizable == b->is_localizable;
}

static bool same_shape(const struct table *a, const struct table *b)
{
    bool same = a->column_count == b->column_count;
    for (size_t i = 0; same && i < a->column_count; i++)
        same = same_column(&a->columns[i], &b->columns[i]);
    return same;
}

static bool compare_cell(const struct pairing *pairing, const struct row_change *row, size_t column,
                         bool *same, struct error *err)
{
    const struct table *before = pairing->change->old_table, *after = pairing->change->new_table;
    size_t old_column = pairing->old_column[column];
    const char *a = old_column == NO_INDEX ? NULL : table_text(before, row->old_row, old_column);
    const char *b = table_text(after, row->new_row, column);
    if (!a || !b || after->columns[column].kind != COLUMN_BINARY ||
        before->columns[old_column].kind != COLUMN_BINARY) {
        *same = text_same(a, b);
        return true;
    }
    const struct blob *old_data = db_binary(pairing->from, before, row->old_row, old_column);
    const struct blob *new_data = db_binary(pairing->to, after, row->new_row, column);
    *same = old_data == new_data;
    return !old_data || !new_data || blob_compare(old_data, new_data, same, err);
}

static bool compare_row(const struct pairing *pairing, struct row_change row, struct error *err)
{
    const struct table *after = pairing->change->new_table;
    for (size_t i = 0; row.old_row != NO_INDEX && i < after->column_count; i++) {
        bool same = false;
        if (!compare_cell(pairing, &row, i, &same, err))
            return false;
        row.columns |= same ? 0 : column_bit(i);
    }
    return (row.old_row != NO_INDEX && !row.columns) || VEC_PUSH(&pairing->change->rows, row, err);
}

/* Gives each new row its old one, and marks that as taken. */
static bool find_partners(const struct table_change *change, size_t *partners, bool *is_taken,
                          struct error *err)
{
    const struct table *before = change->old_table, *after = change->new_table;
    struct map old_rows = {0};
    bool ok = !before || index_rows(before, &old_rows, err);
    for (size_t row = 0; ok && after && row < after->row_count; row++) {
        size_t partner = map_get(&old_rows, row_key(after, row));
        partners[row] = partner != NO_INDEX && !is_taken[partner] ? partner : NO_INDEX;
        if (partner != NO_INDEX)
            is_taken[partner] = true;
    }
    map_free(&old_rows);
    return ok;
}

static bool compare_rows(struct pairing *pairing, struct error *err)
{
    struct table_change *change = pairing->change;
    const struct table *before = change->old_table, *after = change->new_table;
    size_t old_count = before ? before->row_count : 0, new_count = after ? after->row_count : 0;
    for (size_t i = 0; before && after && i < after->column_count; i++)
        pairing->old_column[i] = table_column(before, after->columns[i].name);
    size_t *partners = mem_new(new_count, sizeof *partners, err);
    bool *is_taken = mem_new(old_count, sizeof *is_taken, err);
    bool ok = partners && is_taken && find_partners(change, partners, is_taken, err);
    for (size_t row = 0; ok && row < old_count; row++) {
        struct row_change removal = {row, NO_INDEX, 0};
        ok = is_taken[row] || VEC_PUSH(&change->rows, removal, err);
    }
    for (size_t row = 0; ok && row < new_count; row++)
        ok = compare_row(pairing, (struct row_change){partners[row], row, 0}, err);
    free(partners);
    free(is_taken);
    return ok;
}

/* A directory of .idt files holds these as if they were tables. */
static bool is_true_table(const char *name)
{
    return strcmp(name, "_SummaryInformation") != 0 && strcmp(name, "_ForceCodepage") != 0;
}

static bool list_tables(struct difference *difference, const struct tableset *from,
                        const struct tableset *to, struct error *err)
{
    bool ok = true;
    for (size_t i = 0; ok && i < to->tables.count; i++) {
        const struct table *after = to->tables.at[i], *before = tableset_find(from, after->name);
        struct table_change change = {
            .name = after->name,
            .old_table = before,
            .new_table = after,
            .is_reshaped = before && !same_shape(before, after),
        };
        ok = !is_true_table(change.name) || VEC_PUSH(&difference->tables, change, err);
    }
    for (size_t i = 0; ok && i < from->tables.count; i++) {
        struct table_change change = {from->tables.at[i]->name, .old_table = from->tables.at[i]};
        ok = !is_true_table(change.name) || tableset_find(to, change.name) ||
             VEC_PUSH(&difference->tables, change, err);
    }
    return ok;
}

static int by_name(const void *left, const void *right)
{
    const struct table_change *a = left, *b = right;
    return strcmp(a->name, b->name);
}

static bool is_change(const struct table_change *change)
{
    return change->rows.count || change->is_reshaped || !change->old_table || !change->new_table;
}

static void keep_tables(struct difference *difference,
                        bool (*is_kept)(const struct table_change *change))
{
    size_t kept = 0;
    for (size_t i = 0; i < difference->tables.count; i++) {
        if (is_kept(&difference->tables.at[i]))
            difference->tables.at[kept++] = difference->tables.at[i];
        else
            free(difference->tables.at[i].rows.at);
    }
    difference->tables.count = kept;
}

bool difference_find(struct difference *difference, struct db *from, struct db *to,
                     struct error *err)
{
    *difference = (struct difference){0};
    if (!list_tables(difference, db_tables(from), db_tables(to), err))
        return false;
    mem_sort(difference->tables.at, difference->tables.count, sizeof *difference->tables.at,
             by_name);
    for (size_t i = 0; i < difference->tables.count; i++)
        if (!compare_rows(&(struct pairing){from, to, &difference->tables.at[i], {0}}, err))
            return false;
    keep_tables(difference, is_change);
    return true;
}

void difference_free(struct difference *difference)
{
    for (size_t i = 0; i < difference->tables.count; i++)
        free(difference->tables.at[i].rows.at);
    free(difference->tables.at);
    *difference = (struct difference){0};
}

static int64_t own_attributes(const struct table *files, size_t row, size_t column)
{
    return column == NO_INDEX ? 0 : table_int(files, row, column, 0) & ~(int64_t)FILE_MEDIA_BITS;
}

static void drop_file_numbering(struct table_change *change)
{
    const struct table *before = change->old_table, *after = change->new_table;
    size_t old_attributes = table_column(before, "Attributes");
    size_t attributes = table_column(after, "Attributes"), kept = 0;
    uint64_t sequence = column_bit(table_column(after, "Sequence"));
    for (size_t i = 0; i < change->rows.count; i++) {
        struct row_change row = change->rows.at[i];
        bool is_paired = row.old_row != NO_INDEX && row.new_row != NO_INDEX;
        row.columns &= ~sequence;
        if (is_paired && own_attributes(before, row.old_row, old_attributes) ==
                             own_attributes(after, row.new_row, attributes))
            row.columns &= ~column_bit(attributes);
        if (!is_paired || row.columns)
            change->rows.at[kept++] = row;
    }
    change->rows.count = kept;
}

void difference_drop_numbering(struct difference *difference)
{
    for (size_t i = 0; i < difference->tables.count; i++) {
        struct table_change *change = &difference->tables.at[i];
        if (strcmp(change->name, "File") == 0 && change->old_table && change->new_table)
            drop_file_numbering(change);
    }
    keep_tables(difference, is_change);
}

static bool is_beyond_media(const struct table_change *change)
{
    return strcmp(change->name, "Media") != 0 && strcmp(change->name, "PatchPackage") != 0 &&
           strcmp(change->name, "MsiDigitalSignature") != 0;
}

/* A repair still reads the old cabinets, and refuses one whose certificate is not in the table. */
static void keep_certificates(struct table_change *change, const struct table *signatures)
{
    size_t kept = 0;
    for (size_t i = 0; i < change->rows.count; i++) {
        struct row_change row = change->rows.at[i];
        const char *key = row.old_row == NO_INDEX
                              ? NULL
                              : schema_cell(change->old_table, row.old_row, "DigitalCertificate");
        if (!key || !schema_has_value(signatures, "DigitalCertificate_", key))
            change->rows.at[kept++] = row;
    }
    change->rows.count = kept;
    /* The table stays even where the new release has none. */
    if (!change->new_table)
        change->new_table = change->old_table;
}

void difference_drop_media(struct difference *difference, const struct tableset *from)
{
    for (size_t i = 0; i < difference->tables.count; i++)
        if (strcmp(difference->tables.at[i].name, "MsiDigitalCertificate") == 0)
            keep_certificates(&difference->tables.at[i],
                              tableset_find(from, "MsiDigitalSignature"));
    difference_drop_numbering(difference);
    keep_tables(difference, is_beyond_media);
}
