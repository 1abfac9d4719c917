/*
 * A growing run of bytes or text; all zeros is an empty one. Appending reports nothing: a failed
 * allocation is remembered, and buf_ok() asks for it once at the end.
 */
#ifndef BASE_BUF_H
#define BASE_BUF_H

#include "base/error.h"

#include <stddef.h>
#include <stdint.h>

struct buf {
    uint8_t *data; /* followed by a NUL; NULL until something is added */
    size_t size, room;
    bool failed;
};

/* Appends `size` bytes for the caller to fill, or returns NULL. */
uint8_t *buf_extend(struct buf *buf, size_t size);

void buf_add(struct buf *buf, const void *bytes, size_t size);
void buf_add_text(struct buf *buf, const char *text);
void buf_add_u8(struct buf *buf, uint8_t value);
void buf_add_le16(struct buf *buf, uint16_t value);
void buf_add_le32(struct buf *buf, uint32_t value);
void buf_add_le64(struct buf *buf, uint64_t value);
void buf_printf(struct buf *buf, const char *format, ...) PRINTF_LIKE(2, 3);

/* Drops the bytes from `size` on. */
void buf_cut(struct buf *buf, size_t size);

/* The content as a string; never NULL. */
const char *buf_text(const struct buf *buf);

bool buf_ok(const struct buf *buf, struct error *err);
void buf_free(struct buf *buf);

#endif
