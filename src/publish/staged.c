/* Writing the files of the stage. */
#include "publish/internal.h"

#include <stdatomic.h>

enum {
    WRITEBACK_STEP = 8 * 1024 * 1024,
    WRITEBACK_LEAST = 256 * 1024, /* smaller files reach the disk faster all at once */
};

static struct staged *claim(struct publish *publish, const char *name, struct error *err)
{
    struct staged *staged = publish_add_change(publish, name, err);
    if (!staged || !name)
        return staged;
    struct hash key = map_key(name);
    bool ok = (map_get(&publish->written, key) == NO_INDEX ||
               FAIL(err, "%s: two outputs have this name; rename one of them", staged->path)) &&
              guard_inputs(staged, err) && map_put(&publish->written, key, staged->number, err);
    return ok ? staged : NULL;
}

static bool start(struct staged *staged, struct error *err)
{
    struct os_path path;
    if (!publish_make_stage(staged->publish, err) || !staged_new_path(staged, &path, err))
        return false;
    staged->kind = CHANGE_WRITING;
    staged->fd = os_create(path.text, staged->path, err);
    return staged->fd >= 0;
}

static bool reaches_disk(const struct staged *staged)
{
    return staged->name && !staged->publish->dry_run;
}

void staged_start_writeback(const struct staged *staged)
{
    if (reaches_disk(staged) && atomic_load(&staged->written) >= WRITEBACK_LEAST)
        os_start_writeback(staged->fd);
}

static bool finish(struct staged *staged, bool is_new, struct error *err)
{
    if (is_new)
        staged_start_writeback(staged);
    int fd = staged->fd;
    staged->fd = -1;
    if (!os_close_written(fd, staged->path, err))
        return false;
    staged->kind = is_new ? CHANGE_PUT : CHANGE_NOTHING;
    return true;
}

struct staged *publish_create(struct publish *publish, const char *name, struct error *err)
{
    struct staged *staged = claim(publish, name, err);
    return staged && start(staged, err) ? staged : NULL;
}

bool staged_write(struct staged *staged, uint64_t offset, const void *data, size_t size,
                  struct error *err)
{
    if (!os_write(staged->fd, staged->path, offset, data, size, err))
        return false;
    uint64_t before = atomic_fetch_add(&staged->written, size);
    if (reaches_disk(staged) && before / WRITEBACK_STEP != (before + size) / WRITEBACK_STEP)
        os_start_writeback(staged->fd);
    return true;
}

static const struct blob *open_blob(const struct staged *staged, struct arena *arena,
                                    struct error *err)
{
    struct os_path path;
    return staged_new_path(staged, &path, err) ? blob_of_file(arena, path.text, err) : NULL;
}

static bool same_as_output(const struct staged *staged, bool *same, struct error *err)
{
    struct os_stat old;
    *same = false;
    if (!os_stat_link(staged->path, &old, err))
        return false;
    if (old.kind != OS_FILE)
        return true;
    struct arena arena = {0};
    const struct blob *blob = open_blob(staged, &arena, err);
    bool ok = blob && compare_with_file(blob, staged->path, staged->publish->observer, same, err);
    arena_free(&arena);
    return ok;
}

bool staged_close(struct staged *staged, struct error *err)
{
    bool same = false;
    return (!staged->name || same_as_output(staged, &same, err)) &&
           finish(staged, staged->name && !same, err);
}

bool staged_is_new(const struct staged *staged)
{
    return staged->kind == CHANGE_PUT;
}

const struct blob *staged_blob(struct staged *staged, struct error *err)
{
    return open_blob(staged, &staged->publish->arena, err);
}

static bool append(void *context, const void *data, size_t size, struct error *err)
{
    struct staged *staged = context;
    return observer_go_on(staged->publish->observer, err) &&
           staged_write(staged, atomic_load(&staged->written), data, size, err);
}

bool publish_put(struct publish *publish, const char *name, const struct blob *content,
                 bool *is_new, struct error *err)
{
    bool same;
    struct staged *staged = claim(publish, name, err);
    if (!staged || !compare_with_file(content, staged->path, publish->observer, &same, err))
        return false;
    if (is_new)
        *is_new = !same;
    return same || (start(staged, err) && blob_copy(content, (struct sink){append, staged}, err) &&
                    finish(staged, true, err));
}
