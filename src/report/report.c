/* What every command's report has: its findings, its verdict, and the frame of its JSON object. */
#include "report/report.h"

#include "base/text.h"
#include "report/json.h"
#include "report/media.h"
#include "report/tally.h"

enum { SCHEMA = 1 };

static void add_layout_text(const struct report *report, struct buf *out)
{
    buf_add_text(out, report->result);
}

static void add_layout_json(const struct report *report, struct buf *out)
{
    json_open_part(out, "layout", "");
    json_add_string(out, report->result);
}

const struct report_form report_of_packing = {media_text_of_packing, media_json_of_packing};
const struct report_form report_of_verify = {media_text_of_verify, media_json_of_verify};
const struct report_form report_of_list = {media_text_of_list, media_json_with_files};
const struct report_form report_of_extract = {media_text_of_extract, media_json_with_files};
const struct report_form report_of_init = {add_layout_text, add_layout_json};

bool report_is_ok(const struct report *report)
{
    return !report->error && tally_findings(report, FINDING_ERROR) == 0 &&
           (!report->is_strict || tally_findings(report, FINDING_WARNING) == 0);
}

void report_add_verdict(const struct report *report, const char *name, struct buf *out)
{
    size_t errors = tally_findings(report, FINDING_ERROR);
    const char *verdict = errors ? "fails" : report_is_ok(report) ? "passes" : "fails --strict";
    text_add_printable(out, name);
    buf_printf(out, " %s: %s, %s, %s", verdict, words_of_count(errors, "error").text,
               words_of_count(tally_findings(report, FINDING_WARNING), "warning").text,
               words_of_count(tally_findings(report, FINDING_NOTE), "note").text);
    if (report->ignored)
        buf_printf(out, "; %s ignored", words_of_number(report->ignored).text);
    buf_add_text(out, ".\n");
}

bool report_text(const struct report *report, struct buf *out, struct error *err)
{
    if (!report->error)
        report->form->add_text(report, out);
    return buf_ok(out, err);
}

static void add_findings(const struct report *report, struct buf *out)
{
    json_open_part(out, "findings", "[");
    for (size_t i = 0; i < report->finding_count; i++) {
        const struct finding *finding = &report->findings[i];
        json_open_line(out, "{");
        json_add_text(out, "name", finding->name);
        json_add_text(out, "severity", words_of_severity(finding->severity));
        json_add_text(out, "place", finding->place);
        json_add_text(out, "message", finding->message);
        json_add_text(out, "remedy", finding->remedy);
        json_add_text(out, "predicts", finding->predicts);
        buf_add_u8(out, '}');
    }
    json_close_lines(out);
}

bool report_json(const struct report *report, struct buf *out, struct error *err)
{
    buf_printf(out, "{\n  \"schema\": %d", SCHEMA);
    json_open_part(out, "command", "");
    json_add_string(out, report->command);
    json_open_part(out, "ok", report_is_ok(report) ? "true" : "false");
    json_open_part(out, "error", "");
    json_add_string(out, report->error ? report->error->text : NULL);
    add_findings(report, out);
    if (!report->error)
        report->form->add_json(report, out);
    buf_add_text(out, "\n}\n");
    return buf_ok(out, err);
}

static void add_place(const struct finding *finding, struct buf *out)
{
    if (finding->place) {
        text_add_printable(out, finding->place);
        buf_add_text(out, ": ");
    }
}

static bool add_message(const struct finding *finding, struct buf *out, struct error *err)
{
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

bool report_finding(const struct finding *finding, struct buf *out, struct error *err)
{
    buf_printf(out, "%s: ", words_of_severity(finding->severity));
    add_place(finding, out);
    return add_message(finding, out, err);
}

bool report_finding_as_makecab(const struct finding *finding, struct buf *out, struct error *err)
{
    static const char *const words[] = {
        [FINDING_NOTE] = "NOTE", [FINDING_WARNING] = "WARNING", [FINDING_ERROR] = "ERROR"};
    add_place(finding, out);
    buf_printf(out, "%s: ", words[finding->severity]);
    return add_message(finding, out, err);
}
