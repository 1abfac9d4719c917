#include "pack/member_keys.h"

#include "base/map.h"

struct hashing {
    struct pool *pool;
    struct hashed_cabinet *cabinets;
};

struct turn {
    struct pool *pool;
    unsigned thread;
    struct hasher *hasher;
};

static bool add_bytes(void *context, const void *data, size_t size, struct error *err)
{
    const struct turn *turn = context;
    hasher_add(turn->hasher, data, size);
    return pool_go_on(turn->pool, turn->thread, size, err);
}

static bool hash_cabinet(void *context, size_t index, unsigned thread, struct error *err)
{
    const struct hashing *hashing = context;
    struct hashed_cabinet *cabinet = &hashing->cabinets[index];
    if (!cabinet->blob)
        return true;
    struct turn turn = {hashing->pool, thread, hasher_new(err)};
    bool ok = turn.hasher && blob_copy(cabinet->blob, (struct sink){add_bytes, &turn}, err);
    if (ok)
        cabinet->hash = hasher_end(turn.hasher);
    hasher_free(turn.hasher);
    return ok;
}

bool member_keys_hash(struct hashed_cabinet *cabinets, size_t count, struct pool *pool,
                      struct error *err)
{
    uint64_t total = 0;
    for (size_t i = 0; i < count; i++)
        total += cabinets[i].blob ? cabinets[i].blob->size : 0;
    struct hashing hashing = {pool, cabinets};
    return pool_each(pool, count, hash_cabinet, &hashing, "checking", total, err);
}

struct hash member_key(const struct hashed_cabinet *cabinets, size_t first, size_t last,
                       const char *name)
{
    struct hash key = map_key(name);
    for (size_t i = first; i <= last; i++)
        key = hash_pair(key, cabinets[i].hash);
    return key;
}
