/* The result as one JSON object, with a line for each row, file and finding. */
#include "report/report.h"

#include "base/text.h"
#include "report/tally.h"

#include <inttypes.h>
#include <string.h>

enum { SCHEMA = 1, REPLACEMENT_CHARACTER = 0xFFFD };

/* Whatever could steer a terminal is escaped, since that is where the text often lands. */
static bool needs_escape(uint32_t c)
{
    return c < ' ' || (c >= 0x7F && c <= 0x9F) || (c >= 0x2028 && c <= 0x202E) ||
           (c >= 0x2066 && c <= 0x2069);
}

static void add_string(struct buf *out, const char *text)
{
    if (!text) {
        buf_add_text(out, "null");
        return;
    }
    buf_add_u8(out, '"');
    while (*text) {
        uint32_t c = text_next(&text);
        if (c == '"' || c == '\\')
            buf_add_u8(out, '\\');
        if (c == '\n')
            buf_add_text(out, "\\n");
        else if (needs_escape(c))
            buf_printf(out, "\\u%04" PRIx32, c);
        else
            text_add_char(out, c < TEXT_RAW_BYTE ? c : REPLACEMENT_CHARACTER);
    }
    buf_add_u8(out, '"');
}

/* Whether the next item is the first of its object or array. */
static bool is_at_opening(const struct buf *out)
{
    return out->size && strchr("[{", out->data[out->size - 1]);
}

static void add_comma(struct buf *out)
{
    buf_add_text(out, is_at_opening(out) ? "" : ", ");
}

static void add_key(struct buf *out, const char *key)
{
    add_comma(out);
    buf_printf(out, "\"%s\": ", key);
}

static void add_text(struct buf *out, const char *key, const char *text)
{
    add_key(out, key);
    add_string(out, text);
}

static void add_integer(struct buf *out, const char *key, int64_t number)
{
    add_key(out, key);
    buf_printf(out, "%" PRId64, number);
}

static void add_count(struct buf *out, const char *key, uint64_t count)
{
    add_integer(out, key, (int64_t)count);
}

static void add_flag(struct buf *out, const char *key, bool flag)
{
    add_key(out, key);
    buf_add_text(out, flag ? "true" : "false");
}

static void add_cap(struct buf *out, const char *key, uint64_t cap)
{
    if (cap)
        add_count(out, key, cap);
    else
        add_text(out, key, NULL);
}

static void open_part(struct buf *out, const char *key, const char *opening)
{
    buf_printf(out, ",\n  \"%s\": %s", key, opening);
}

static void open_line(struct buf *out, const char *opening)
{
    buf_printf(out, "%s\n    %s", is_at_opening(out) ? "" : ",", opening);
}

static void close_lines(struct buf *out)
{
    buf_add_text(out, is_at_opening(out) ? "]" : "\n  ]");
}

static void add_paths(struct buf *out, const char *key, const os_names *paths)
{
    open_part(out, key, "[");
    for (size_t i = 0; i < paths->count; i++) {
        open_line(out, "");
        add_string(out, paths->at[i]);
    }
    close_lines(out);
}

static void add_findings(const struct report *report, struct buf *out)
{
    open_part(out, "findings", "[");
    for (size_t i = 0; i < report->finding_count; i++) {
        const struct finding *finding = &report->findings[i];
        open_line(out, "{");
        add_text(out, "name", finding->name);
        add_text(out, "severity", words_of_severity(finding->severity));
        add_text(out, "place", finding->place);
        add_text(out, "message", finding->message);
        add_text(out, "remedy", finding->remedy);
        add_text(out, "predicts", finding->predicts);
        buf_add_u8(out, '}');
    }
    close_lines(out);
}

static void add_media(const struct outcome *outcome, bool is_packing, struct buf *out)
{
    open_part(out, "media", "[");
    for (size_t i = 0; i < outcome->media.count; i++) {
        const struct outcome_medium *medium = &outcome->media.at[i];
        open_line(out, "{");
        add_integer(out, "disk_id", medium->disk_id);
        add_count(out, "disk", medium->disk);
        add_text(out, "prompt", medium->prompt);
        add_text(out, "label", medium->label);
        add_text(out, "cabinet", medium->cabinet);
        add_text(out, "method", medium->method);
        add_count(out, "size", medium->size);
        add_count(out, "loose_size", medium->loose_size);
        add_cap(out, "cap", medium->cap);
        add_cap(out, "disk_cap", medium->disk_cap);
        add_integer(out, "first_sequence", medium->first_sequence);
        add_integer(out, "last_sequence", medium->last_sequence);
        if (is_packing)
            add_flag(out, "written", medium->fate == FATE_WRITTEN);
        buf_add_u8(out, '}');
    }
    close_lines(out);
}

