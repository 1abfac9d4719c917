/* Integers in byte order, and the bounds-checked reader that every parser uses. */
#ifndef BASE_BYTES_H
#define BASE_BYTES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#if __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__
#define AS_LITTLE(bits, value) (value)
#else
#define AS_LITTLE(bits, value) __builtin_bswap##bits(value)
#endif

static inline uint16_t load_le16(const void *at)
{
    uint16_t value;
    memcpy(&value, at, sizeof value);
    return AS_LITTLE(16, value);
}

static inline uint32_t load_le32(const void *at)
{
    uint32_t value;
    memcpy(&value, at, sizeof value);
    return AS_LITTLE(32, value);
}

static inline uint64_t load_le64(const void *at)
{
    uint64_t value;
    memcpy(&value, at, sizeof value);
    return AS_LITTLE(64, value);
}

static inline void store_le16(void *at, uint16_t value)
{
    const uint16_t little = AS_LITTLE(16, value);
    memcpy(at, &little, sizeof little);
}

static inline void store_le32(void *at, uint32_t value)
{
    const uint32_t little = AS_LITTLE(32, value);
    memcpy(at, &little, sizeof little);
}

static inline void store_le64(void *at, uint64_t value)
{
    const uint64_t little = AS_LITTLE(64, value);
    memcpy(at, &little, sizeof little);
}

/* Reading past the end gives zeros or NULL and sets `overrun`, so a parser checks once. */
struct cursor {
    const uint8_t *data;
    size_t size, at;
    bool overrun;
};

struct cursor cursor_over(const void *data, size_t size);
size_t cursor_left(const struct cursor *cursor);
void cursor_seek(struct cursor *cursor, uint64_t offset);
const uint8_t *cursor_take(struct cursor *cursor, size_t size);
uint8_t cursor_u8(struct cursor *cursor);
uint16_t cursor_le16(struct cursor *cursor);
uint32_t cursor_le32(struct cursor *cursor);
uint64_t cursor_le64(struct cursor *cursor);
uint16_t cursor_be16(struct cursor *cursor);
uint32_t cursor_be32(struct cursor *cursor);

/* A string that ends in NUL within the data; "" after an overrun. */
const char *cursor_text(struct cursor *cursor);

#endif
