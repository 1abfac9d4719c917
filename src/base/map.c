#include "base/map.h"

#include "base/bytes.h"
#include "base/mem.h"
#include "base/text.h"

struct map_slot {
    struct hash key;
    size_t index_plus_one; /* 0 in a free slot */
};

struct hash map_key(const char *text)
{
    return hash_of(text, strlen(text));
}

struct hash map_key_caseless(const char *text)
{
    uint32_t letters[64];
    struct hash key = {{0}};
    while (*text) {
        size_t count = 0;
        while (*text && count < COUNT_OF(letters))
            store_le32(&letters[count++], text_upper(text_next(&text)));
        key = hash_pair(key, hash_of(letters, count * sizeof *letters));
    }
    return key;
}

static struct map_slot *find(const struct map *map, struct hash key)
{
    size_t at = (size_t)load_le64(key.bytes) & (map->room - 1);
    while (map->slots[at].index_plus_one && !hash_equal(map->slots[at].key, key))
        at = (at + 1) & (map->room - 1);
    return &map->slots[at];
}

size_t map_get(const struct map *map, struct hash key)
{
    return map->room ? find(map, key)->index_plus_one - 1 : NO_INDEX;
}

static bool grow(struct map *map, struct error *err)
{
    struct map larger = {.count = map->count, .room = map->room ? 2 * map->room : 16};
    larger.slots = mem_new(larger.room, sizeof *larger.slots, err);
    if (!larger.slots)
        return false;
    for (size_t i = 0; i < map->room; i++)
        if (map->slots[i].index_plus_one)
            *find(&larger, map->slots[i].key) = map->slots[i];
    free(map->slots);
    *map = larger;
    return true;
}

bool map_put(struct map *map, struct hash key, size_t index, struct error *err)
{
    if (map->count >= map->room / 8 * 7 && !grow(map, err))
        return false;
    struct map_slot *slot = find(map, key);
    map->count += !slot->index_plus_one;
    *slot = (struct map_slot){key, index + 1};
    return true;
}

void map_free(struct map *map)
{
    free(map->slots);
    *map = (struct map){0};
}
