#include "release/mst.h"

#include "base/findings.h"
#include "db/storage.h"
#include "patch/msp.h"

#include <string.h>

static bool write_at(void *context, uint64_t offset, const void *data, size_t size,
                     struct error *err)
{
    struct buf *file = context;
    size_t end = (size_t)offset + size, had = file->size;
    uint8_t *more = end > had ? buf_extend(file, end - had) : NULL;
    if (!buf_ok(file, err))
        return false;
    if (more)
        memset(more, 0, end - had);
    if (size)
        memcpy(file->data + offset, data, size);
    return true;
}

static bool changes_column(const struct difference *difference, const char *table,
                           const char *column)
{
    for (size_t i = 0; i < difference->tables.count; i++) {
        const struct table_change *change = &difference->tables.at[i];
        if (!change->new_table || strcmp(change->name, table) != 0)
            continue;
        uint64_t bit = column_bit(table_column(change->new_table, column));
        for (size_t row = 0; row < change->rows.count; row++)
            if (change->rows.at[row].columns & bit)
                return true;
    }
    return false;
}

static void warn_of_files(const struct comparison *comparison, struct observer *observer)
{
    struct habit files = {0};
    for (size_t i = 0; i < comparison->files.count; i++) {
        const struct file_change *change = &comparison->files.at[i];
        if (change->new_file != NO_INDEX &&
            (change->old_file == NO_INDEX || change->bytes == BYTES_DIFFER))
            habit_add(&files, edition_path(comparison->to, change->new_file));
    }
    habit_tell(&files, observer, FIND_NOT_CARRIED, comparison->to->path,
               "is new or changed, and a transform holds only its rows");
    const struct difference *difference = &comparison->difference;
    if (!files.count && (changes_column(difference, "File", "Sequence") ||
                         changes_column(difference, "Media", "LastSequence") ||
                         changes_column(difference, "Media", "Cabinet")))
        finding_tell(observer, FIND_NOT_CARRIED, comparison->to->path,
                     "its files lie otherwise in their cabinets, and a transform holds only the "
                     "rows that say so");
}

bool mst_make(const struct comparison *comparison, struct buf *out, struct observer *observer,
              struct error *err)
{
    const struct edition *from = comparison->from, *to = comparison->to;
    if (!db_is_msi(from->db) || !db_is_msi(to->db))
        return FAIL(err,
                    "%s: a transform is made between packages, and these are tables alone; "
                    "name an .msi",
                    db_is_msi(from->db) ? to->path : from->path);
    const struct difference *difference = &comparison->difference;
    if (!transform_check(difference, to->db, observer))
        return FAIL(err, "%s: no transform can lead to it; the findings say why", to->path);
    warn_of_files(comparison, observer);
    streams_warn_of_uncarried(&comparison->streams, to->path, observer);

    struct transform transform = {0};
    const struct transform_ends ends = transform_ends_of(from->db, to->db);
    bool ok = transform_make(&transform, &difference, 1, to->db, TRANSFORM_ALONE, err);
    struct db *file =
        ok ? transform_encode(&transform, &ends, TRANSFORM_ALONE, observer, err) : NULL;
    ok = file && observer_no_errors(observer, err) &&
         db_write_msi(file, (struct db_file){write_at, out}, observer, err);
    db_free(file);
    transform_free(&transform);
    return ok;
}

bool mst_try(const struct buf *bytes, struct db *from, struct db *to, struct error *err)
{
    struct arena arena = {0};
    struct shelf shelf = {0};
    struct difference rest = {0};
    const char *misfit = NULL;
    const struct blob *blob =
        blob_of_memory(&arena, "the transform", bytes->data, bytes->size, err);
    const struct db *file = blob ? shelf_keep(&shelf, db_read(blob, err), err) : NULL;
    bool ok = file && msp_apply(file, from, &shelf, &misfit, err) &&
              difference_find(&rest, from, to, err);
    if (ok && (misfit || rest.tables.count))
        ok = FAIL(err,
                  "the transform fails its own test, at %s; check that both packages pass "
                  "cabgen verify",
                  misfit ? misfit : rest.tables.at[0].name);
    difference_free(&rest);
    shelf_free(&shelf);
    arena_free(&arena);
    return ok;
}
