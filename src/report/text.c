/* The summary at the end of a run, and findings as lines. */
#include "report/report.h"

#include "base/text.h"
#include "report/grid.h"
#include "report/tally.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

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
    struct grid grid = {.sides = "lllrrll"};
    grid_add_all(&grid,
                 (const char *[]){"", heading, "Key", "Sequence", "Size", "Disks", "Cabinets"});
    for (size_t i = 0; i < outcome->files.count; i++) {
        const struct outcome_file *file = &outcome->files.at[i];
        if (!is_shown(file))
            continue;
        grid_add(&grid, changes[file->change]);
        grid_add(&grid, file->path);
        grid_add(&grid, file->key);
        grid_add(&grid, words_of_integer(file->sequence).text);
        grid_add(&grid, words_of_size(file->size).text);
        add_needs(&grid, outcome, tally, file);
    }
    for (size_t i = 0; is_shown == is_any && i < outcome->removed.count; i++)
        grid_add_all(&grid,
                     (const char *[]){"removed", outcome->removed.at[i], "", "", "", "", ""});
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
    buf_add_text(out, outcome->is_dry_run ? "\nDry run: nothing was written to " : "\n");
    if (!outcome->is_dry_run && outcome->outputs_written)
        buf_printf(out, "Wrote %s to ", words_of_count(outcome->outputs_written, "file").text);
    text_add_printable(out, outcome->package ? outcome->package : "the output");
    buf_add_text(out,
                 outcome->is_dry_run || outcome->outputs_written ? ".\n" : " is up to date.\n");
}

static void add_verdict(const struct report *report, struct buf *out)
{
    size_t errors = tally_findings(report, FINDING_ERROR);
    text_add_printable(out, report->outcome->package);
    buf_printf(out, " %s: %s, %s, %s.\n", errors ? "fails" : "passes",
               words_of_count(errors, "error").text,
               words_of_count(tally_findings(report, FINDING_WARNING), "warning").text,
               words_of_count(tally_findings(report, FINDING_NOTE), "note").text);
}

static void add_summary(const struct report *report, bool verbose, struct buf *out)
{
    const struct outcome *outcome = report->outcome;
    const struct tally tally = tally_of(outcome);
    bool is_list = strcmp(report->command, "list") == 0;
    if (outcome->has_patterns) {
        add_files(outcome, &tally, "Path", is_chosen, out);
        return;
    }
    size_t start = out->size;
    if (verbose)
        add_files(outcome, &tally, "Path", is_any, out);
    if (out->size > start)
        buf_add_u8(out, '\n');
    if (is_list || tally_is_packing(report)) {
        add_media(outcome, &tally, out);
        if (is_list && !verbose && tally.split) {
            buf_add_u8(out, '\n');
            add_files(outcome, &tally, "Split file", is_split, out);
        }
        if (outcome->media.count)
            buf_add_u8(out, '\n');
    }
    add_totals(&tally, out);
    if (tally_is_packing(report)) {
        add_changes(outcome, &tally, out);
    } else if (strcmp(report->command, "verify") == 0) {
        add_verdict(report, out);
    } else if (!is_list) {
        buf_printf(out, "Wrote %s.\n", words_of_count(outcome->outputs_written, "file").text);
    }
}

bool report_text(const struct report *report, bool verbose, struct buf *out, struct error *err)
{
    if (report->error)
        return true;
    if (report->layout_text)
        buf_add_text(out, report->layout_text);
    else if (report->outcome)
        add_summary(report, verbose, out);
    return buf_ok(out, err);
}

bool report_finding(const struct finding *finding, struct buf *out, struct error *err)
{
    buf_printf(out, "%s: ", words_of_severity(finding->severity));
    if (finding->place) {
        text_add_printable(out, finding->place);
        buf_add_text(out, ": ");
    }
    text_add_printable(out, finding->message);
    if (finding->remedy) {
        buf_add_text(out, "; ");
        text_add_printable(out, finding->remedy);
    }
    buf_printf(out, " [%s", finding->name);
    if (finding->predicts)
        buf_printf(out, ", predicts %s%s",
                   text_starts_with(finding->predicts, "ICE") ? "" : "error ", finding->predicts);
    buf_add_u8(out, ']');
    return buf_ok(out, err);
}
