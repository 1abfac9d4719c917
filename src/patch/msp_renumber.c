/* Patches do not know of each other, so each one's numbers are moved past those in use. */
#include "patch/msp.h"

#include "base/text.h"
#include "db/storage.h"
#include "tables/schema.h"

#include <inttypes.h>
#include <string.h>

/* One column of the records of one table. */
struct cells {
    struct table_edit *edit; /* NULL when the transform has no such column */
    size_t column;
};

static struct cells cells_of(const struct transform *transform, const char *table,
                             const char *column)
{
    for (size_t e = 0; e < transform->edits.count; e++) {
        struct table_edit *edit = &transform->edits.at[e];
        for (size_t i = 0; strcmp(edit->name, table) == 0 && i < edit->shape.count; i++)
            if (strcmp(edit->shape.columns[i].name, column) == 0)
                return (struct cells){edit, i};
    }
    return (struct cells){0};
}

static size_t count_of(struct cells cells)
{
    return cells.edit ? cells.edit->records.count : 0;
}

/* False also for what is too large to be in an integer column. */
static bool to_number(const char *text, int64_t *number)
{
    return text && text_to_int(text, number) && *number >= INT32_MIN && *number <= INT32_MAX;
}

static int64_t least_of(struct cells cells, int64_t least)
{
    for (size_t i = 0; i < count_of(cells); i++) {
        int64_t number = 0;
        if (to_number(cells.edit->records.at[i].cells[cells.column], &number))
            least = LESSER(least, number);
    }
    return least;
}

static int64_t highest_in(const struct table *table, const char *column)
{
    int64_t highest = 0, number = 0;
    for (size_t row = 0; table && row < table->row_count; row++)
        if (to_number(schema_cell(table, row, column), &number))
            highest = GREATER(highest, number);
    return highest;
}

static bool shift(struct cells cells, int64_t distance, struct arena *arena, struct error *err)
{
    for (size_t i = 0; distance > 0 && i < count_of(cells); i++) {
        const char **cell = &cells.edit->records.at[i].cells[cells.column];
        int64_t number = 0;
        if (!to_number(*cell, &number))
            continue;
        *cell = arena_printf(arena, err, "%" PRId64, number + distance);
        if (!*cell)
            return false;
    }
    return true;
}

static bool check_disk_is_free(struct cells disks, const struct tableset *tables, struct error *err)
{
    const char *disk = count_of(disks) ? disks.edit->records.at[0].cells[disks.column] : NULL;
    return !disk || !schema_has_value(tableset_find(tables, "Media"), "DiskId", disk) ||
           schema_has_value(tableset_find(tables, "PatchPackage"), "Media_", disk) ||
           FAIL_DAMAGED(err, "its disk, %.20s, is one of the package's own", disk);
}

static bool lend_cabinets(struct transform *media, const struct db *patch, struct db *package,
                          struct error *err)
{
    struct cells cabinets = cells_of(media, "Media", "Cabinet");
    for (size_t i = 0; i < count_of(cabinets); i++) {
        const char **cell = &cabinets.edit->records.at[i].cells[cabinets.column];
        if (!*cell || **cell != '#')
            continue;
        const struct blob *content = db_stream(patch, *cell + 1);
        /* The package, or an earlier patch, may have a stream of the same name. */
        if (db_stream(package, *cell + 1))
            *cell = arena_printf(&media->arena, err, "#%.8s.%.40s", db_package_code(patch) + 1,
                                 *cell + 1);
        if (!*cell || (content && !db_lend_stream(package, *cell + 1, content, err)))
            return false;
    }
    return true;
}

bool msp_attach_media(struct transform *media, const struct db *patch, struct db *package,
                      struct error *err)
{
    const struct tableset *tables = db_tables(package);
    const struct table *rows = tableset_find(tables, "Media");
    struct cells disks = cells_of(media, "Media", "DiskId");
    struct cells ends = cells_of(media, "Media", "LastSequence");
    struct cells sequences = cells_of(media, "File", "Sequence");
    int64_t disk_step = highest_in(rows, "DiskId") + 1 - least_of(disks, INT32_MAX);
    int64_t first = least_of(sequences, least_of(ends, INT32_MAX) + 1);
    int64_t file_step = highest_in(rows, "LastSequence") + 1 - first;
    return check_disk_is_free(disks, tables, err) && shift(disks, disk_step, &media->arena, err) &&
           shift(cells_of(media, "PatchPackage", "Media_"), disk_step, &media->arena, err) &&
           shift(ends, file_step, &media->arena, err) &&
           shift(sequences, file_step, &media->arena, err) &&
           lend_cabinets(media, patch, package, err);
}
