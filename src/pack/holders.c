#include "pack/holders.h"

#include "cab/cabset.h"

struct cabinet_hash {
    const struct blob *blob; /* NULL for a row without one */
    struct hash hash;
};

struct hashing {
    struct pool *pool;
    struct cabinet_hash *cabinets;
};

struct turn {
    struct pool *pool;
    unsigned thread;
    struct hasher *hasher;
};

static bool add_piece(void *context, const void *data, size_t size, struct error *err)
{
    const struct turn *turn = context;
    hasher_add(turn->hasher, data, size);
    return pool_go_on(turn->pool, turn->thread, size, err);
}

static bool hash_cabinet(void *context, size_t index, unsigned thread, struct error *err)
{
    const struct hashing *hashing = context;
    struct cabinet_hash *cabinet = &hashing->cabinets[index];
    if (!cabinet->blob)
        return true;
    struct turn turn = {hashing->pool, thread, hasher_new(err)};
    bool ok = turn.hasher && blob_copy(cabinet->blob, (struct sink){add_piece, &turn}, err);
    if (ok)
        cabinet->hash = hasher_end(turn.hasher);
    hasher_free(turn.hasher);
    return ok;
}

static bool hash_cabinets(struct job *job, struct cabinet_hash *cabinets, size_t count,
                          struct error *err)
{
    uint64_t total = 0;
    for (size_t i = 0; i < count; i++)
        total += cabinets[i].blob ? cabinets[i].blob->size : 0;
    struct hashing hashing = {job->pool, cabinets};
    return pool_each(job->pool, count, hash_cabinet, &hashing, "checking", total, err);
}

static struct hash holder(const struct cabinet_hash *cabinets, size_t first, size_t last,
                          const char *name)
{
    struct hash key = map_key(name);
    for (size_t i = first; i <= last; i++)
        key = hash_pair(key, cabinets[i].hash);
    return key;
}

bool holders_of_input(struct job *job, struct error *err)
{
    const struct package *package = &job->package;
    struct cabinet_hash *cabinets = mem_new(package->model.media.count, sizeof *cabinets, err);
    for (size_t i = 0; cabinets && i < package->model.media.count; i++)
        cabinets[i].blob = package->media[i].cabinet;
    bool ok = cabinets && hash_cabinets(job, cabinets, package->model.media.count, err);
    for (size_t i = 0; ok && i < job->items.count; i++) {
        struct item *item = &job->items.at[i];
        const struct cabset_member *member =
            item->old == NO_INDEX ? NULL : package->files[item->old].member;
        if (member && member->is_whole)
            item->holder = holder(cabinets, member->cabinet, member->last_cabinet, member->name);
    }
    free(cabinets);
    return ok;
}

bool holders_of_output(struct job *job, struct error *err)
{
    struct cabinet_hash *cabinets = mem_new(job->media.count, sizeof *cabinets, err);
    for (size_t i = 0; cabinets && i < job->media.count; i++)
        cabinets[i].blob = job->deliveries[i].blob;
    bool ok = cabinets && hash_cabinets(job, cabinets, job->media.count, err);
    for (size_t i = 0; ok && i < job->items.count; i++) {
        struct item *item = &job->items.at[i];
        if (!item->is_loose && cabinets[item->medium].blob)
            item->holder = holder(cabinets, item->medium, item->last_medium, item->row->key);
    }
    free(cabinets);
    return ok;
}
