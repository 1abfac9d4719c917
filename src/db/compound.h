/* The compound file [MS-CFB] that a package is: a tree of storages and streams, through libgsf. */
#ifndef DB_COMPOUND_H
#define DB_COMPOUND_H

#include "db/db.h"

enum {
    COMPOUND_NAME_UNITS = 31, /* of UTF-16 */
    COMPOUND_CLSID_SIZE = 16,
    COMPOUND_MINI_CUTOFF = 4096, /* shorter streams lie in mini sectors */

    /* libgsf takes a stack frame for each entry, and time for each pair. Packages have hundreds. */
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
 * libgsf passes over entries that it cannot read, and believes counts that it should not. So it
 * sees only a file that passes here: every chain ends, lies in the file and shares no sector.
 */
bool compound_check(const struct blob *file, size_t *entries, struct error *err);

/* Appends the entries, whose names and blobs last until compound_free(). So must `file`. */
struct compound;
struct compound *compound_open(const struct blob *file, compound_entries *entries,
                               struct error *err);
void compound_free(struct compound *compound);

/* Gives a blob of compound_open() a name for messages, in place of the file's. It is not copied. */
void compound_name_stream(const struct blob *content, const char *name);

/* Bounds on the room that one entry takes, and on a file whose entries take `room` in all. */
uint64_t compound_entry_room(uint64_t content_size);
uint64_t compound_file_room(uint64_t room);

bool compound_write(const compound_entries *entries, struct db_file file,
                    const struct observer *observer, struct error *err);

#endif
