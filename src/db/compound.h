/* The compound file [MS-CFB] that a package is: a tree of storages and streams. */
#ifndef DB_COMPOUND_H
#define DB_COMPOUND_H

#include "base/blob.h"
#include "base/mem.h"
#include "base/observer.h"

enum {
    COMPOUND_NAME_UNITS = 31, /* of UTF-16 */
    COMPOUND_CLSID_SIZE = 16,
    COMPOUND_MINI_CUTOFF = 4096, /* shorter streams lie in mini sectors */

    /* Packages have hundreds, and some other readers take time for each pair of entries. */
    COMPOUND_MAX_ENTRIES = 10000,
    COMPOUND_MAX_DEPTH = 16,
};

/* A list of entries starts with the root, at depth 0, and each storage is followed by its own. */
struct compound_entry {
    const char *name;
    unsigned depth;
    const struct blob *content; /* NULL for a storage */
    uint8_t clsid[COMPOUND_CLSID_SIZE];
};

typedef VEC(struct compound_entry) compound_entries;

/*
 * Appends the entries, siblings in the order of their names. Names and blobs lie in `arena`, and
 * `file` must last as long. A file is refused unless every chain of sectors ends, lies in the file
 * and shares no sector. After this call nothing is written, so threads read without a lock.
 */
bool compound_read(const struct blob *file, struct arena *arena, compound_entries *entries,
                   struct error *err);

/* Gives a blob of compound_read() a name for messages, in place of the file's. It is not copied. */
void compound_name_stream(const struct blob *content, const char *name);

/* Bounds on the room that one entry takes, and on a file whose entries take `room` in all. */
uint64_t compound_entry_room(uint64_t content_size);
uint64_t compound_file_room(uint64_t room);

/* Takes the bytes of one file, in any order. */
struct db_file {
    bool (*write)(void *context, uint64_t offset, const void *data, size_t size, struct error *err);
    void *context;
};

/* Holds one buffer, whatever the size of the streams. The header is written last. */
bool compound_write(const compound_entries *entries, struct db_file file,
                    const struct observer *observer, struct error *err);

#endif
