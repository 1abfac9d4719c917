/* The parts of the HTML page. */
#ifndef REPORT_HTML_H
#define REPORT_HTML_H

#include "report/tally.h"

/* A page up to its heading, which is `name`. `style` adds to the CSS that all pages share. */
void html_open(struct buf *out, const char *name, const char *subject, const char *style);
bool html_close(struct buf *out, struct error *err);

/* Appends users' text, for an element or a quoted attribute. */
void html_add_text(struct buf *out, const char *text);

/* `part` of `whole` as a CSS length, such as "12.34%". */
struct words html_length(uint64_t part, uint64_t whole);

void html_add_product(const struct outcome_product *product, struct buf *out);
void html_add_versions(const struct outcome *outcome, struct buf *out);
bool html_add_media(const struct outcome *outcome, struct buf *out, struct error *err);
bool html_add_space(const struct outcome *outcome, struct buf *out, struct error *err);

#endif
