/* A member's date, time and attributes, as directive files and setup.inf spell them. */
#ifndef MAKECAB_STAMP_H
#define MAKECAB_STAMP_H

#include "base/buf.h"

/* What replaces a file's own values. The date and the time are in DOS form. */
struct stamp {
    bool has_date, has_time, has_attributes;
    uint16_t date, time, attributes;
};

/* An empty date or time goes back to the file's own; empty attributes are none. */
bool stamp_read_date(struct stamp *stamp, const char *text, struct error *err);
bool stamp_read_time(struct stamp *stamp, const char *text, struct error *err);
bool stamp_read_attributes(struct stamp *stamp, const char *text, struct error *err);

/* `date` is a DOS date in the high half and time in the low. */
void stamp_apply(const struct stamp *stamp, uint32_t *date, uint16_t *attributes);

void stamp_add_date(struct buf *out, uint32_t date, bool is_iso);
void stamp_add_time(struct buf *out, uint32_t date);
void stamp_add_attributes(struct buf *out, uint16_t attributes);

/* As in "Mon Aug 10 18:54:54 2026", in every locale. Scripts take the date from it. */
void stamp_add_moment(struct buf *out, int64_t seconds);

#endif