static void add_needs(const struct outcome *outcome, const struct outcome_file *file,
                      struct buf *out)
{
    const struct outcome_medium *media = outcome->media.at;
    size_t first = file->first_medium;
    size_t end = first < outcome->media.count ? file->last_medium + 1 : first;
    add_key(out, "cabinets");
    buf_add_u8(out, '[');
    for (size_t i = first; i < end; i++)
        if (!file->is_loose && media[i].cabinet) {
            add_comma(out);
            add_string(out, media[i].cabinet);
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
    open_part(out, "files", "[");
    for (size_t i = 0; i < outcome->files.count; i++) {
        const struct outcome_file *file = &outcome->files.at[i];
        if (outcome->has_patterns ? !file->is_chosen : !all && file->change == CHANGE_NONE)
            continue;
        open_line(out, "{");
        add_text(out, "key", file->key);
        add_text(out, "path", file->path);
        add_integer(out, "sequence", file->sequence);
        add_count(out, "size", file->size);
        add_count(out, "packed_size", file->packed_size);
        add_needs(outcome, file, out);
        if (is_packing)
            add_text(out, "change", changes[file->change]);
        buf_add_u8(out, '}');
    }
    close_lines(out);
}

static void add_totals(const struct tally *tally, struct buf *out)
{
    open_part(out, "totals", "{");
    add_count(out, "files", tally->files);
    add_count(out, "split_files", tally->split);
    add_count(out, "loose_files", tally->loose);
    add_count(out, "cabinets", tally->cabinets);
    add_count(out, "disks", tally->disks);
    add_count(out, "size", tally->size);
    add_count(out, "packed_size", tally->packed_size);
    buf_add_u8(out, '}');
}

static void add_changes(const struct outcome *outcome, const struct tally *tally, struct buf *out)
{
    open_part(out, "dry_run", outcome->is_dry_run ? "true" : "false");
    open_part(out, "changes", "{");
    add_count(out, "files_added", tally->added);
    add_count(out, "files_changed", tally->edited);
    add_count(out, "files_removed", outcome->removed.count);
    add_count(out, "cabinets_written", tally->cabinets_written);
    add_count(out, "cabinets_kept", tally->cabinets_kept);
    add_count(out, "outputs_written", outcome->outputs_written);
    add_count(out, "bytes_compressed", outcome->bytes_compressed);
    add_count(out, "bytes_reused", outcome->bytes_reused);
    buf_add_u8(out, '}');
    add_paths(out, "removed", &outcome->removed);
    add_paths(out, "outputs", &outcome->outputs);
}

static void add_outcome(const struct report *report, bool verbose, struct buf *out)
{
    const struct outcome *outcome = report->outcome;
    const struct tally tally = tally_of(outcome);
    bool is_packing = tally_is_packing(report);
    open_part(out, "package", "");
    add_string(out, outcome->package);
    add_totals(&tally, out);
    if (is_packing)
        add_changes(outcome, &tally, out);
    add_media(outcome, is_packing, out);
    bool all = verbose || (!is_packing && strcmp(report->command, "verify") != 0);
    if (all || is_packing)
        add_files(outcome, is_packing, all, out);
}

bool report_json(const struct report *report, bool verbose, struct buf *out, struct error *err)
{
    bool ok = !report->error && tally_findings(report, FINDING_ERROR) == 0;
    buf_printf(out, "{\n  \"schema\": %d", SCHEMA);
    open_part(out, "command", "");
    add_string(out, report->command);
    open_part(out, "ok", ok ? "true" : "false");
    open_part(out, "error", "");
    add_string(out, report->error ? report->error->text : NULL);
    add_findings(report, out);
    if (!report->error && report->layout_text) {
        open_part(out, "layout", "");
        add_string(out, report->layout_text);
    } else if (!report->error && report->outcome) {
        add_outcome(report, verbose, out);
    }
    buf_add_text(out, "\n}\n");
    return buf_ok(out, err);
}
