/* What differs between two releases, as a page to attach to the newer one. */
#include "report/changes.h"

#include "base/text.h"
#include "report/html.h"

/* Beyond these a browser labours and nobody reads on. The JSON has everything. */
enum { MOST_FILES = 5000, MOST_ROWS = 500, MOST_FINDINGS = 200 };

static const char style[] =
    ":root{--added:#1f7a4d;--changed:#2f66a8;--removed:#b3382c;--warning:#9a5b00}\n"
    "@media(prefers-color-scheme:dark){:root{--added:#5fc48f;--changed:#7fb0ee;--removed:#f08b80;"
    "--warning:#e8b04b}}\n"
    "h1+p{font-size:.95rem}\n"
    "table.list :is(th,td){width:auto;padding:.25rem 1.2rem .25rem 0;text-align:left;"
    "vertical-align:top;white-space:normal;overflow-wrap:anywhere}\n"
    "table.list :is(.fit,.number){width:1%;white-space:nowrap}\n"
    "table.list .number{text-align:right}\n"
    "table.list .key{width:30%}\n"
    ".added{color:var(--added)}.changed,.note{color:var(--changed)}"
    ".removed,.error{color:var(--removed)}.warning{color:var(--warning)}\n"
    "del{color:var(--soft);text-decoration:none}\n"
    "details{border-bottom:1px solid var(--rule)}summary{margin:.35rem 0}\n"
    "details table{margin-bottom:.6rem}summary small{margin-left:.6rem}\n";

static void add_pair(struct buf *out, enum changes_verb verb, const char *before, const char *after)
{
    const char *only = verb == VERB_REMOVED ? before : after;
    if (verb != VERB_CHANGED || text_same(before, after)) {
        html_add_text(out, only ? only : "");
        return;
    }
    buf_add_text(out, "<del>");
    html_add_text(out, before ? before : "none");
    buf_add_text(out, "</del> &rarr; ");
    html_add_text(out, after ? after : "none");
}

static void open_line(struct buf *out, const char *word)
{
    buf_printf(out, "<tr><td class=\"fit %s\">%s</td>", word, word);
}

static void close_list(struct buf *out, size_t count, size_t most)
{
    buf_add_text(out, "</table>\n");
    if (count > most)
        buf_printf(out, "<p>And %s more.</p>\n", words_of_number(count - most).text);
}

static void add_verdict(const struct changes *changes, const struct finding *findings, size_t count,
                        struct buf *out)
{
    size_t errors = 0;
    for (size_t i = 0; i < count; i++)
        errors += findings[i].severity == FINDING_ERROR;
    buf_printf(out, "<p><b>%s.</b> ", words_of_update(changes));
    if (errors)
        buf_printf(out, "<b class=\"error\">It would go wrong, with %s.</b></p>\n",
                   words_of_count(errors, "error").text);
    else
        buf_printf(out, "%s</p>\n", words_of_delivery(changes));
}

static void add_figures(const struct changes *changes, struct buf *out)
{
    size_t rows = 0;
    for (size_t i = 0; i < changes->tables.count; i++)
        rows += changes->tables.at[i].row_count;
    buf_add_text(out, "<dl>\n");
    for (enum changes_verb verb = 0; verb < VERB_COUNT; verb++)
        buf_printf(out, "<div><dt>Files %s</dt><dd>%s</dd></div>\n", words_of_verb(verb),
                   words_of_number(changes->file_counts[verb]).text);
    buf_printf(out, "<div><dt>Other rows</dt><dd>%s</dd></div>\n<div><dt>Installed size</dt><dd>",
               words_of_number(rows).text);
    add_pair(out, VERB_CHANGED, words_of_size(changes->from.size).text,
             words_of_size(changes->to.size).text);
    buf_add_text(out, "</dd></div>\n</dl>\n");
}

static void add_findings(const struct finding *findings, size_t count, struct buf *out)
{
    if (!count)
        return;
    buf_add_text(out, "<h2>Findings</h2>\n<table class=\"list\">\n");
    for (size_t i = 0; i < LESSER(count, MOST_FINDINGS); i++) {
        const struct finding *finding = &findings[i];
        open_line(out, words_of_severity(finding->severity));
        buf_add_text(out, "<td><b>");
        html_add_text(out, finding->place ? finding->place : "");
        buf_add_text(out, finding->place ? "</b>: " : "</b>");
        html_add_text(out, finding->message);
        buf_add_text(out, finding->remedy ? "; " : "");
        html_add_text(out, finding->remedy ? finding->remedy : "");
        buf_printf(out, ".</td><td class=\"fit\"><small>%s</small></td></tr>\n", finding->name);
    }
    close_list(out, count, MOST_FINDINGS);
}

