#include "base/spool.h"

#include "base/os.h"

#include <stdatomic.h>

struct spool {
    int fd;
    char *directory; /* or NULL */
    struct buf name;
    _Atomic uint64_t end;
};

struct spool *spool_new(const char *directory, struct error *err)
{
    struct spool *spool = mem_new(1, sizeof *spool, err);
    if (!spool)
        return NULL;
    buf_printf(&spool->name, "a temporary file in %s", directory ? directory : "$TMPDIR");
    bool ok =
        buf_ok(&spool->name, err) && (!directory || (spool->directory = mem_text(directory, err)));
    spool->fd = ok ? os_scratch(directory, err) : -1;
    if (spool->fd >= 0)
        return spool;
    spool_free(spool);
    return NULL;
}

struct spool *spool_new_beside(const struct spool *other, struct error *err)
{
    return spool_new(other->directory, err);
}

void spool_free(struct spool *spool)
{
    if (!spool)
        return;
    os_close(spool->fd);
    buf_free(&spool->name);
    free(spool->directory);
    free(spool);
}

uint64_t spool_reserve(struct spool *spool, uint64_t size)
{
    return atomic_fetch_add(&spool->end, size);
}

bool spool_write(struct spool *spool, uint64_t offset, const void *data, size_t size,
                 struct error *err)
{
    return os_write(spool->fd, buf_text(&spool->name), offset, data, size, err);
}

bool spool_read(const struct spool *spool, uint64_t offset, void *data, size_t size,
                struct error *err)
{
    return os_read(spool->fd, buf_text(&spool->name), offset, data, size, err);
}
