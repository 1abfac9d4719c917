/* What is the same on every system. The rest is in posix/ and windows/. */
#include "base/os.h"

#include "base/os_system.h"

#include <inttypes.h>
#include <string.h>

bool os_same_file(const struct os_stat *a, const struct os_stat *b)
{
    return a->kind != OS_ABSENT && a->kind == b->kind && a->device == b->device &&
           a->inode == b->inode;
}

struct hash os_identity(const struct os_stat *stat)
{
    const uint64_t numbers[] = {stat->device, stat->inode};
    return hash_of(numbers, sizeof numbers);
}

bool os_unchanged(const struct os_stat *a, const struct os_stat *b)
{
    return os_same_file(a, b) && a->size == b->size && a->modified_s == b->modified_s &&
           a->modified_ns == b->modified_ns && a->changed_ns == b->changed_ns;
}

int os_open(const char *path, struct os_stat *stat, struct error *err)
{
    int fd = system_open(path, err);
    if (fd >= 0 && os_stat_fd(fd, path, stat, err) &&
        (stat->kind == OS_FILE ||
         FAIL(err, "%s: it is %s; check the path", path,
              stat->kind == OS_DIRECTORY ? "a directory, not a file" : "not a regular file")))
        return fd;
    os_close(fd);
    return -1;
}

bool os_read(int fd, const char *name, uint64_t offset, void *data, size_t size, struct error *err)
{
    size_t got;
    return os_read_some(fd, name, offset, data, size, &got, err) &&
           (got == size ||
            FAIL(err, "%s: it shrank while it was read; run again when nothing writes it", name));
}

bool os_read_file(const char *path, uint64_t limit, struct buf *out, struct error *err)
{
    struct os_stat stat;
    int fd = os_open(path, &stat, err);
    if (fd < 0)
        return false;
    bool ok =
        stat.size <= limit ||
        FAIL_DAMAGED(err, "%s: it is larger than %" PRIu64 " bytes; check the path", path, limit);
    uint8_t *place = ok ? buf_extend(out, (size_t)stat.size) : NULL;
    ok = ok && buf_ok(out, err) && os_read(fd, path, 0, place, (size_t)stat.size, err);
    os_close(fd);
    return ok;
}

static int compare_names(const void *a, const void *b)
{
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

bool os_list(const char *path, struct arena *arena, os_names *names, struct error *err)
{
    size_t first = names->count;
    bool ok = system_list(path, arena, names, err);
    if (names->count > first)
        mem_sort(names->at + first, names->count - first, sizeof *names->at, compare_names);
    return ok;
}
