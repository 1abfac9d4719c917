/*
 * Telling whether a file equals the input's takes expanding the old cabinets, which is slow. A
 * member key stands for one member's name and the bytes of the cabinets that hold it. The state
 * remembers the content that was found under a key, so next time hashing the cabinets is proof
 * enough.
 */
#ifndef PACK_MEMBER_KEYS_H
#define PACK_MEMBER_KEYS_H

#include "base/blob.h"
#include "base/pool.h"

struct hashed_cabinet {
    const struct blob *blob; /* NULL for a Media row without one */
    struct hash hash;
};

/* Fills in each hash. */
bool member_keys_hash(struct hashed_cabinet *cabinets, size_t count, struct pool *pool,
                      struct error *err);

/* For a member that lies in the cabinets from `first` to `last`. */
struct hash member_key(const struct hashed_cabinet *cabinets, size_t first, size_t last,
                       const char *name);

#endif
