/* Bytes to read at any offset, wherever they lie: in a file, in memory, in a package's stream. */
#ifndef BASE_BLOB_H
#define BASE_BLOB_H

#include "base/arena.h"
#include "base/hash.h"

#include <stdint.h>

/* Whoever makes a blob owns it. Any number of threads may read it at once. */
struct blob {
    const char *name; /* for messages */
    uint64_t size;
    bool (*read)(const struct blob *blob, uint64_t offset, void *data, size_t size,
                 struct error *err);
};

/* Takes bytes in order. */
struct sink {
    bool (*write)(void *context, const void *data, size_t size, struct error *err);
    void *context;
};

/* A range outside the blob is ERROR_DAMAGED. */
bool blob_read(const struct blob *blob, uint64_t offset, void *data, size_t size,
               struct error *err);

/*
 * The blob holds no descriptor, so there can be thousands: each read opens the file, and fails if
 * it has changed since. Read it in large pieces.
 */
struct blob *blob_of_file(struct arena *arena, const char *path, struct error *err);

/* Neither the name nor the bytes are copied. */
struct blob *blob_of_memory(struct arena *arena, const char *name, const void *data, size_t size,
                            struct error *err);

bool blob_copy(const struct blob *blob, struct sink sink, struct error *err);

/* hash_of() the first `size` bytes. */
bool blob_hash_start(const struct blob *blob, uint64_t size, struct hash *hash, struct error *err);

bool blob_compare(const struct blob *a, const struct blob *b, bool *same, struct error *err);

#endif
