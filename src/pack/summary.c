#include "pack/summary.h"

#include "cab/cabset.h"
#include "pack/media_rows.h"
#include "tables/schema.h"

static bool keep_text(struct outcome *outcome, const char **text, struct error *err)
{
    return !*text || (*text = arena_text(&outcome->arena, *text, err));
}

static bool list_media(struct outcome *outcome, const struct package *input,
                       const struct media *media, const struct delivery *delivery,
                       struct error *err)
{
    for (size_t i = 0; i < media->rows.count; i++) {
        const struct media_row *row = &media->rows.at[i];
        const struct delivered_row *delivered = &delivery->rows[i];
        struct outcome_medium out = {
            .disk_id = row->disk_id,
            .disk = row->disk,
            .size = delivered->size,
            .loose_size = delivered->loose_size,
            .cap = row->built ? row->built->cap : 0,
            .disk_cap = row->disk_cap,
            .first_sequence = i ? row[-1].last_sequence + 1 : 1,
            .last_sequence = row->last_sequence,
            .prompt = row->prompt,
            .label = row->label,
            .method = row->built     ? row->built->method
                      : row->cabinet ? cabset_method(&input->cabinets->cabinets.at[i])
                                     : NULL,
            .fate = !row->cabinet                ? FATE_SEEN
                    : delivered->equals_previous ? FATE_KEPT
                                                 : FATE_WRITTEN,
        };
        if (!media_row_cell(row, &out.cabinet, &outcome->arena, err) ||
            !keep_text(outcome, &out.prompt, err) || !keep_text(outcome, &out.label, err) ||
            !VEC_PUSH(&outcome->media, out, err))
            return false;
    }
    return true;
}

/* The input is the measure. Generated tables have none, so they are compared with the last run's.
 */
static enum outcome_change change_of(const struct placed_file *at, const struct target *target,
                                     const struct cache *previous)
{
    const struct state_file *before = target->input ? NULL : cache_file(previous, at->file->path);
    if (before && before->result == previous->result)
        return hash_equal(before->facts->content, at->facts->content) ? CHANGE_NONE : CHANGE_EDITED;
    return at->file->old == NO_INDEX   ? CHANGE_ADDED
           : at->content->equals_input ? CHANGE_NONE
                                       : CHANGE_EDITED;
}

static bool name_product(struct outcome *outcome, const struct tableset *tables, struct error *err)
{
    struct outcome_product *product = &outcome->product;
    *product = (struct outcome_product){
        schema_property(tables, "ProductName"),    schema_property(tables, "Manufacturer"),
        schema_property(tables, "ProductVersion"), schema_property(tables, "ProductCode"),
        schema_property(tables, "UpgradeCode"),
    };
    return keep_text(outcome, &product->name, err) &&
           keep_text(outcome, &product->manufacturer, err) &&
           keep_text(outcome, &product->version, err) &&
           keep_text(outcome, &product->product_code, err) &&
           keep_text(outcome, &product->upgrade_code, err);
}

static bool list_files(struct outcome *outcome, const struct tableset *tables,
                       const struct media *media, const struct outputs *outputs, struct error *err)
{
    struct rows rows;
    if (!rows_find(&rows, tables, TABLE_FILE, err))
        return false;
    for (size_t i = 0; i < media->file_count; i++) {
        const struct placed_file *at = &media->files[i];
        struct outcome_file out = {
            .key = at->file->row->key,
            .path = at->file->path,
            .version = rows_text(&rows, at->file->row->row, FILE_COL_VERSION),
            .sequence = at->sequence,
            .size = at->file->size,
            .packed_size = at->packed_size,
            .first_medium = at->media_row,
            .last_medium = at->last_media_row,
            .is_loose = at->is_loose,
            .change = change_of(at, outputs->target, outputs->previous),
        };
        if (!keep_text(outcome, &out.key, err) || !keep_text(outcome, &out.path, err) ||
            !keep_text(outcome, &out.version, err) || !VEC_PUSH(&outcome->files, out, err))
            return false;
    }
    return true;
}

static bool add_removed(struct outcome *outcome, const char *path, struct error *err)
{
    return keep_text(outcome, &path, err) && VEC_PUSH(&outcome->removed, path, err);
}

static bool list_removed_rows(struct outcome *outcome, const struct model *old, const bool *is_gone,
                              struct error *err)
{
    for (size_t i = 0; i < old->files.count; i++)
        if (is_gone[i] && !add_removed(outcome, old->files.at[i].source_path, err))
            return false;
    return true;
}

/* Generated tables have no input, so only the state knows what the package held before. */
static bool list_vanished_files(struct outcome *outcome, const struct selection *selection,
                                const struct cache *previous, struct error *err)
{
    const struct state *old = &previous->state;
    struct map present = {0};
    bool ok = true;
    for (size_t i = 0; ok && old->files.count && i < selection->files.count; i++)
        ok = map_put(&present, map_key(selection->files.at[i].path), i, err);
    for (size_t i = 0; ok && i < old->files.count; i++)
        ok = old->files.at[i].result != previous->result ||
             map_get(&present, map_key(old->files.at[i].path)) != NO_INDEX ||
             add_removed(outcome, old->files.at[i].path, err);
    map_free(&present);
    return ok;
}

bool summarize(struct outcome *outcome, const struct package *input,
               const struct selection *selection, const struct media *media,
               const struct delivery *delivery, const struct outputs *outputs,
               const struct clearance *clearance, struct error *err)
{
    const struct target *target = outputs->target;
    outcome->package = target->output;
    outcome->bytes_compressed = media->bytes_compressed;
    outcome->bytes_reused = media->bytes_reused;
    for (size_t i = 0; i < outputs->files.count; i++) {
        outcome->outputs_written += outputs->files.at[i].is_written;
        if (!VEC_PUSH(&outcome->outputs, outputs->files.at[i].location, err))
            return false;
    }
    for (size_t i = 0; i < clearance->deleted.count; i++)
        if (!VEC_PUSH(&outcome->deleted, clearance->deleted.at[i], err))
            return false;
    return keep_text(outcome, &outcome->package, err) &&
           list_media(outcome, input, media, delivery, err) &&
           name_product(outcome, db_tables(input->db), err) &&
           list_files(outcome, db_tables(input->db), media, outputs, err) &&
           (target->input ? list_removed_rows(outcome, &input->model, selection->is_gone, err)
                          : list_vanished_files(outcome, selection, outputs->previous, err));
}
