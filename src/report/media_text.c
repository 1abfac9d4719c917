/* A package's media and files, as the summary at the end of a run. */
#include "base/text.h"
#include "report/grid.h"
#include "report/media.h"
#include "report/tally.h"

#include <inttypes.h>
#include <stdio.h>

static struct words words_of_integer(int64_t number)
{
    struct words words;
    snprintf(words.text, sizeof words.text, "%" PRId64, number);
    return words;
}

static struct words words_of_fill(uint64_t size, uint64_t cap)
{
    struct words words = {""};
    if (cap)
        snprintf(words.text, sizeof words.text, "%.24s of %.24s", words_of_share(size, cap).text,
                 words_of_size(cap).text);
    return words;
}

static const char *name_of(const struct outcome_medium *medium)
{
    return medium->cabinet ? medium->cabinet : "(loose files)";
}

static void add_disks(const struct outcome *outcome, struct buf *out)
{
    struct grid grid = {.sides = "lllrr"};
    grid_add_all(&grid, (const char *[]){"Disk", "Prompt", "Label", "Size", "Fill"});
    for (size_t first = 0; first < outcome->media.count;) {
        const struct outcome_medium *medium = &outcome->media.at[first];
        struct disk disk = tally_disk(outcome, first);
        first = disk.end;
        grid_add_all(&grid, (const char *[]){words_of_integer(medium->disk).text, medium->prompt,
                                             medium->label, words_of_size(disk.size).text,
                                             words_of_fill(disk.size, disk.cap).text});
    }
    grid_finish(&grid, out);
    buf_add_u8(out, '\n');
}

static void add_media(const struct outcome *outcome, const struct tally *tally, struct buf *out)
{
    static const char *const fates[] = {[FATE_WRITTEN] = "written", [FATE_KEPT] = "kept"};
    if (tally->disks > 1 || (tally->disks && tally_disk(outcome, 0).cap))
        add_disks(outcome, out);
    struct grid grid = {.sides = "lllrrrll"};
    grid_add_all(&grid, (const char *[]){"Disk", "Cabinet", "Method", "Size", "Fill", "Loose",
                                         "Sequence", ""});
    for (size_t i = 0; i < outcome->media.count; i++) {
        const struct outcome_medium *medium = &outcome->media.at[i];
        grid_add(&grid, tally->disks > 1 ? words_of_integer(medium->disk).text : NULL);
        grid_add(&grid, name_of(medium));
        grid_add(&grid, medium->method);
        grid_add(&grid, medium->size ? words_of_size(medium->size).text : NULL);
        grid_add(&grid, medium->size ? words_of_fill(medium->size, medium->cap).text : NULL);
        grid_add(&grid, medium->loose_size ? words_of_size(medium->loose_size).text : NULL);
        grid_add(&grid, words_of_range(medium).text);
        grid_add(&grid, fates[medium->fate]);
    }
    grid_finish(&grid, out);
}

static void add_needs(struct grid *grid, const struct outcome *outcome, const struct tally *tally,
                      const struct outcome_file *file)
{
    struct buf cabinets = {0}, disks = {0};
    for (size_t i = file->first_medium; i < outcome->media.count && i <= file->last_medium; i++) {
        const struct outcome_medium *medium = &outcome->media.at[i];
        buf_printf(&cabinets, "%s%s", cabinets.size ? ", " : "",
                   file->is_loose ? "(loose)" : name_of(medium));
        if (i == file->first_medium || medium->disk != medium[-1].disk)
            buf_printf(&disks, "%s%u", disks.size ? ", " : "", medium->disk);
    }
    grid_add(grid, tally->disks > 1 || outcome->has_patterns ? buf_text(&disks) : NULL);
    grid_add(grid, buf_text(&cabinets));
    grid->cells.failed |= cabinets.failed || disks.failed;
    buf_free(&cabinets);
    buf_free(&disks);
}

static bool is_any(const struct outcome_file *file)
{
    return file != NULL;
}

static bool is_chosen(const struct outcome_file *file)
{
    return file->is_chosen;
}

static bool is_split(const struct outcome_file *file)
{
    return file->first_medium != file->last_medium;
}

static void add_files(const struct outcome *outcome, const struct tally *tally, const char *heading,
                      bool (*is_shown)(const struct outcome_file *), struct buf *out)
{
    static const char *const changes[] = {[CHANGE_ADDED] = "added", [CHANGE_EDITED] = "changed"};
    struct grid grid = {.sides = "llllrrll"};
    grid_add_all(&grid, (const char *[]){"", heading, "Key", "Version", "Sequence", "Size", "Disks",
                                         "Cabinets"});
    for (size_t i = 0; i < outcome->files.count; i++) {
        const struct outcome_file *file = &outcome->files.at[i];
        if (!is_shown(file))
            continue;
        grid_add(&grid, changes[file->change]);
        grid_add(&grid, file->path);
        grid_add(&grid, file->key);
        grid_add(&grid, file->version);
        grid_add(&grid, words_of_integer(file->sequence).text);
        grid_add(&grid, words_of_size(file->size).text);
        add_needs(&grid, outcome, tally, file);
    }
    for (size_t i = 0; is_shown == is_any && i < outcome->removed.count; i++)
        grid_add_all(&grid,
                     (const char *[]){"removed", outcome->removed.at[i], "", "", "", "", "", ""});
    grid_finish(&grid, out);
}

