/* The pieces that the forms of a struct outcome are made of. */
#ifndef REPORT_MEDIA_H
#define REPORT_MEDIA_H

#include "report/report.h"

void media_text_of_packing(const struct report *report, struct buf *out);
void media_text_of_verify(const struct report *report, struct buf *out);
void media_text_of_list(const struct report *report, struct buf *out);
void media_text_of_extract(const struct report *report, struct buf *out);

void media_json_of_packing(const struct report *report, struct buf *out);
void media_json_of_verify(const struct report *report, struct buf *out);
void media_json_with_files(const struct report *report, struct buf *out);

#endif
