/* From differences to edits. */
#include "patch/transform.h"

#include <string.h>

/* Wine misreads longer masks, and both engines take a delete and an insert in their place. */
#define UPDATABLE_COLUMNS UINT64_C(0xFFFE)

/* What a row of the new table needs, in all the old ones together. */
struct need {
    bool is_missing; /* from one of them */
    uint64_t columns;
    const struct table *old_table; /* one in which it differs, or NULL */
    size_t old_row;
};

struct maker {
    struct transform *transform;
    const struct db *to;
    enum transform_use use;
    const struct table *table; /* the new one */
    struct table_edit *edit;
    struct need *needs;
    struct map deleted;
    struct error *err;
};

static bool add_delete(struct maker *maker, const struct table *table, size_t row)
{
    struct record *record =
        transform_add_record(maker->transform, maker->edit, RECORD_DELETE, maker->err);
    if (record)
        row_cells(table, row, record->cells);
    return record != NULL;
}

static bool gather(struct maker *maker, const struct table_change *change)
{
    struct table_edit *edit = maker->edit;
    edit->creates |= !change->old_table;
    edit->first_added =
        LESSER(edit->first_added, change->old_table ? change->old_table->column_count : 0);
    for (size_t i = 0; i < change->rows.count; i++) {
        const struct row_change *row = &change->rows.at[i];
        if (row->new_row != NO_INDEX) {
            struct need *need = &maker->needs[row->new_row];
            if (row->old_row == NO_INDEX)
                need->is_missing = true;
            else
                *need = (struct need){need->is_missing, need->columns | row->columns,
                                      change->old_table, row->old_row};
            continue;
        }
        struct hash key = row_key(change->old_table, row->old_row);
        if (map_get(&maker->deleted, key) == NO_INDEX &&
            !(map_put(&maker->deleted, key, 0, maker->err) &&
              add_delete(maker, change->old_table, row->old_row)))
            return false;
    }
    return true;
}

/*
 * A file that the patch does not carry must stay where the old media have it. One that is carried
 * gets its place from the second transform.
 */
static bool keep_old_place(struct maker *maker, const struct need *need, size_t row,
                           const char **cells)
{
    size_t sequence = table_column(maker->table, "Sequence");
    size_t attributes = table_column(maker->table, "Attributes");
    if (sequence == NO_INDEX || attributes == NO_INDEX)
        return true;
    if (need->is_missing) {
        cells[sequence] = "1";
        return true;
    }
    int64_t bits = (table_int(maker->table, row, attributes, 0) & ~(int64_t)FILE_MEDIA_BITS) |
                   (table_int(need->old_table, need->old_row, attributes, 0) & FILE_MEDIA_BITS);
    cells[sequence] = table_text(need->old_table, need->old_row, sequence);
    cells[attributes] = arena_printf(&maker->transform->arena, maker->err, "%d", (int)bits);
    return cells[attributes] != NULL;
}

static bool add_row(struct maker *maker, size_t row)
{
    const struct need *need = &maker->needs[row];
    const struct table *table = maker->table;
    bool is_replaced = need->columns & ~UPDATABLE_COLUMNS;
    if (is_replaced && !add_delete(maker, table, row))
        return false;
    enum record_kind kind = need->is_missing || is_replaced ? RECORD_INSERT : RECORD_UPDATE;
    struct record *record = transform_add_record(maker->transform, maker->edit, kind, maker->err);
    if (!record)
        return false;
    record->columns = kind == RECORD_UPDATE ? (uint32_t)need->columns : 0;
    row_cells(table, row, record->cells);
    for (size_t i = 0; i < table->column_count; i++)
        if (table->columns[i].kind == COLUMN_BINARY && record->cells[i] &&
            record_has(record, maker->edit->shape, i))
            record->data = db_binary(maker->to, table, row, i);
    return maker->use != TRANSFORM_IN_PATCH || strcmp(table->name, "File") != 0 ||
           keep_old_place(maker, need, row, record->cells);
}

static bool make_edit(struct maker *maker, const struct table_change *const *changes, size_t count)
{
    const struct table *table = maker->table = changes[0]->new_table;
    struct shape shape = table ? shape_of(table) : (struct shape){0};
    maker->edit = transform_add_edit(maker->transform, changes[0]->name, shape, maker->err);
    if (!maker->edit)
        return false;
    maker->edit->drops = !table;
    if (!table)
        return true;
    maker->needs = mem_new(table->row_count, sizeof *maker->needs, maker->err);
    bool ok = maker->needs != NULL;
    for (size_t i = 0; ok && i < count; i++)
        ok = gather(maker, changes[i]);
    for (size_t row = 0; ok && row < table->row_count; row++)
        if (maker->needs[row].is_missing || maker->needs[row].columns)
            ok = add_row(maker, row);
    free(maker->needs);
    map_free(&maker->deleted);
    return ok;
}

struct listed {
    const struct table_change *change;
    size_t order;
};

static int by_table(const void *left, const void *right)
{
    const struct listed *a = left, *b = right;
    int order = strcmp(a->change->name, b->change->name);
    return order ? order : ORDER(a->order, b->order);
}

bool transform_make(struct transform *transform, const struct difference *const *differences,
                    size_t count, const struct db *to, enum transform_use use, struct error *err)
{
    *transform = (struct transform){0};
    VEC(struct listed) all = {0};
    const struct table_change **alike = mem_new(count, sizeof *alike, err);
    bool ok = alike != NULL;
    for (size_t i = 0; ok && i < count; i++)
        for (size_t j = 0; ok && j < differences[i]->tables.count; j++)
            ok = VEC_PUSH(&all, ((struct listed){&differences[i]->tables.at[j], i}), err);
    mem_sort(all.at, all.count, sizeof *all.at, by_table);

    struct maker maker = {.transform = transform, .to = to, .use = use, .err = err};
    for (size_t next = 0; ok && next < all.count;) {
        size_t found = 0;
        do {
            alike[found++] = all.at[next++].change;
        } while (next < all.count && strcmp(all.at[next].change->name, alike[0]->name) == 0);
        ok = make_edit(&maker, alike, found);
        if (!alike[0]->new_table && found < count)
            transform->flags |= EXCUSE_TABLE_MISSING;
    }
    free(all.at);
    free(alike);
    return ok;
}