static void add_files(const struct changes *changes, struct buf *out)
{
    if (!changes->files.count)
        return;
    buf_add_text(out, "<h2>Files</h2>\n<table class=\"list\">\n<tr><th class=\"fit\">Change</th>"
                      "<th>File</th><th class=\"fit\">Version</th><th class=\"number\">Bytes</th>"
                      "</tr>\n");
    for (size_t i = 0; i < LESSER(changes->files.count, MOST_FILES); i++) {
        const struct changes_file *file = &changes->files.at[i];
        open_line(out, words_of_verb(file->verb));
        buf_add_text(out, "<td>");
        add_pair(out, file->verb, file->before.path, file->after.path);
        buf_add_text(out, "</td><td class=\"fit\">");
        add_pair(out, file->verb, file->before.version, file->after.version);
        buf_add_text(out, "</td><td class=\"number\">");
        add_pair(out, file->verb, words_of_number(file->before.size).text,
                 words_of_number(file->after.size).text);
        buf_add_text(out, "</td></tr>\n");
    }
    close_list(out, changes->files.count, MOST_FILES);
}

static void add_row(const struct changes *changes, const struct changes_row *row, struct buf *out)
{
    open_line(out, words_of_verb(row->verb));
    buf_add_text(out, "<td class=\"key\">");
    html_add_text(out, row->key);
    buf_add_text(out, "</td><td>");
    for (size_t i = 0; i < row->cell_count; i++) {
        const struct changes_cell *cell = &changes->cells.at[row->first_cell + i];
        buf_add_text(out, i ? "<br><small>" : "<small>");
        html_add_text(out, cell->column);
        buf_add_text(out, "</small> ");
        add_pair(out, row->verb, cell->before, cell->after);
    }
    buf_add_text(out, "</td></tr>\n");
}

static void add_table(const struct changes *changes, const struct changes_table *table,
                      struct buf *out)
{
    buf_add_text(out, "<details><summary>");
    html_add_text(out, table->name);
    if (words_of_table(table))
        buf_printf(out, "<small>%s</small>", words_of_table(table));
    for (enum changes_verb verb = 0; verb < VERB_COUNT; verb++)
        if (table->counts[verb])
            buf_printf(out, "<small class=\"%s\">%s %s</small>", words_of_verb(verb),
                       words_of_number(table->counts[verb]).text, words_of_verb(verb));
    buf_add_text(out, "</summary>\n<table class=\"list\">\n");
    for (size_t i = 0; i < LESSER(table->row_count, MOST_ROWS); i++)
        add_row(changes, &changes->rows.at[table->first_row + i], out);
    close_list(out, table->row_count, MOST_ROWS);
    buf_add_text(out, "</details>\n");
}

static void add_product(const struct changes *changes, struct buf *out)
{
    buf_add_text(out, "<h2>Product</h2>\n<table class=\"list\">\n"
                      "<tr><th class=\"fit\">Package</th><td>");
    add_pair(out, VERB_CHANGED, text_base_name(changes->from.path),
             text_base_name(changes->to.path));
    buf_add_text(out, "</td></tr>\n");
    for (size_t i = 0; i < CHANGES_TRAITS; i++) {
        const struct changes_trait trait = changes_trait(changes, i);
        if (!trait.before && !trait.after)
            continue;
        buf_printf(out, "<tr><th class=\"fit\">%s</th><td>", trait.label);
        add_pair(out, VERB_CHANGED, trait.before, trait.after);
        buf_add_text(out, "</td></tr>\n");
    }
    buf_add_text(out, "</table>\n");
}

bool report_changes_html(const struct changes *changes, const struct finding *findings,
                         size_t finding_count, struct buf *out, struct error *err)
{
    const struct changes_side *from = &changes->from, *to = &changes->to;
    struct buf title = {0};
    if (to->name && from->version && to->version)
        buf_printf(&title, "%s: %s \xE2\x86\x92 %s", to->name, from->version, to->version);
    else
        buf_printf(&title, "%s \xE2\x86\x92 %s", from->path, to->path);
    html_open(out, buf_text(&title), "changes", style);
    out->failed |= title.failed;
    buf_free(&title);
    add_verdict(changes, findings, finding_count, out);
    add_figures(changes, out);
    add_findings(findings, finding_count, out);
    add_files(changes, out);
    buf_add_text(out, changes->tables.count ? "<h2>Tables</h2>\n" : "");
    for (size_t i = 0; i < changes->tables.count; i++)
        add_table(changes, &changes->tables.at[i], out);
    add_product(changes, out);
    return html_close(out, err);
}
