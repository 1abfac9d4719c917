/* The sectors of a compound file that is read, and the chains that link them. */
#ifndef DB_COMPOUND_SECTORS_H
#define DB_COMPOUND_SECTORS_H

#include "db/compound_format.h"

typedef VEC(uint32_t) sector_list;

/* Sectors of one size, and the table that links them. */
struct sector_space {
    uint32_t *next;
    size_t count;
    unsigned shift;
    uint64_t size; /* the bytes that are really there */
};

/* A stream's bytes from `start` up to the next extent's lie together in the file. */
struct extent {
    uint64_t start, in_file;
};

typedef VEC(struct extent) extent_list;

struct sectors {
    const struct blob *file;
    struct sector_space large, mini;
    sector_list directory, mini_stream;
    uint32_t first_mini_fat, mini_fat_sectors;
};

/* Reads the header and the allocation table. Needs sectors_free(), even on failure. */
bool sectors_open(struct sectors *sectors, const struct blob *file, struct error *err);
void sectors_free(struct sectors *sectors);

/* The root's own stream holds the mini sectors. */
bool sectors_open_mini(struct sectors *sectors, uint32_t first, uint64_t size, struct error *err);

/* Appends where a stream lies. A sector is given out once: a second claim is damage. */
bool sectors_claim(struct sectors *sectors, uint32_t first, uint64_t size, extent_list *extents,
                   struct error *err);

size_t sectors_entry_count(const struct sectors *sectors);
bool sectors_read_entry(const struct sectors *sectors, uint32_t index,
                        uint8_t entry[CFB_ENTRY_SIZE], struct error *err);

/* Fails, saying what is wrong with the file. */
static inline bool sectors_damaged(const struct sectors *sectors, const char *what,
                                   struct error *err)
{
    return FAIL_DAMAGED(err, "%s: the package is damaged: %s; get a whole copy",
                        sectors->file->name, what);
}

#endif
