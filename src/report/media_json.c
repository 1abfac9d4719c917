/* A package's media and files, as parts of the JSON object. */
#include "report/json.h"
#include "report/media.h"
#include "report/tally.h"

static void add_cap(struct buf *out, const char *key, uint64_t cap)
{
    if (cap)
        json_add_count(out, key, cap);
    else
        json_add_text(out, key, NULL);
}

static void add_media(const struct outcome *outcome, bool is_packing, struct buf *out)
{
    json_open_part(out, "media", "[");
    for (size_t i = 0; i < outcome->media.count; i++) {
        const struct outcome_medium *medium = &outcome->media.at[i];
        json_open_line(out, "{");
        json_add_integer(out, "disk_id", medium->disk_id);
        json_add_count(out, "disk", medium->disk);
        json_add_text(out, "prompt", medium->prompt);
        json_add_text(out, "label", medium->label);
        json_add_text(out, "cabinet", medium->cabinet);
        json_add_text(out, "method", medium->method);
        json_add_count(out, "size", medium->size);
        json_add_count(out, "loose_size", medium->loose_size);
        add_cap(out, "cap", medium->cap);
        add_cap(out, "disk_cap", medium->disk_cap);
        json_add_integer(out, "first_sequence", medium->first_sequence);
        json_add_integer(out, "last_sequence", medium->last_sequence);
        if (is_packing)
            json_add_flag(out, "written", medium->fate == FATE_WRITTEN);
        buf_add_u8(out, '}');
    }
    json_close_lines(out);
}

static void add_needs(const struct outcome *outcome, const struct outcome_file *file,
                      struct buf *out)
{
    const struct outcome_medium *media = outcome->media.at;
    size_t first = file->first_medium;
    size_t end = first < outcome->media.count ? file->last_medium + 1 : first;
    json_add_key(out, "cabinets");
    buf_add_u8(out, '[');
    for (size_t i = first; i < end; i++)
        if (!file->is_loose && media[i].cabinet) {
            json_add_comma(out);
            json_add_string(out, media[i].cabinet);
        }
    buf_add_text(out, "], \"disks\": [");
    for (size_t i = first; i < end; i++)
        if (i == first || media[i].disk != media[i - 1].disk)
            buf_printf(out, "%s%u", i == first ? "" : ", ", media[i].disk);
    buf_add_u8(out, ']');
}

static void add_files(const struct outcome *outcome, bool is_packing, bool all, struct buf *out)
{
    static const char *const changes[] = {[CHANGE_ADDED] = "added", [CHANGE_EDITED] = "changed"};
    json_open_part(out, "files", "[");
    for (size_t i = 0; i < outcome->files.count; i++) {
        const struct outcome_file *file = &outcome->files.at[i];
        if (outcome->has_patterns ? !file->is_chosen : !all && file->change == CHANGE_NONE)
            continue;
        json_open_line(out, "{");
        json_add_text(out, "key", file->key);
        json_add_text(out, "path", file->path);
        json_add_text(out, "version", file->version);
        json_add_integer(out, "sequence", file->sequence);
        json_add_count(out, "size", file->size);
        json_add_count(out, "packed_size", file->packed_size);
        add_needs(outcome, file, out);
        if (is_packing)
            json_add_text(out, "change", changes[file->change]);
        buf_add_u8(out, '}');
    }
    json_close_lines(out);
}

static void add_totals(const struct tally *tally, struct buf *out)
{
    json_open_part(out, "totals", "{");
    json_add_count(out, "files", tally->files);
    json_add_count(out, "split_files", tally->split);
    json_add_count(out, "loose_files", tally->loose);
    json_add_count(out, "cabinets", tally->cabinets);
    json_add_count(out, "disks", tally->disks);
    json_add_count(out, "size", tally->size);
    json_add_count(out, "packed_size", tally->packed_size);
    buf_add_u8(out, '}');
}

static void add_changes(const struct outcome *outcome, const struct tally *tally, struct buf *out)
{
    json_open_part(out, "dry_run", outcome->is_dry_run ? "true" : "false");
    json_open_part(out, "changes", "{");
    json_add_count(out, "files_added", tally->added);
    json_add_count(out, "files_changed", tally->edited);
    json_add_count(out, "files_removed", outcome->removed.count);
    json_add_count(out, "cabinets_written", tally->cabinets_written);
    json_add_count(out, "cabinets_kept", tally->cabinets_kept);
    json_add_count(out, "outputs_written", outcome->outputs_written);
    json_add_count(out, "bytes_compressed", outcome->bytes_compressed);
    json_add_count(out, "bytes_reused", outcome->bytes_reused);
    buf_add_u8(out, '}');
    json_add_paths(out, "removed", &outcome->removed);
    json_add_paths(out, "deleted", &outcome->deleted);
    json_add_paths(out, "outputs", &outcome->outputs);
}

static void add_product(const struct outcome_product *product, struct buf *out)
{
    if (!product->name && !product->manufacturer && !product->version && !product->product_code &&
        !product->upgrade_code) {
        json_open_part(out, "product", "null");
        return;
    }
    json_open_part(out, "product", "{");
    json_add_text(out, "name", product->name);
    json_add_text(out, "version", product->version);
    json_add_text(out, "manufacturer", product->manufacturer);
    json_add_text(out, "product_code", product->product_code);
    json_add_text(out, "upgrade_code", product->upgrade_code);
    buf_add_u8(out, '}');
}

static void add_package(const struct outcome *outcome, bool is_packing, struct buf *out)
{
    const struct tally tally = tally_of(outcome);
    json_open_part(out, "package", "");
    json_add_string(out, outcome->package);
    add_product(&outcome->product, out);
    add_totals(&tally, out);
    if (is_packing)
        add_changes(outcome, &tally, out);
    add_media(outcome, is_packing, out);
}

void media_json_of_packing(const struct report *report, struct buf *out)
{
    add_package(report->result, true, out);
    add_files(report->result, true, report->is_verbose, out);
}

void media_json_of_verify(const struct report *report, struct buf *out)
{
    add_package(report->result, false, out);
    if (report->is_verbose)
        add_files(report->result, false, true, out);
}

void media_json_with_files(const struct report *report, struct buf *out)
{
    add_package(report->result, false, out);
    add_files(report->result, false, true, out);
}
