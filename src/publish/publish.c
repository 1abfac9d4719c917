/* An output directory from opening to freeing: its lock, its stage and its list of changes. */
#include "publish/internal.h"

#include "base/findings.h"

#include <inttypes.h>
#include <string.h>

static bool lock(struct publish *publish, struct error *err)
{
    enum os_lock result = OS_LOCKED;
    publish->fd = os_lock_directory(publish->directory, publish->dry_run, &result, err);
    if (publish->fd < 0)
        return false;
    if (result == OS_LOCK_UNSUPPORTED && !publish->dry_run)
        finding_tell(publish->observer, FIND_OUTPUT_NOT_LOCKED, publish->directory,
                     "its file system has no locks");
    if (result != OS_LOCK_BUSY)
        return true;
    publish->made_directories = 0; /* they are the other run's now */
    return FAIL(err,
                "%s: it is locked by another run of cabgen; wait for that run to end, or choose "
                "another output",
                publish->directory);
}

static void forget_changes(struct publish *publish)
{
    for (size_t i = 0; i < publish->changes.count; i++)
        os_close(publish->changes.at[i]->fd);
    publish->changes.count = 0;
}

static bool recover(struct publish *publish, struct error *err)
{
    struct os_stat stage;
    bool unfinished;
    if (!os_stat_link(publish->stage.text, &stage, err))
        return false;
    if (stage.kind == OS_ABSENT)
        return true;
    if (stage.kind != OS_DIRECTORY)
        return FAIL(err, "%s: cabgen needs this name for a directory of its own; move it away",
                    publish->stage.text);
    if (!publish_is_unfinished(publish->directory, &unfinished, err))
        return false;
    if (unfinished) {
        if (!journal_read(publish, err) || !commit_resume(publish, err))
            return false;
        forget_changes(publish);
        finding_tell(publish->observer, FIND_PUBLISH_COMPLETED, publish->directory,
                     "an earlier run was stopped while it published; its output is now whole");
    }
    return os_remove_flat_directory(publish->stage.text, err);
}

static bool open_for_dry_run(struct publish *publish, struct error *err)
{
    struct os_stat stat;
    bool unfinished;
    if (!os_path_set(&publish->stage, err, "%s/cabgen-XXXXXX", os_temporary_directory()) ||
        !os_stat(publish->directory, &stat, err))
        return false;
    if (stat.kind == OS_ABSENT)
        return true;
    return lock(publish, err) && publish_is_unfinished(publish->directory, &unfinished, err) &&
           (!unfinished || FAIL(err,
                                "%s: an earlier run was stopped while it published; run without "
                                "--dry-run to complete it",
                                publish->directory));
}

static bool open_for_writing(struct publish *publish, struct error *err)
{
    return os_path_set(&publish->stage, err, "%s/" STAGE_NAME, publish->directory) &&
           os_make_directories(publish->directory, &publish->made_directories, err) &&
           lock(publish, err) && recover(publish, err);
}

struct publish *publish_open(const char *directory, bool dry_run, struct observer *observer,
                             struct error *err)
{
    struct publish *publish = mem_new(1, sizeof *publish, err);
    if (!publish)
        return NULL;
    publish->observer = observer;
    publish->dry_run = dry_run;
    publish->fd = -1;
    size_t size = os_path_trimmed(directory, strlen(directory));
    publish->directory =
        arena_bytes(&publish->arena, size ? directory : ".", GREATER(size, 1), err);
    if (publish->directory &&
        (dry_run ? open_for_dry_run(publish, err) : open_for_writing(publish, err)))
        return publish;
    publish_free(publish);
    return NULL;
}

void publish_free(struct publish *publish)
{
    if (!publish)
        return;
    forget_changes(publish);
    /* A stage that cannot be removed does no harm, and the next run tries again. */
    struct error ignored;
    if (publish->has_stage && !publish->is_unfinished)
        (void)os_remove_flat_directory(publish->stage.text, &ignored);
    os_unlock_directory(publish->fd, publish->directory, publish->made_directories);
    free(publish->changes.at);
    map_free(&publish->written);
    map_free(&publish->removed);
    map_free(&publish->inputs);
    arena_free(&publish->arena);
    free(publish);
}

const char *publish_scratch_directory(const struct publish *publish)
{
    return publish->dry_run ? os_temporary_directory() : publish->directory;
}

bool publish_make_stage(struct publish *publish, struct error *err)
{
    unsigned made;
    if (!publish->has_stage)
        publish->has_stage = publish->dry_run
                                 ? os_make_unique_directory(&publish->stage, err)
                                 : os_make_directories(publish->stage.text, &made, err);
    return publish->has_stage;
}

struct staged *publish_add_change(struct publish *publish, const char *name, struct error *err)
{
    if (name && !guard_name_is_inside(name)) {
        error_set(err, ERROR_FAILED, "%s: '%s' is not a name inside this directory; rename it",
                  publish->directory, name);
        return NULL;
    }
    struct arena *arena = &publish->arena;
    struct staged *staged = arena_new(arena, 1, sizeof *staged, err);
    if (!staged)
        return NULL;
    staged->publish = publish;
    staged->number = (uint32_t)publish->changes.count;
    staged->fd = -1;
    staged->kind = CHANGE_NOTHING;
    staged->path = name ? arena_printf(arena, err, "%s/%s", publish->directory, name)
                        : arena_printf(arena, err, "a temporary file in %s",
                                       publish_scratch_directory(publish));
    if (!staged->path || !VEC_PUSH(&publish->changes, staged, err))
        return NULL;
    staged->name = name ? staged->path + strlen(publish->directory) + 1 : NULL;
    return staged;
}

bool staged_new_path(const struct staged *staged, struct os_path *path, struct error *err)
{
    return os_path_set(path, err, "%s/%" PRIu32, staged->publish->stage.text, staged->number);
}

bool staged_old_path(const struct staged *staged, struct os_path *path, struct error *err)
{
    return os_path_set(path, err, "%s/%" PRIu32 ".old", staged->publish->stage.text,
                       staged->number);
}

bool publish_remove(struct publish *publish, const char *name, struct error *err)
{
    if (map_get(&publish->removed, map_key(name)) != NO_INDEX)
        return true;
    struct staged *staged = publish_add_change(publish, name, err);
    if (!staged || !guard_inputs(staged, err) ||
        !map_put(&publish->removed, map_key(name), staged->number, err))
        return false;
    staged->kind = CHANGE_REMOVE;
    return true;
}
