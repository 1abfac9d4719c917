/* Whether an output already holds the bytes that would replace it. */
#include "publish/internal.h"

#include <string.h>

enum { PIECE_SIZE = 128 * 1024 };

static bool compare_pieces(const struct blob *content, int fd, const struct observer *observer,
                           bool *same, struct error *err)
{
    size_t room = (size_t)LESSER(content->size, PIECE_SIZE);
    uint8_t *pieces = mem_raw(2 * room, err);
    bool ok = pieces != NULL;
    *same = true;
    for (uint64_t at = 0; ok && *same && at < content->size; at += room) {
        size_t size = (size_t)LESSER(content->size - at, room);
        struct error unreadable;
        ok = (!observer || observer_go_on(observer, err)) &&
             blob_read(content, at, pieces, size, err);
        *same = ok && os_read(fd, "", at, pieces + room, size, &unreadable) &&
                memcmp(pieces, pieces + room, size) == 0;
    }
    free(pieces);
    return ok;
}

bool compare_with_file(const struct blob *content, const char *path,
                       const struct observer *observer, bool *same, struct error *err)
{
    struct os_stat stat;
    struct error unreadable;
    *same = false;
    if (!os_stat_link(path, &stat, err))
        return false;
    if (stat.kind != OS_FILE || stat.size != content->size)
        return true;
    int fd = os_open(path, &stat, &unreadable);
    bool ok = fd < 0 || compare_pieces(content, fd, observer, same, err);
    os_close(fd);
    return ok;
}
