/* Writes JSON in the reports' shape: a line for each part of the object, and for each of its rows.
 */
#ifndef REPORT_JSON_H
#define REPORT_JSON_H

#include "base/os.h"

/* Starts a field of the outer object. `opening` is "[", "{", a whole value, or "". */
void json_open_part(struct buf *out, const char *key, const char *opening);

/* Starts a row of a part that is an array; json_close_lines() ends the array. */
void json_open_line(struct buf *out, const char *opening);
void json_close_lines(struct buf *out);

/* A whole part that is an array of texts. */
void json_add_paths(struct buf *out, const char *key, const os_names *paths);

/* A value alone. Here and below, NULL is null. */
void json_add_string(struct buf *out, const char *text);

/* Within a line. Each puts a comma first where one is needed. */
void json_add_comma(struct buf *out);
void json_add_key(struct buf *out, const char *key);
void json_add_text(struct buf *out, const char *key, const char *text);
void json_add_integer(struct buf *out, const char *key, int64_t number);
void json_add_count(struct buf *out, const char *key, uint64_t count);
void json_add_flag(struct buf *out, const char *key, bool flag);

#endif
