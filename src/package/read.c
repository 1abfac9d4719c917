/* Gives the bytes of a package's files to a visitor. */
#include "package/package.h"

#include "cab/cabset.h"

enum { PIECE_SIZE = 256 * 1024 };

struct reading {
    const struct package *package;
    const bool *wanted;
    const struct package_visitor *visitor;
    package_damaged *damaged; /* NULL unless it is a test */
    struct pool *pool;
};

static bool wants_member(void *context, const struct cabset_member *member)
{
    const struct reading *reading = context;
    return member->owner != NO_INDEX && reading->wanted[member->owner];
}

static bool begin_member(void *context, const struct cabset_member *member, unsigned thread,
                         struct error *err)
{
    const struct package_visitor *visitor = ((const struct reading *)context)->visitor;
    return visitor->begin(visitor->context, member->owner, thread, err);
}

static bool feed_member(void *context, const struct cabset_member *member, unsigned thread,
                        const uint8_t *data, size_t size, struct error *err)
{
    const struct package_visitor *visitor = ((const struct reading *)context)->visitor;
    return visitor->data(visitor->context, member->owner, thread, data, size, err);
}

static bool end_member(void *context, const struct cabset_member *member, unsigned thread,
                       struct error *err)
{
    const struct package_visitor *visitor = ((const struct reading *)context)->visitor;
    return visitor->end(visitor->context, member->owner, thread, err);
}

static bool pass_damage(void *context, size_t chain, struct error *err)
{
    const struct reading *reading = context;
    return !reading->damaged || reading->damaged(reading->visitor->context, chain, err);
}

static bool feed_loose(const struct reading *reading, size_t file, unsigned thread, int fd,
                       const char *path, struct error *err)
{
    const struct package_visitor *visitor = reading->visitor;
    uint64_t size = reading->package->files[file].size;
    uint8_t *piece = mem_raw((size_t)LESSER(size, PIECE_SIZE), err);
    bool ok = piece && visitor->begin(visitor->context, file, thread, err);
    for (uint64_t at = 0; ok && at < size; at += PIECE_SIZE) {
        size_t step = (size_t)LESSER(size - at, PIECE_SIZE);
        ok = os_read(fd, path, at, piece, step, err) &&
             visitor->data(visitor->context, file, thread, piece, step, err) &&
             pool_go_on(reading->pool, thread, step, err);
    }
    free(piece);
    return ok && visitor->end(visitor->context, file, thread, err);
}

static bool read_loose(void *context, size_t index, unsigned thread, struct error *err)
{
    const struct reading *reading = context;
    const struct package_file *file = &reading->package->files[index];
    if (!file->loose_path || !reading->wanted[index])
        return true;
    struct buf path = {0};
    struct os_stat stat;
    buf_printf(&path, "%s/%s", reading->package->directory, file->loose_path);
    int fd = buf_ok(&path, err) ? os_open(buf_text(&path), &stat, err) : -1;
    bool ok = fd >= 0 &&
              (stat.size == file->size ||
               FAIL(err, "%s: it changed while it was read; run again when nothing writes it",
                    buf_text(&path))) &&
              feed_loose(reading, index, thread, fd, buf_text(&path), err);
    os_close(fd);
    buf_free(&path);
    return ok;
}

static bool read_loose_files(struct reading *reading, struct error *err)
{
    const struct package *package = reading->package;
    uint64_t total = 0;
    bool has_any = false;
    for (size_t i = 0; i < package->model.files.count; i++)
        if (package->files[i].loose_path && reading->wanted[i]) {
            total += package->files[i].size;
            has_any = true;
        }
    return !has_any || pool_each(reading->pool, package->model.files.count, read_loose, reading,
                                 "Reading", total, err);
}

static bool read_all(struct reading *reading, struct error *err)
{
    struct cabset_visitor members = {
        .wants = wants_member,
        .begin = begin_member,
        .data = feed_member,
        .end = end_member,
        .damaged = reading->damaged || reading->visitor->skips_damage ? pass_damage : NULL,
        .context = reading,
        .expands_all = reading->damaged != NULL,
    };
    return cabset_unpack(reading->package->cabinets, &members, reading->pool, err) &&
           read_loose_files(reading, err);
}

bool package_read(const struct package *package, const bool *wanted,
                  const struct package_visitor *visitor, struct pool *pool, struct error *err)
{
    return read_all(&(struct reading){package, wanted, visitor, NULL, pool}, err);
}

bool package_test(const struct package *package, const bool *wanted,
                  const struct package_visitor *visitor, package_damaged *damaged,
                  struct pool *pool, struct error *err)
{
    return read_all(&(struct reading){package, wanted, visitor, damaged, pool}, err);
}
