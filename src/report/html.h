/* The parts of the HTML page. */
#ifndef REPORT_HTML_H
#define REPORT_HTML_H

#include "report/tally.h"

/* Appends users' text, for an element or a quoted attribute. */
void html_add_text(struct buf *out, const char *text);

/* `part` of `whole` as a CSS length, such as "12.34%". */
struct words html_length(uint64_t part, uint64_t whole);

bool html_add_media(const struct outcome *outcome, struct buf *out, struct error *err);
bool html_add_space(const struct outcome *outcome, struct buf *out, struct error *err);

#endif