static void add_totals(const struct tally *tally, struct buf *out)
{
    buf_printf(out, "%s (%s) in %s", words_of_count(tally->files, "file").text,
               words_of_size(tally->size).text, words_of_count(tally->cabinets, "cabinet").text);
    if (tally->disks > 1)
        buf_printf(out, " on %s", words_of_count(tally->disks, "disk").text);
    buf_printf(out, " (%s", words_of_size(tally->packed_size).text);
    if (tally->size)
        buf_printf(out, ", %s", words_of_share(tally->packed_size, tally->size).text);
    buf_add_u8(out, ')');
    if (tally->split)
        buf_printf(out, "; %s split", words_of_number(tally->split).text);
    if (tally->loose)
        buf_printf(out, "; %s loose", words_of_number(tally->loose).text);
    buf_add_text(out, ".\n");
}

static void add_changes(const struct outcome *outcome, const struct tally *tally, struct buf *out)
{
    buf_printf(out, "Files: %s added, %s changed, %s removed. Cabinets: %s written, %s kept.",
               words_of_number(tally->added).text, words_of_number(tally->edited).text,
               words_of_number(outcome->removed.count).text,
               words_of_number(tally->cabinets_written).text,
               words_of_number(tally->cabinets_kept).text);
    if (outcome->bytes_reused)
        buf_printf(out, " %s reused, %s compressed.", words_of_size(outcome->bytes_reused).text,
                   words_of_size(outcome->bytes_compressed).text);
    buf_add_u8(out, '\n');
    for (size_t i = 0; i < outcome->deleted.count; i++) {
        buf_add_text(out, outcome->is_dry_run ? "Would delete " : "Deleted ");
        text_add_printable(out, outcome->deleted.at[i]);
        buf_add_u8(out, '\n');
    }
    if (outcome->is_dry_run)
        buf_add_text(out, "Dry run: nothing was written to ");
    bool is_one_file = outcome->outputs.count == 1 && outcome->outputs.at[0] == outcome->package;
    if (!outcome->is_dry_run && outcome->outputs_written && is_one_file)
        buf_add_text(out, "Wrote ");
    else if (!outcome->is_dry_run && outcome->outputs_written)
        buf_printf(out, "Wrote %s to ", words_of_count(outcome->outputs_written, "file").text);
    text_add_printable(out, outcome->package ? outcome->package : "the output");
    if (outcome->is_dry_run || outcome->outputs_written)
        buf_add_text(out, ".\n");
    else
        buf_add_text(out, outcome->deleted.count ? " is now up to date.\n" : " is up to date.\n");
}

static void add_fact(const char *name, const char *value, struct buf *out)
{
    if (!value)
        return;
    buf_printf(out, "%-14s", name);
    text_add_printable(out, value);
    buf_add_u8(out, '\n');
}

static void add_product(const struct outcome_product *product, struct buf *out)
{
    size_t start = out->size;
    add_fact("Product", product->name, out);
    add_fact("Version", product->version, out);
    add_fact("Manufacturer", product->manufacturer, out);
    add_fact("ProductCode", product->product_code, out);
    add_fact("UpgradeCode", product->upgrade_code, out);
    if (out->size > start)
        buf_add_u8(out, '\n');
}

/* Starts every summary, and returns the sums that the rest of it needs. */
static struct tally add_opening(const struct report *report, struct buf *out)
{
    const struct tally tally = tally_of(report->result);
    size_t start = out->size;
    if (report->is_verbose)
        add_files(report->result, &tally, "Path", is_any, out);
    if (out->size > start)
        buf_add_u8(out, '\n');
    return tally;
}

void media_text_of_packing(const struct report *report, struct buf *out)
{
    const struct outcome *outcome = report->result;
    const struct tally tally = add_opening(report, out);
    add_media(outcome, &tally, out);
    buf_add_text(out, outcome->media.count ? "\n" : "");
    add_totals(&tally, out);
    add_changes(outcome, &tally, out);
}

void media_text_of_verify(const struct report *report, struct buf *out)
{
    const struct outcome *outcome = report->result;
    const struct tally tally = add_opening(report, out);
    add_totals(&tally, out);
    report_add_verdict(report, outcome->package, out);
}

void media_text_of_list(const struct report *report, struct buf *out)
{
    const struct outcome *outcome = report->result;
    if (outcome->has_patterns) {
        const struct tally tally = tally_of(outcome);
        add_files(outcome, &tally, "Path", is_chosen, out);
        return;
    }
    add_product(&outcome->product, out);
    const struct tally tally = add_opening(report, out);
    add_media(outcome, &tally, out);
    if (!report->is_verbose && tally.split) {
        buf_add_u8(out, '\n');
        add_files(outcome, &tally, "Split file", is_split, out);
    }
    buf_add_text(out, outcome->media.count ? "\n" : "");
    add_totals(&tally, out);
}

void media_text_of_extract(const struct report *report, struct buf *out)
{
    const struct outcome *outcome = report->result;
    const struct tally tally = add_opening(report, out);
    add_totals(&tally, out);
    buf_printf(out, "Wrote %s.\n", words_of_count(outcome->outputs_written, "file").text);
}
