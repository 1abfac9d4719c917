#include "base/bytes.h"

struct cursor cursor_over(const void *data, size_t size)
{
    return (struct cursor){.data = data ? data : "", .size = size};
}

size_t cursor_left(const struct cursor *cursor)
{
    return cursor->overrun ? 0 : cursor->size - cursor->at;
}

void cursor_seek(struct cursor *cursor, uint64_t offset)
{
    if (offset > cursor->size)
        cursor->overrun = true;
    else
        cursor->at = (size_t)offset;
}

const uint8_t *cursor_take(struct cursor *cursor, size_t size)
{
    if (cursor->overrun || size > cursor->size - cursor->at) {
        cursor->overrun = true;
        return NULL;
    }
    cursor->at += size;
    return cursor->data + cursor->at - size;
}

uint8_t cursor_u8(struct cursor *cursor)
{
    const uint8_t *at = cursor_take(cursor, 1);
    return at ? *at : 0;
}

uint16_t cursor_le16(struct cursor *cursor)
{
    const uint8_t *at = cursor_take(cursor, 2);
    return at ? load_le16(at) : 0;
}

uint32_t cursor_le32(struct cursor *cursor)
{
    const uint8_t *at = cursor_take(cursor, 4);
    return at ? load_le32(at) : 0;
}

uint64_t cursor_le64(struct cursor *cursor)
{
    const uint8_t *at = cursor_take(cursor, 8);
    return at ? load_le64(at) : 0;
}

uint16_t cursor_be16(struct cursor *cursor)
{
    return __builtin_bswap16(cursor_le16(cursor));
}

uint32_t cursor_be32(struct cursor *cursor)
{
    return __builtin_bswap32(cursor_le32(cursor));
}

const char *cursor_text(struct cursor *cursor)
{
    size_t length = strnlen((const char *)cursor->data + cursor->at, cursor_left(cursor));
    const uint8_t *text = cursor_take(cursor, length + 1);
    return text ? (const char *)text : "";
}
