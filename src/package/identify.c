/* What tells a package's files from others: their identity on disk, and their content. */
#include "package/package.h"

static bool add_file(struct map *files, const char *directory, const char *name, struct error *err)
{
    struct os_path path;
    struct os_stat stat;
    return !name || (os_path_set(&path, err, "%s%s%s", directory, *directory ? "/" : "", name) &&
                     os_stat(path.text, &stat, err) &&
                     (stat.kind == OS_ABSENT || map_put(files, os_identity(&stat), 0, err)));
}

bool package_identify_files(const struct package *package, struct map *files, struct error *err)
{
    const os_names *tables = db_inputs(package->db);
    bool ok = true;
    for (size_t i = 0; ok && i < tables->count; i++)
        ok = add_file(files, "", tables->at[i], err);
    for (size_t i = 0; ok && i < package->model.media.count; i++)
        ok = add_file(files, package->directory, package->media[i].path, err);
    for (size_t i = 0; ok && i < package->model.files.count; i++)
        ok = add_file(files, package->directory, package->files[i].loose_path, err);
    return ok;
}

struct hashing {
    struct hasher **hashers; /* one for each thread */
    struct hash *hashes;
};

static bool begin_file(void *context, size_t file, unsigned thread, struct error *err)
{
    (void)file, (void)err;
    /* A damaged file before this one was never ended. */
    hasher_end(((const struct hashing *)context)->hashers[thread]);
    return true;
}

static bool add_bytes(void *context, size_t file, unsigned thread, const uint8_t *data, size_t size,
                      struct error *err)
{
    (void)file, (void)err;
    hasher_add(((const struct hashing *)context)->hashers[thread], data, size);
    return true;
}

static bool end_file(void *context, size_t file, unsigned thread, struct error *err)
{
    (void)err;
    const struct hashing *hashing = context;
    hashing->hashes[file] = hasher_end(hashing->hashers[thread]);
    return true;
}

struct hash *package_hash_files(const struct package *package, const bool *wanted,
                                struct pool *pool, struct error *err)
{
    struct hashing hashing = {0};
    bool ok = (hashing.hashers = mem_new(pool_threads(pool), sizeof(struct hasher *), err)) &&
              (hashing.hashes = mem_new(package->model.files.count, sizeof *hashing.hashes, err));
    for (unsigned i = 0; ok && i < pool_threads(pool); i++)
        ok = (hashing.hashers[i] = hasher_new(err)) != NULL;
    const struct package_visitor visitor = {begin_file, add_bytes, end_file, &hashing, true};
    ok = ok && package_read(package, wanted, &visitor, pool, err);
    for (unsigned i = 0; hashing.hashers && i < pool_threads(pool); i++)
        hasher_free(hashing.hashers[i]);
    free(hashing.hashers);
    if (ok)
        return hashing.hashes;
    free(hashing.hashes);
    return NULL;
}
