#include "pack/media_rows.h"

#include "base/findings.h"
#include "base/text.h"
#include "tables/schema.h"

#include <inttypes.h>
#include <string.h>

bool media_row_cell(const struct media_row *row, const char **cell, struct arena *arena,
                    struct error *err)
{
    *cell = row->cabinet
                ? arena_printf(arena, err, "%s%s", row->is_embedded ? "#" : "", row->cabinet)
                : NULL;
    return *cell || !row->cabinet;
}

static bool add_patch_row(struct tableset *tables, const struct rows *rows, size_t at,
                          const char *code, int64_t disk_id, struct arena *arena, struct error *err)
{
    struct rows patches;
    const char *source = arena_printf(arena, err, "MspSrc%" PRId64, disk_id);
    if (!source || !rows_set(rows, at, MEDIA_COL_SOURCE, source, err) ||
        !rows_need(&patches, tables, TABLE_PATCH_PACKAGE, err))
        return false;
    /* A patch that passes the limits of one cabinet is known by its first. */
    return schema_has_value(patches.table, "PatchId", code) ||
           (rows_add(&patches, (struct row){{code}}, err) &&
            rows_set_int(&patches, rows_count(&patches) - 1, PATCH_PACKAGE_COL_MEDIA, disk_id,
                         err));
}

static bool write_row(const struct rows *rows, size_t at, const struct media_row *row,
                      struct arena *arena, struct error *err)
{
    const char *before = rows_text(rows, at, MEDIA_COL_CABINET), *cell;
    if (!media_row_cell(row, &cell, arena, err))
        return false;
    bool is_other = !row->old && strcmp(before ? before : "", cell ? cell : "") != 0;
    return rows_set_int(rows, at, MEDIA_COL_DISK_ID, row->disk_id, err) &&
           rows_set_int(rows, at, MEDIA_COL_LAST_SEQUENCE, row->last_sequence, err) &&
           rows_set(rows, at, MEDIA_COL_PROMPT, row->prompt, err) &&
           rows_set(rows, at, MEDIA_COL_CABINET, cell, err) &&
           rows_set(rows, at, MEDIA_COL_LABEL, row->label, err) &&
           (!is_other || rows_set(rows, at, MEDIA_COL_SOURCE, NULL, err));
}

/* The table's rows are used again in order, so that an unchanged table stays equal to the byte. */
static bool write_rows(const struct media *media, const struct target *target,
                       const struct package *input, struct arena *arena, struct error *err)
{
    struct tableset *tables = db_tables(input->db);
    const struct model *old = &input->model;
    struct rows rows;
    bool ok = rows_need(&rows, tables, TABLE_MEDIA, err);
    for (size_t i = 0; ok && i < media->rows.count; i++) {
        const struct media_row *row = &media->rows.at[i];
        size_t at = i < old->media.count ? old->media.at[i].row : table_add_row(rows.table, err);
        bool is_patch = target->form == FORM_PATCH_TABLES && !row->old && row->cabinet;
        ok = at != NO_INDEX && write_row(&rows, at, row, arena, err) &&
             (!is_patch ||
              add_patch_row(tables, &rows, at, target->patch_code, row->disk_id, arena, err));
    }
    bool *is_spare = ok ? mem_new(rows_count(&rows), sizeof *is_spare, err) : NULL;
    if (!is_spare)
        return false;
    for (size_t i = media->rows.count; i < old->media.count; i++)
        is_spare[old->media.at[i].row] = true;
    table_remove_rows(rows.table, is_spare);
    free(is_spare);
    return true;
}

/* Whether the input's row with this DiskId still names the very same cabinet. */
static bool is_untouched(const struct media *media, const struct delivery *delivery,
                         const struct model *old, int64_t disk_id)
{
    for (size_t i = 0; i < LESSER(old->media.count, media->rows.count); i++)
        if (old->media.at[i].disk_id == disk_id)
            return media->rows.at[i].disk_id == disk_id && delivery->rows[i].equals_input &&
                   old->media.at[i].cabinet &&
                   text_same_caseless(old->media.at[i].cabinet, media->rows.at[i].cabinet);
    return false;
}

static bool remove_dead_signatures(const struct media *media, const struct delivery *delivery,
                                   const struct package *input, struct observer *observer,
                                   struct error *err)
{
    struct table *table = tableset_find(db_tables(input->db), "MsiDigitalSignature");
    if (!table)
        return true;
    bool *is_dead = mem_new(table->row_count, sizeof *is_dead, err);
    if (!is_dead)
        return false;
    for (size_t row = 0; row < table->row_count; row++) {
        const char *object = schema_cell(table, row, "SignObject");
        int64_t disk_id;
        is_dead[row] = schema_cell_is(table, row, "Table", "Media") && object &&
                       text_to_int(object, &disk_id) &&
                       !is_untouched(media, delivery, &input->model, disk_id);
        if (is_dead[row])
            finding_tell(observer, FIND_SIGNATURE_REMOVED, input->path,
                         "the cabinet of DiskId %s was replaced, so its MsiDigitalSignature row "
                         "was removed",
                         object);
    }
    table_remove_rows(table, is_dead);
    free(is_dead);
    return true;
}

bool media_rows_update(const struct media *media, const struct delivery *delivery,
                       const struct target *target, const struct package *input,
                       const struct tools *tools, struct error *err)
{
    /* A merge module has no Media rows of its own, and a package without files needs no table. */
    bool has_none = target->form == FORM_PACKAGE && !media->rows.count && !input->model.media.count;
    return input->is_module || has_none ||
           (write_rows(media, target, input, tools->arena, err) &&
            remove_dead_signatures(media, delivery, input, tools->observer, err));
}
