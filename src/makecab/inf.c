#include "makecab/inf.h"

#include "base/findings.h"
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

/* The lines that the variables NAME, NAME1, NAME2 and so on give, in place of the usual ones. */
enum { HEADER = INF_SECTION_COUNT, FOOTER };
static const struct passage {
    const char *name, *const *usual;
} passages[] = {
    [INF_DISKS] = {"InfDiskHeader", no_lines}, [INF_CABINETS] = {"InfCabinetHeader", no_lines},
    [INF_FILES] = {"InfFileHeader", no_lines}, [HEADER] = {"InfHeader", header},
    [FOOTER] = {"InfFooter", footer},
};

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

static const char *given_line(const struct ddf *ddf, const struct passage *passage, size_t number)
{
    return variables_at(&ddf->variables, ddf->settings.moment, passage->name, number);
}

/* An empty NAME drops the usual lines. It is a line itself only if NAME1 follows it. */
static size_t count_lines(const struct ddf *ddf, const struct passage *passage)
{
    const char *first = given_line(ddf, passage, 0);
    bool is_empty = first && !*first;
    size_t count = 0;
    while (!is_empty && passage->usual[count])
        count++;
    while (given_line(ddf, passage, count))
        count++;
    return is_empty && count == 1 ? 0 : count;
}

bool inf_skips_line(const struct ddf *ddf, const char *variable)
{
    size_t length = strcspn(variable, "0123456789");
    int64_t number;
    if (standard_kind(variable) != STANDARD_NUMBERED)
        return false;
    for (size_t i = 0; i < COUNT_OF(passages); i++)
        if (text_same_caseless(place_printf("%.*s", (int)length, variable).text, passages[i].name))
            return !text_to_int(variable + length, &number) ||
                   (uint64_t)number >= count_lines(ddf, &passages[i]);
    return false;
}

static void add_lines(const struct writer *writer, const struct passage *passage)
{
    for (size_t i = 0, count = count_lines(writer->ddf, passage); i < count; i++) {
        const char *given = given_line(writer->ddf, passage, i);
        if (given)
            add_text(writer, given);
        else
            add_boxed(writer, passage->usual[i]);
        buf_add_text(writer->out, LINE_END);
    }
}

static void add_section(const struct writer *writer, enum inf_section section)
{
    add_lines(writer, &passages[section]);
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
    add_lines(&writer, &passages[HEADER]);
    for (const char *at = ddf_value(ddf, "InfSectionOrder"); *at; at++) {
        uint32_t letter = text_upper((uint8_t)*at);
        add_section(&writer, letter == 'D' ? INF_DISKS : letter == 'C' ? INF_CABINETS : INF_FILES);
    }
    add_lines(&writer, &passages[FOOTER]);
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
