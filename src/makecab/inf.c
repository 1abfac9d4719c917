#include "makecab/inf.h"

#include "base/text.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#define LINE_END "\r\n"

enum { BANNER_WIDTH = 68, LABEL_WIDTH = 14, NUMBER_WIDTH = 13 };

/* In a banner's line %1 is the comment string, %2 the time and %3 the version. */
static const char *const header[] = {"%1*** BEGIN *",
                                     "%1**",
                                     "%1** Automatically generated on: %2",
                                     "%1**",
                                     "%1** MakeCAB Version: %3",
                                     "%1**",
                                     "%1*** BEGIN *",
                                     NULL};
static const char *const footer[] = {
    "%1*** END *", "%1**", "%1** Automatically generated on: %2", "%1**", "%1*** END *", NULL};
static const char *const no_lines[] = {NULL};

struct writer {
    const struct ddf *ddf;
    const struct inf_contents *contents;
    struct buf *out;
};

static void add_text(const struct writer *writer, const char *text)
{
    for (; *text; text++) {
        if (text[0] != '%' || text[1] < '1' || text[1] > '3')
            buf_add(writer->out, text, 1);
        else if (*++text == '1')
            buf_add_text(writer->out, ddf_value(writer->ddf, "InfCommentString"));
        else if (*text == '2')
            stamp_add_moment(writer->out, writer->contents->now);
        else
            buf_printf(writer->out, "cabgen %s", writer->contents->version);
    }
}

/* The usual lines make a box: a rule runs on in stars, and a line of text in blanks. */
static void add_boxed(const struct writer *writer, const char *text)
{
    struct buf *out = writer->out;
    size_t end = out->size + strlen(ddf_value(writer->ddf, "InfCommentString")) + BANNER_WIDTH;
    const char *fill = text_starts_with(text, "%1***") ? "*" : " ";
    add_text(writer, text);
    while (!out->failed && out->size + strlen("**") < end)
        buf_add_text(out, fill);
    buf_add_text(out, "**");
}

/* The lines NAME, NAME1, NAME2 and so on. An empty NAME drops them all. */
static void add_lines(const struct writer *writer, const char *name, const char *const *usual)
{
    const struct ddf *ddf = writer->ddf;
    for (size_t i = 0;; i++) {
        const char *given = variables_at(&ddf->variables, ddf->settings.moment, name, i);
        if (given ? i == 0 && !*given : !*usual)
            return;
        if (given)
            add_text(writer, given);
        else
            add_boxed(writer, *usual);
        buf_add_text(writer->out, LINE_END);
        usual += *usual != NULL;
    }
}

static void add_section(const struct writer *writer, enum inf_section section)
{
    static const char *const headers[] = {"InfDiskHeader", "InfCabinetHeader", "InfFileHeader"};
    add_lines(writer, headers[section], no_lines);
    for (size_t i = 0; i < writer->contents->sections[section].count; i++) {
        const struct inf_entry *entry = &writer->contents->sections[section].at[i];
        struct inf_line line = entry->line;
        line.has_iso_date = entry->settings->has_iso_dates;
        line.checksum &= UINT32_MAX >> (32 - 4 * entry->settings->checksum_width);
        format_fill(entry->settings->formats[section], &line, writer->out);
        buf_add_text(writer->out, LINE_END);
    }
}

bool inf_write(const struct ddf *ddf, const struct inf_contents *contents, struct buf *out,
               struct error *err)
{
    const struct writer writer = {ddf, contents, out};
    add_lines(&writer, "InfHeader", header);
    for (const char *at = ddf_value(ddf, "InfSectionOrder"); *at; at++) {
        uint32_t letter = text_upper((uint8_t)*at);
        add_section(&writer, letter == 'D' ? INF_DISKS : letter == 'C' ? INF_CABINETS : INF_FILES);
    }
    add_lines(&writer, "InfFooter", footer);
    return buf_ok(out, err);
}

static void add_count(struct buf *out, const char *label, uint64_t count, const char *line_end)
{
    char text[32] = "", *at = text + sizeof text - 1;
    for (int digits = 0; count || !digits; count /= 10, digits++) {
        if (digits && digits % 3 == 0)
            *--at = ',';
        *--at = (char)('0' + count % 10);
    }
    buf_printf(out, "%-*s%*s%s", LABEL_WIDTH, label, NUMBER_WIDTH, at, line_end);
}

/* By integers, so that no locale changes the point. */
static void add_fraction(struct buf *out, const char *label, uint64_t hundredths)
{
    buf_printf(out, "%-*s%*" PRIu64 ".%02" PRIu64, LABEL_WIDTH, label, NUMBER_WIDTH,
               hundredths / 100, hundredths % 100);
}

void rpt_add_figures(const struct rpt_figures *figures, const char *line_end, struct buf *out)
{
    uint64_t before = figures->bytes_before, time = figures->hundredths;
    add_count(out, "Total files:", figures->files, line_end);
    add_count(out, "Bytes before:", before, line_end);
    add_count(out, "Bytes after:", figures->bytes_after, line_end);
    add_fraction(
        out, "After/Before:", before ? (figures->bytes_after * 10000 + before / 2) / before : 0);
    buf_printf(out, "%% compression%s", line_end);
    add_fraction(out, "Time:", time);
    buf_printf(out, " seconds (%2" PRIu64 " hr %2" PRIu64 " min %2" PRIu64 ".%02" PRIu64 " sec)%s",
               time / 360000, time / 6000 % 60, time / 100 % 60, time % 100, line_end);
    add_fraction(out, "Throughput:", time ? before * 10000 / 1024 / time : 0);
    buf_printf(out, " Kb/second%s", line_end);
}

bool rpt_write(const struct rpt_figures *figures, int64_t now, struct buf *out, struct error *err)
{
    buf_add_text(out, "MakeCAB Report: ");
    stamp_add_moment(out, now);
    buf_add_text(out, LINE_END LINE_END);
    rpt_add_figures(figures, LINE_END, out);
    return buf_ok(out, err);
}
