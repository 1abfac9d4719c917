/* A table as its stream: whole columns one after another, the rows sorted by their stored keys. */
#include "db/msi.h"

#include "base/text.h"

#include <inttypes.h>

/* It carries the matrix, since mem_sort() gives its comparison nothing else. */
struct sorted_row {
    const struct matrix *matrix;
    size_t row;
};

struct matrix {
    const struct table *table;
    uint32_t *cells; /* as stored, row by row */
    struct sorted_row *order;
};

static bool refuse_row(const struct table *table, size_t row, struct error *err)
{
    struct buf key = {0};
    table_add_key(table, row, '/', &key);
    error_locate(err, "%s row %.200s", table->name, buf_text(&key));
    buf_free(&key);
    return false;
}

bool db_store_integer(const struct column *column, const char *text, uint32_t *stored,
                      struct error *err)
{
    int64_t value = 0, bias = db_integer_bias(column);
    /* The lowest four-byte number is stored as null is, and the installer reads null as it. */
    int64_t lowest = column->width == 4 ? -bias : 1 - bias;
    if (!text_to_int(text, &value) || value < lowest || value >= bias)
        return FAIL(err, "%s is %.100s, but the column holds %" PRId64 " to %" PRId64 "; widen it",
                    column->name, text, lowest, bias - 1);
    *stored = (uint32_t)(value + bias);
    return true;
}

static bool fill(struct matrix *matrix, const struct new_pool *pool, struct error *err)
{
    const struct table *table = matrix->table;
    uint32_t *cell = matrix->cells;
    for (size_t row = 0; row < table->row_count; row++) {
        matrix->order[row] = (struct sorted_row){matrix, row};
        for (size_t i = 0; i < table->column_count; i++, cell++) {
            const struct column *column = &table->columns[i];
            const char *text = table_text(table, row, i);
            if (!text)
                continue;
            if (column->kind != COLUMN_INTEGER)
                *cell = column->kind == COLUMN_TEXT ? new_pool_id(pool, text) : 1;
            else if (!db_store_integer(column, text, cell, err))
                return refuse_row(table, row, err);
        }
    }
    return true;
}

static int by_stored_key(const void *left, const void *right)
{
    const struct sorted_row *first = left, *second = right;
    const struct table *table = first->matrix->table;
    const uint32_t *a = first->matrix->cells + first->row * table->column_count;
    const uint32_t *b = first->matrix->cells + second->row * table->column_count;
    for (size_t i = 0; i < table->column_count; i++)
        if (table->columns[i].is_key && a[i] != b[i])
            return ORDER(a[i], b[i]);
    return 0;
}

static bool sort(struct matrix *matrix, struct error *err)
{
    const struct table *table = matrix->table;
    mem_sort(matrix->order, table->row_count, sizeof *matrix->order, by_stored_key);
    for (size_t i = 1; i < table->row_count; i++) {
        if (by_stored_key(&matrix->order[i - 1], &matrix->order[i]) == 0) {
            error_set(err, ERROR_FAILED, "two rows have this key; remove one");
            return refuse_row(table, matrix->order[i].row, err);
        }
    }
    return true;
}

static bool emit(const struct matrix *matrix, unsigned reference_size, struct buf *out,
                 struct error *err)
{
    const struct table *table = matrix->table;
    for (size_t column = 0; column < table->column_count; column++) {
        unsigned size = db_cell_size(&table->columns[column], reference_size);
        uint8_t *at = buf_extend(out, size * table->row_count);
        for (size_t i = 0; at && i < table->row_count; i++) {
            uint32_t stored = matrix->cells[matrix->order[i].row * table->column_count + column];
            for (unsigned byte = 0; byte < size; byte++)
                *at++ = (uint8_t)(stored >> 8 * byte);
        }
    }
    return buf_ok(out, err);
}

bool msi_store_rows(const struct table *table, const struct new_pool *pool, struct buf *out,
                    struct error *err)
{
    struct matrix matrix = {
        .table = table,
        .cells = mem_new(table->row_count * table->column_count, sizeof *matrix.cells, err),
        .order = mem_new(table->row_count, sizeof *matrix.order, err),
    };
    /* Strings keep their numbers, so a table that did not change keeps its order too. */
    bool ok = matrix.cells && matrix.order && fill(&matrix, pool, err) &&
              (!table->changed || sort(&matrix, err)) &&
              emit(&matrix, pool->reference_size, out, err);
    free(matrix.cells);
    free(matrix.order);
    return ok;
}
