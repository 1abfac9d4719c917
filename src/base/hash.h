/* Content keys: 128-bit xxHash3, in the same bytes on every machine. */
#ifndef BASE_HASH_H
#define BASE_HASH_H

#include "base/error.h"

#include <stddef.h>
#include <stdint.h>

struct hash {
    uint8_t bytes[16];
};

struct hash hash_of(const void *data, size_t size);

/* A key for `first` followed by `second`; the order matters. */
struct hash hash_pair(struct hash first, struct hash second);

bool hash_equal(struct hash a, struct hash b);

/* For content that comes in pieces. hasher_end() gives hash_of() the whole, and starts afresh. */
struct hasher;
struct hasher *hasher_new(struct error *err);
void hasher_add(struct hasher *hasher, const void *data, size_t size);
struct hash hasher_end(struct hasher *hasher);
void hasher_free(struct hasher *hasher);

#endif
