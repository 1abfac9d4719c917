/* Reads a source file, and notices when it is no longer the one that was scanned. */
#include "source/source.h"

#include <inttypes.h>

static bool check_unchanged(const struct source_file *file, const struct os_stat *now,
                            struct error *err)
{
    if (now->size != file->stat.size)
        return FAIL(err,
                    "%s: it %s from %" PRIu64 " to %" PRIu64
                    " bytes while it was packed; run again when nothing writes it",
                    file->location, now->size < file->stat.size ? "shrank" : "grew",
                    file->stat.size, now->size);
    return os_unchanged(&file->stat, now) ||
           FAIL(err, "%s: it changed while it was packed; run again when nothing writes it",
                file->location);
}

static bool read_source(const struct blob *blob, uint64_t offset, void *data, size_t size,
                        struct error *err)
{
    const struct source_reader *reader = (const struct source_reader *)blob;
    const struct source_file *file = reader->file;
    return file->spool ? spool_read(file->spool, file->offset + offset, data, size, err)
                       : os_read(reader->fd, file->location, offset, data, size, err);
}

bool source_open(struct source_reader *reader, const struct source_file *file, struct error *err)
{
    *reader = (struct source_reader){0};
    int fd = -1;
    if (!file->spool) {
        struct os_stat now;
        fd = os_open(file->location, &now, err);
        if (fd < 0 || !check_unchanged(file, &now, err)) {
            os_close(fd);
            return false;
        }
    }
    *reader = (struct source_reader){{file->location, file->stat.size, read_source}, file, fd};
    return true;
}

bool source_finish(struct source_reader *reader, struct error *err)
{
    const struct source_file *file = reader->file;
    struct os_stat now;
    bool ok =
        !file || file->spool ||
        (os_stat_fd(reader->fd, file->location, &now, err) && check_unchanged(file, &now, err));
    source_abandon(reader);
    return ok;
}

void source_abandon(struct source_reader *reader)
{
    if (reader->file)
        os_close(reader->fd);
    *reader = (struct source_reader){0};
}
