/*
 * A map from keys to array indexes; all zeros is an empty one. It holds the 128-bit hash of a key
 * and not the key, so a key need not outlive the call. Any number of threads may look up at once.
 */
#ifndef BASE_MAP_H
#define BASE_MAP_H

#include "base/hash.h"

#define NO_INDEX SIZE_MAX

struct map {
    struct map_slot *slots;
    size_t count, room;
};

struct hash map_key(const char *text);

/* The same key for texts that Windows takes for one name. */
struct hash map_key_caseless(const char *text);

/* NO_INDEX when the key is absent. */
size_t map_get(const struct map *map, struct hash key);

/* Adds or replaces. `index` is not NO_INDEX. */
bool map_put(struct map *map, struct hash key, size_t index, struct error *err);

void map_free(struct map *map);

#endif
