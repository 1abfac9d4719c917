/* One file outside any output directory: written beside its place, synced, and renamed. */
#include "publish/internal.h"

struct writing {
    const char *name;
    int fd;
    uint64_t size;
};

static bool append(void *context, const void *data, size_t size, struct error *err)
{
    struct writing *writing = context;
    writing->size += size;
    return os_write(writing->fd, writing->name, writing->size - size, data, size, err);
}

static bool replace(const char *target, const char *name, const struct os_stat *old,
                    const struct blob *content, struct error *err)
{
    struct os_path directory, fresh;
    if (!os_path_set(&directory, err, "%s", target))
        return false;
    os_path_to_parent(&directory);
    struct writing writing = {name, -1, 0};
    writing.fd = os_create_unique(directory.text, PUBLISH_HIDDEN_PREFIX, &fresh, name, err);
    if (writing.fd < 0)
        return false;
    if (old->kind != OS_ABSENT)
        os_copy_owner(fresh.text, old);
    bool ok = blob_copy(content, (struct sink){append, &writing}, err) &&
              (old->kind == OS_ABSENT || os_set_mode(fresh.text, old->mode, name, err)) &&
              os_sync(writing.fd, name, err) && os_rename(fresh.text, target, name, err);
    os_close(writing.fd);
    struct error ignored;
    if (!ok)
        (void)os_remove(fresh.text, &ignored);
    return ok;
}

bool publish_single(const char *path, const struct blob *content, struct error *err)
{
    struct os_stat old;
    struct os_path target;
    bool same;
    if (!os_stat(path, &old, err))
        return false;
    if (old.kind == OS_ABSENT)
        return replace(path, path, &old, content, err);
    if (old.kind != OS_FILE)
        return FAIL(err, "%s: it is not a regular file; name a file to write", path);
    return os_path_resolve(path, &target, err) &&
           compare_with_file(content, target.text, NULL, &same, err) &&
           (same || replace(target.text, path, &old, content, err));
}
