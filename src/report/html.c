/* The page: no script and no other file, and a size that does not grow with the file count. */
#include "report/html.h"

#include "base/text.h"

#include <inttypes.h>
#include <stdio.h>

static const char head[] =
    "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
    "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
    "<meta name=\"generator\" content=\"cabgen\">\n"
    "<meta http-equiv=\"Content-Security-Policy\" "
    "content=\"default-src 'none'; style-src 'unsafe-inline'\">\n"
    "<style>\n"
    ":root{color-scheme:light dark;--page:#fff;--ink:#1b2430;--soft:#5c6878;--rule:#dce1e8;"
    "--track:#eceff3;--whole:#3f7cc2;--split:#e8952b;--loose:#4ba182}\n"
    "@media(prefers-color-scheme:dark){:root{--page:#14181f;--ink:#e5e9ef;--soft:#9ba6b4;"
    "--rule:#2d3541;--track:#252c37}}\n"
    "*{box-sizing:border-box;print-color-adjust:exact}\n"
    "body{max-width:72rem;margin:0 auto;padding:1.5rem;background:var(--page);color:var(--ink);"
    "font:14px/1.4 system-ui,sans-serif;font-variant-numeric:tabular-nums}\n"
    "h1{margin:0;font-size:1.5rem;overflow-wrap:anywhere}\n"
    "h2{margin:1.5rem 0 .4rem;font-size:1.1rem}\n"
    "dl{display:flex;flex-wrap:wrap;gap:.5rem 2.5rem;margin:.8rem 0 0}\n"
    "dd{margin:0;font-size:1.25rem;font-weight:600}\n"
    "dt,small,th,p{color:var(--soft);font-size:.8rem;font-weight:400}\n"
    "p{margin:.4rem 0}\n"
    ".product{color:var(--ink);font-size:1.1rem;overflow-wrap:anywhere}\n"
    "p i{display:inline-block;width:.7rem;height:.7rem;margin:0 .3rem 0 1rem;border-radius:2px}\n"
    "p i:first-child{margin-left:0}\n"
    ".row{display:grid;grid-template-columns:12rem 1fr 15rem;gap:0 1rem;align-items:center;"
    "padding:2px 0}\n"
    ".row>:first-child{overflow-wrap:anywhere}\n"
    ".row>:last-child{text-align:right}\n"
    ".disk{margin-top:.6rem;padding:.5rem 0 .3rem;border-top:1px solid var(--rule)}\n"
    ".bar{display:flex;height:18px;min-width:2px;background:var(--track)}\n"
    ".bar i{flex:none;min-width:2px;box-shadow:-1px 0 var(--page) inset}\n"
    ".disk .bar,td .bar{height:8px}\n"
    ".disk .bar i{background:var(--soft)}\n"
    ".whole{background:var(--whole)}.split{background:var(--split)}"
    ".loose{background:var(--loose)}\n"
    ".cut{position:relative;min-width:0;height:18px;font-size:.75rem;line-height:18px;"
    "text-align:center}\n"
    ".cut svg{position:absolute;inset:-4px 0;width:100%;height:26px;overflow:visible}\n"
    ".cut path{fill:none;stroke:var(--split);stroke-width:1.5;vector-effect:non-scaling-stroke}\n"
    ".cut span{position:relative;display:inline-block;max-width:70%;padding:0 .4rem;"
    "overflow:hidden;background:var(--page);text-overflow:ellipsis;white-space:nowrap}\n"
    ".between{padding:0}\n"
    ".pair{display:grid;grid-template-columns:1fr 1fr;gap:0 2.5rem}\n"
    "table{width:100%;border-collapse:collapse}\n"
    "th,td{padding:.2rem 0 .2rem .8rem;border-bottom:1px solid var(--rule);text-align:right;"
    "white-space:nowrap}\n"
    "tr>:first-child{width:100%;padding-left:0;text-align:left;white-space:normal;"
    "overflow-wrap:anywhere}\n"
    "td .bar{width:4.5rem;background:none}\n"
    "summary{margin:.6rem 0;cursor:pointer}\n"
    "@media(max-width:56rem){.pair,.row{grid-template-columns:minmax(0,1fr)}"
    ".row>:last-child{text-align:left}.cut svg{display:none}}\n";

void html_add_text(struct buf *out, const char *text)
{
    struct buf shown = {0};
    text_add_printable(&shown, text);
    for (const char *at = buf_text(&shown); *at; at++)
        if (*at == '&' || *at == '<' || *at == '>' || *at == '"' || *at == '\'')
            buf_printf(out, "&#%d;", *at);
        else
            buf_add_u8(out, (uint8_t)*at);
    out->failed |= shown.failed;
    buf_free(&shown);
}

struct words html_length(uint64_t part, uint64_t whole)
{
    struct words words;
    uint64_t hundredths = whole ? LESSER(part, whole) * 10000 / whole : 0;
    snprintf(words.text, sizeof words.text, "%" PRIu64 ".%02" PRIu64 "%%", hundredths / 100,
             hundredths % 100);
    return words;
}

static void add_figure(struct buf *out, const char *name, struct words value)
{
    buf_printf(out, "<div><dt>%s</dt><dd>%s</dd></div>\n", name, value.text);
}

static void add_figures(const struct tally *tally, struct buf *out)
{
    buf_add_text(out, "<dl>\n");
    add_figure(out, "Files", words_of_number(tally->files));
    add_figure(out, "Size", words_of_size(tally->size));
    add_figure(out, "Packed", words_of_size(tally->packed_size));
    add_figure(out, "Ratio", words_of_share(tally->packed_size, tally->size));
    add_figure(out, "Cabinets", words_of_number(tally->cabinets));
    add_figure(out, "Disks", words_of_number(tally->disks));
    add_figure(out, "Split files", words_of_number(tally->split));
    buf_add_text(out, "</dl>\n");
}

void html_open(struct buf *out, const char *name, const char *subject, const char *style)
{
    buf_printf(out, "%s%s</style>\n<title>", head, style);
    html_add_text(out, name);
    buf_printf(out, ": %s</title>\n</head>\n<body>\n<h1>", subject);
    html_add_text(out, name);
    buf_add_text(out, "</h1>\n");
}

bool html_close(struct buf *out, struct error *err)
{
    buf_add_text(out, "</body>\n</html>\n");
    return buf_ok(out, err);
}

bool report_html(const struct outcome *outcome, struct buf *out, struct error *err)
{
    const struct tally tally = tally_of(outcome);
    html_open(out, outcome->package ? outcome->package : "Package", "media", "");
    html_add_product(&outcome->product, out);
    add_figures(&tally, out);
    if (!html_add_media(outcome, out, err) || !html_add_space(outcome, out, err))
        return false;
    html_add_versions(outcome, out);
    return html_close(out, err);
}
