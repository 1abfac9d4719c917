/* What differs between two releases, for a terminal. */
#include "report/changes.h"

#include "base/text.h"
#include "report/grid.h"
#include "report/tally.h"

/* A licence text or a script in one cell would bury the rest. */
enum { LONGEST_VALUE = 200 };

static void add_value(struct buf *out, const char *value)
{
    struct buf start = {0};
    const char *rest = value ? value : "(null)";
    for (size_t count = 0; *rest && count < LONGEST_VALUE; count++) {
        const char *character = rest;
        text_next(&rest);
        buf_add(&start, character, (size_t)(rest - character));
    }
    text_add_printable(out, buf_text(&start));
    buf_add_text(out, *rest ? "..." : "");
    out->failed |= start.failed;
    buf_free(&start);
}

static void add_product(const struct changes *changes, struct buf *out)
{
    size_t start = out->size;
    for (size_t i = 0; i < CHANGES_TRAITS; i++) {
        const struct changes_trait trait = changes_trait(changes, i);
        if (!trait.before && !trait.after)
            continue;
        buf_printf(out, "%-14s", trait.label);
        add_value(out, trait.before ? trait.before : "none");
        if (!text_same(trait.before, trait.after)) {
            buf_add_text(out, " -> ");
            add_value(out, trait.after ? trait.after : "none");
        }
        buf_add_u8(out, '\n');
    }
    buf_add_text(out, out->size > start ? "\n" : "");
}

/* One cell: "before -> after", or the one value that there is. */
static void add_pair(struct grid *grid, enum changes_verb verb, const char *before,
                     const char *after)
{
    if (verb != VERB_CHANGED || text_same(before, after)) {
        grid_add(grid, verb == VERB_REMOVED ? before : after);
        return;
    }
    struct buf cell = {0};
    buf_printf(&cell, "%s -> %s", before ? before : "none", after ? after : "none");
    grid_add(grid, buf_text(&cell));
    grid->cells.failed |= cell.failed;
    buf_free(&cell);
}

static void add_files(const struct changes *changes, struct buf *out)
{
    if (!changes->files.count)
        return;
    struct grid grid = {.sides = "llrl"};
    grid_add_all(&grid, (const char *[]){"", "File", "Bytes", "Version"});
    for (size_t i = 0; i < changes->files.count; i++) {
        const struct changes_file *file = &changes->files.at[i];
        grid_add(&grid, words_of_verb(file->verb));
        add_pair(&grid, file->verb, file->before.path, file->after.path);
        add_pair(&grid, file->verb, words_of_number(file->before.size).text,
                 words_of_number(file->after.size).text);
        add_pair(&grid, file->verb, file->before.version, file->after.version);
    }
    grid_finish(&grid, out);
    buf_add_u8(out, '\n');
}

static void add_tables(const struct changes *changes, struct buf *out)
{
    if (!changes->tables.count)
        return;
    struct grid grid = {.sides = "lrrrl"};
    grid_add_all(&grid, (const char *[]){"Rows of", "Added", "Changed", "Removed", ""});
    for (size_t i = 0; i < changes->tables.count; i++) {
        const struct changes_table *table = &changes->tables.at[i];
        grid_add(&grid, table->name);
        for (size_t verb = 0; verb < VERB_COUNT; verb++)
            grid_add(&grid, table->counts[verb] ? words_of_number(table->counts[verb]).text : NULL);
        grid_add(&grid, words_of_table(table));
    }
    grid_finish(&grid, out);
    buf_add_u8(out, '\n');
}

static void add_row(const struct changes *changes, const char *table, const struct changes_row *row,
                    struct buf *out)
{
    buf_printf(out, "%-9s", words_of_verb(row->verb));
    add_value(out, table);
    buf_add_u8(out, ' ');
    add_value(out, row->key);
    for (size_t i = 0; i < row->cell_count; i++) {
        const struct changes_cell *cell = &changes->cells.at[row->first_cell + i];
        buf_add_text(out, i ? ", " : ": ");
        add_value(out, cell->column);
        buf_add_text(out, " = ");
        add_value(out, row->verb == VERB_ADDED ? cell->after : cell->before);
        if (row->verb == VERB_CHANGED) {
            buf_add_text(out, " -> ");
            add_value(out, cell->after);
        }
    }
    buf_add_u8(out, '\n');
}

static void add_rows(const struct changes *changes, struct buf *out)
{
    for (size_t t = 0; t < changes->tables.count; t++) {
        const struct changes_table *table = &changes->tables.at[t];
        for (size_t i = 0; i < table->row_count; i++)
            add_row(changes, table->name, &changes->rows.at[table->first_row + i], out);
    }
    buf_add_text(out, changes->rows.count ? "\n" : "");
}

void changes_text(const struct report *report, struct buf *out)
{
    const struct changes *changes = report->result;
    add_product(changes, out);
    add_files(changes, out);
    add_tables(changes, out);
    if (report->is_verbose)
        add_rows(changes, out);
    buf_printf(out, "Files: %s added, %s changed, %s removed.\n",
               words_of_number(changes->file_counts[VERB_ADDED]).text,
               words_of_number(changes->file_counts[VERB_CHANGED]).text,
               words_of_number(changes->file_counts[VERB_REMOVED]).text);
    if (changes->transform) {
        buf_add_text(out, "Wrote ");
        text_add_printable(out, changes->transform);
        buf_add_text(out, ".\n");
    } else {
        report_add_verdict(report, words_of_update(changes), out);
    }
}
