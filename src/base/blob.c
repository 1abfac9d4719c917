#include "base/blob.h"

#include "base/os.h"

#include <string.h>

enum { PIECE_SIZE = 256 * 1024 };

struct file_blob {
    struct blob blob;
    struct os_stat stat;
};

struct memory_blob {
    struct blob blob;
    const uint8_t *data;
};

bool blob_read(const struct blob *blob, uint64_t offset, void *data, size_t size, struct error *err)
{
    if (offset > blob->size || size > blob->size - offset)
        return FAIL_DAMAGED(err, "%s: it ends too early; get a whole copy", blob->name);
    return size == 0 || blob->read(blob, offset, data, size, err);
}

static bool read_file(const struct blob *blob, uint64_t offset, void *data, size_t size,
                      struct error *err)
{
    const struct file_blob *file = (const struct file_blob *)blob;
    struct os_stat now;
    int fd = os_open(blob->name, &now, err);
    if (fd < 0)
        return false;
    bool ok = os_unchanged(&file->stat, &now)
                  ? os_read(fd, blob->name, offset, data, size, err)
                  : FAIL(err, "%s: it changed while it was read; run again when nothing writes it",
                         blob->name);
    os_close(fd);
    return ok;
}

struct blob *blob_of_file(struct arena *arena, const char *path, struct error *err)
{
    struct file_blob *file = arena_new(arena, 1, sizeof *file, err);
    const char *name = file ? arena_text(arena, path, err) : NULL;
    int fd = name ? os_open(path, &file->stat, err) : -1;
    if (fd < 0)
        return NULL;
    os_close(fd);
    file->blob = (struct blob){name, file->stat.size, read_file};
    return &file->blob;
}

static bool read_memory(const struct blob *blob, uint64_t offset, void *data, size_t size,
                        struct error *err)
{
    (void)err;
    memcpy(data, ((const struct memory_blob *)blob)->data + offset, size);
    return true;
}

struct blob *blob_of_memory(struct arena *arena, const char *name, const void *data, size_t size,
                            struct error *err)
{
    struct memory_blob *memory = arena_new(arena, 1, sizeof *memory, err);
    if (!memory)
        return NULL;
    *memory = (struct memory_blob){{name, size, read_memory}, data};
    return &memory->blob;
}

static bool copy_start(const struct blob *blob, uint64_t end, struct sink sink, struct error *err)
{
    size_t room = (size_t)LESSER(end, PIECE_SIZE);
    uint8_t *piece = mem_raw(room, err);
    bool ok = piece != NULL;
    for (uint64_t at = 0; ok && at < end; at += room) {
        size_t size = (size_t)LESSER(end - at, room);
        ok = blob_read(blob, at, piece, size, err) && sink.write(sink.context, piece, size, err);
    }
    free(piece);
    return ok;
}

bool blob_copy(const struct blob *blob, struct sink sink, struct error *err)
{
    return copy_start(blob, blob->size, sink, err);
}

static bool add_to_hash(void *hasher, const void *data, size_t size, struct error *err)
{
    (void)err;
    hasher_add(hasher, data, size);
    return true;
}

bool blob_hash_start(const struct blob *blob, uint64_t size, struct hash *hash, struct error *err)
{
    struct hasher *hasher = hasher_new(err);
    bool ok = hasher && copy_start(blob, size, (struct sink){add_to_hash, hasher}, err);
    if (ok)
        *hash = hasher_end(hasher);
    hasher_free(hasher);
    return ok;
}

bool blob_compare(const struct blob *a, const struct blob *b, bool *same, struct error *err)
{
    *same = a->size == b->size;
    if (!*same)
        return true;
    size_t room = (size_t)LESSER(a->size, PIECE_SIZE);
    uint8_t *pieces = mem_raw(2 * room, err);
    bool ok = pieces != NULL;
    for (uint64_t at = 0; ok && *same && at < a->size; at += room) {
        size_t size = (size_t)LESSER(a->size - at, room);
        ok = blob_read(a, at, pieces, size, err) && blob_read(b, at, pieces + room, size, err);
        *same = ok && memcmp(pieces, pieces + room, size) == 0;
    }
    free(pieces);
    return ok;
}
