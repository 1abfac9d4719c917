/* The summary stream is a property set of [MS-OLEPS], of which only the first section counts. */
#ifndef DB_SUMMARY_FORMAT_H
#define DB_SUMMARY_FORMAT_H

#include "base/buf.h"

enum {
    BYTE_ORDER_MARK = 0xFFFE,
    AT_SECTION_COUNT = 24,
    AT_SECTION_OFFSET = 44,
    AT_SECOND_SECTION_OFFSET = 64,
    SECTION_HEAD_SIZE = 8, /* its size, and the number of properties */
    PLACE_SIZE = 8,        /* a property's id and offset */

    VT_I2 = 2,
    VT_I4 = 3,
    VT_LPSTR = 30,
    VT_FILETIME = 64,
};

#define FILETIME_TICKS_A_SECOND INT64_C(10000000)
#define FILETIME_SECONDS_BEFORE_1970 INT64_C(11644473600)

/* Appends a text with its type and padding. */
void summary_add_text(struct buf *out, const char *bytes);

#endif
