/* Writes the Media table from the media that were delivered, and what hangs on its rows. */
#include "pack/job.h"

#include "base/text.h"
#include "tables/derive.h"
#include "tables/schema.h"

#include <inttypes.h>
#include <string.h>

/* An update begins on the last disk, and a patch's cabinet lies on none. */
static void name_disk(const struct job *job, size_t index, struct delivery *delivery)
{
    const struct model *old = &job->package.model;
    unsigned disk = job->media.at[index].disk;
    const struct model_media *last = old->media.count ? &old->media.at[old->media.count - 1] : NULL;
    const struct model_media *like = delivery->old                                  ? delivery->old
                                     : job->is_append && last && last->disk == disk ? last
                                                                                    : NULL;
    if (job->request->patch_id && !delivery->old)
        return;
    delivery->prompt = like ? like->prompt : job->disks.list.at[disk - 1].prompt.text;
    delivery->label = like ? like->label : job->disks.list.at[disk - 1].label.text;
}

static bool add_patch_row(struct job *job, const struct rows *media, size_t row, int64_t disk_id,
                          struct error *err)
{
    char guid[DERIVE_GUID_SIZE];
    derive_normal_guid(job->request->patch_id, guid);
    struct rows patches;
    const char *source = arena_printf(job->arena, err, "MspSrc%" PRId64, disk_id);
    if (!source || !rows_set(media, row, MEDIA_COL_SOURCE, source, err) ||
        !rows_need(&patches, job->tables, TABLE_PATCH_PACKAGE, err))
        return false;
    /* A patch that passes the limits of one cabinet is known by its first. */
    return schema_has_value(patches.table, "PatchId", guid) ||
           (rows_add(&patches, (struct row){{guid}}, err) &&
            rows_set_int(&patches, rows_count(&patches) - 1, PATCH_PACKAGE_COL_MEDIA, disk_id,
                         err));
}

static bool write_row(struct job *job, const struct rows *rows, size_t index, struct error *err)
{
    const struct model *old = &job->package.model;
    const struct medium *medium = &job->media.at[index];
    const struct delivery *delivery = &job->deliveries[index];
    size_t row =
        index < old->media.count ? old->media.at[index].row : table_add_row(rows->table, err);
    if (row == NO_INDEX)
        return false;
    const char *before = rows_text(rows, row, MEDIA_COL_CABINET), *cabinet = delivery->cabinet_cell;
    bool is_other = !delivery->old && strcmp(before ? before : "", cabinet ? cabinet : "") != 0;
    return rows_set_int(rows, row, MEDIA_COL_DISK_ID, delivery->disk_id, err) &&
           rows_set_int(rows, row, MEDIA_COL_LAST_SEQUENCE, delivery->last_sequence, err) &&
           rows_set(rows, row, MEDIA_COL_PROMPT, delivery->prompt, err) &&
           rows_set(rows, row, MEDIA_COL_CABINET, cabinet, err) &&
           rows_set(rows, row, MEDIA_COL_LABEL, delivery->label, err) &&
           (!is_other || rows_set(rows, row, MEDIA_COL_SOURCE, NULL, err)) &&
           (!job->request->patch_id || delivery->old || !medium->cabinet ||
            add_patch_row(job, rows, row, delivery->disk_id, err));
}

static bool write_rows(struct job *job, struct error *err)
{
    const struct model *old = &job->package.model;
    struct rows rows;
    bool ok = rows_need(&rows, job->tables, TABLE_MEDIA, err);
    for (size_t i = 0; ok && i < job->media.count; i++)
        ok = write_row(job, &rows, i, err);
    bool *is_spare = ok ? mem_new(rows_count(&rows), sizeof *is_spare, err) : NULL;
    if (!is_spare)
        return false;
    for (size_t i = job->media.count; i < old->media.count; i++)
        is_spare[old->media.at[i].row] = true;
    table_remove_rows(rows.table, is_spare);
    free(is_spare);
    return true;
}

/* Whether the input's row with this DiskId still names the very same cabinet. */
static bool is_untouched(const struct job *job, int64_t disk_id)
{
    const struct model *old = &job->package.model;
    for (size_t i = 0; i < LESSER(old->media.count, job->media.count); i++)
        if (old->media.at[i].disk_id == disk_id)
            return job->deliveries[i].disk_id == disk_id && job->deliveries[i].is_as_input &&
                   old->media.at[i].cabinet &&
                   text_same_caseless(old->media.at[i].cabinet, job->media.at[i].cabinet);
    return false;
}

static bool remove_dead_signatures(struct job *job, struct error *err)
{
    struct table *table = tableset_find(job->tables, "MsiDigitalSignature");
    if (!table)
        return true;
    bool *is_dead = mem_new(table->row_count, sizeof *is_dead, err);
    if (!is_dead)
        return false;
    for (size_t row = 0; row < table->row_count; row++) {
        const char *object = schema_cell(table, row, "SignObject");
        int64_t disk_id;
        is_dead[row] = schema_cell_is(table, row, "Table", "Media") && object &&
                       text_to_int(object, &disk_id) && !is_untouched(job, disk_id);
        if (is_dead[row])
            observer_say(
                job->observer, SEVERITY_WARNING, "signature-removed", job->input,
                "sign the new cabinet again, and record it in the package",
                "the cabinet of DiskId %s was replaced, so its MsiDigitalSignature row was "
                "removed",
                object);
    }
    table_remove_rows(table, is_dead);
    free(is_dead);
    return true;
}

bool job_update_media_rows(struct job *job, struct error *err)
{
    for (size_t i = 0; i < job->media.count; i++) {
        const struct medium *medium = &job->media.at[i];
        struct delivery *delivery = &job->deliveries[i];
        name_disk(job, i, delivery);
        if (medium->cabinet && !(delivery->cabinet_cell =
                                     arena_printf(job->arena, err, "%s%s",
                                                  medium->is_embedded ? "#" : "", medium->cabinet)))
            return false;
    }
    return job->package.is_module || (write_rows(job, err) && remove_dead_signatures(job, err) &&
                                      job_choose_codepage(job, err));
}
