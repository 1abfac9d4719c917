/* The system's converter, for the code pages that codepage.c lacks. It behaves as codepage.h says.
 */
#ifndef BASE_OS_CODEPAGE_H
#define BASE_OS_CODEPAGE_H

#include "base/buf.h"

struct os_codepage;

/* For a code page that the system lacks, it clears `is_known` and leaves `err` to the caller. */
struct os_codepage *os_codepage_open(unsigned number, bool *is_known, struct error *err);
void os_codepage_free(struct os_codepage *codepage);

bool os_codepage_decode(struct os_codepage *codepage, const void *bytes, size_t size,
                        struct buf *out);
bool os_codepage_encode(struct os_codepage *codepage, const char *text, size_t size,
                        struct buf *out);

#endif
