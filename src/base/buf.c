#include "base/buf.h"

#include "base/bytes.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

uint8_t *buf_extend(struct buf *buf, size_t size)
{
    if (buf->failed || size > SIZE_MAX / 4 - buf->size) {
        buf->failed = true;
        return NULL;
    }
    size_t end = buf->size + size;
    if (end >= buf->room) {
        size_t room = end + end / 2 + 256;
        uint8_t *moved = realloc(buf->data, room);
        if (!moved) {
            buf->failed = true;
            return NULL;
        }
        buf->data = moved;
        buf->room = room;
    }
    buf->data[end] = 0;
    buf->size = end;
    return buf->data + end - size;
}

void buf_add(struct buf *buf, const void *bytes, size_t size)
{
    uint8_t *place = buf_extend(buf, size);
    if (place && size)
        memcpy(place, bytes, size);
}

void buf_add_text(struct buf *buf, const char *text)
{
    buf_add(buf, text, strlen(text));
}

void buf_add_u8(struct buf *buf, uint8_t value)
{
    buf_add(buf, &value, 1);
}

void buf_add_le16(struct buf *buf, uint16_t value)
{
    uint8_t *place = buf_extend(buf, sizeof value);
    if (place)
        store_le16(place, value);
}

void buf_add_le32(struct buf *buf, uint32_t value)
{
    uint8_t *place = buf_extend(buf, sizeof value);
    if (place)
        store_le32(place, value);
}

void buf_add_le64(struct buf *buf, uint64_t value)
{
    uint8_t *place = buf_extend(buf, sizeof value);
    if (place)
        store_le64(place, value);
}

void buf_printf(struct buf *buf, const char *format, ...)
{
    va_list args, again;
    va_start(args, format);
    va_copy(again, args);
    int length = vsnprintf(NULL, 0, format, args);
    uint8_t *place = length < 0 ? NULL : buf_extend(buf, (size_t)length);
    if (place)
        vsnprintf((char *)place, (size_t)length + 1, format, again);
    else
        buf->failed = true;
    va_end(again);
    va_end(args);
}

void buf_cut(struct buf *buf, size_t size)
{
    if (size < buf->size) {
        buf->size = size;
        buf->data[size] = 0;
    }
}

const char *buf_text(const struct buf *buf)
{
    return buf->data ? (const char *)buf->data : "";
}

bool buf_ok(const struct buf *buf, struct error *err)
{
    return !buf->failed || FAIL_MEMORY(err);
}

void buf_free(struct buf *buf)
{
    free(buf->data);
    *buf = (struct buf){0};
}
