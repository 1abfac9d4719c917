/* The product's name and codes, and the versions of its files. */
#include "report/html.h"

enum {
    OPEN_ROWS = 20,  /* more are folded away */
    MOST_ROWS = 500, /* more are only counted, so that the page stays small */
};

static void add_between(struct buf *out, const char *before, const char *text, const char *after)
{
    if (!text)
        return;
    buf_add_text(out, before);
    html_add_text(out, text);
    buf_add_text(out, after);
}

void html_add_product(const struct outcome_product *product, struct buf *out)
{
    if (product->name || product->version || product->manufacturer) {
        buf_add_text(out, "<p class=\"product\">");
        add_between(out, "<b>", product->name, "</b>");
        add_between(out, " ", product->version, "");
        add_between(out, " <small>by ", product->manufacturer, "</small>");
        buf_add_text(out, "</p>\n");
    }
    if (product->product_code || product->upgrade_code) {
        buf_add_text(out, "<p>");
        add_between(out, "ProductCode&nbsp;", product->product_code, " &emsp;");
        add_between(out, "UpgradeCode&nbsp;", product->upgrade_code, "");
        buf_add_text(out, "</p>\n");
    }
}

void html_add_versions(const struct outcome *outcome, struct buf *out)
{
    static const char table[] = "<table>\n<tr><th>File</th><th>Version</th><th>Size</th></tr>\n";
    size_t count = 0, row = 0;
    for (size_t i = 0; i < outcome->files.count; i++)
        count += outcome->files.at[i].version != NULL;
    if (count == 0)
        return;
    buf_printf(out, "<h2>Versioned files</h2>\n%s", table);
    for (size_t i = 0; i < outcome->files.count && row < MOST_ROWS; i++) {
        const struct outcome_file *file = &outcome->files.at[i];
        if (!file->version)
            continue;
        if (row++ == OPEN_ROWS)
            buf_printf(out, "</table>\n<details><summary>%s more</summary>\n%s",
                       words_of_number(count - OPEN_ROWS).text, table);
        add_between(out, "<tr><td>", file->path, "</td>");
        add_between(out, "<td>", file->version, "</td>");
        buf_printf(out, "<td>%s</td></tr>\n", words_of_size(file->size).text);
    }
    buf_add_text(out, "</table>\n");
    if (count > MOST_ROWS)
        buf_printf(out, "<p>and %s more; <code>cabgen list -v</code> shows them all</p>\n",
                   words_of_number(count - MOST_ROWS).text);
    buf_add_text(out, count > OPEN_ROWS ? "</details>\n" : "");
}
