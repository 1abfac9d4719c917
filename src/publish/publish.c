/* An output directory from opening to freeing: its lock and its stage. */
#include "publish/internal.h"

#include "base/findings.h"

#include <string.h>

enum { PAUSE_MS = 5 };

static bool lock(struct publish *publish, struct error *err)
{
    enum os_lock result = OS_LOCKED;
    publish->fd = os_lock_directory(publish->directory, publish->dry_run, &result, err);
    while (publish->fd >= 0 && result == OS_LOCK_BUSY && publish->waits) {
        os_unlock_directory(publish->fd, publish->directory, 0);
        publish->fd = -1;
        os_pause_ms(PAUSE_MS);
        if (observer_go_on(publish->observer, err))
            publish->fd = os_lock_directory(publish->directory, publish->dry_run, &result, err);
    }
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
        if (!resume_commit(publish, err))
            return false;
        forget_changes(publish);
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
    return publish_open_as(directory, dry_run, false, observer, err);
}

struct publish *publish_open_as(const char *directory, bool dry_run, bool waits,
                                struct observer *observer, struct error *err)
{
    struct publish *publish = mem_new(1, sizeof *publish, err);
    if (!publish)
        return NULL;
    publish->observer = observer;
    publish->dry_run = dry_run;
    publish->waits = waits;
    publish->fd = publish->draft_fd = -1;
    size_t size = os_path_trimmed(directory, strlen(directory));
    publish->directory =
        arena_bytes(&publish->arena, size ? directory : ".", GREATER(size, 1), err);
    if (publish->directory &&
        (dry_run ? open_for_dry_run(publish, err) : open_for_writing(publish, err)))
        return publish;
    publish_free(publish);
    return NULL;
}

void publish_unlock_draft(struct publish *publish, unsigned directories_to_prune)
{
    os_unlock_directory(publish->draft_fd, publish->stage.text, directories_to_prune);
    publish->draft_fd = -1;
}

/*
 * Once unlocked, its name may be another run's, so it goes first. On Windows the lock keeps the
 * empty directory there, and only that is left to remove afterwards.
 */
static void drop_draft(struct publish *publish)
{
    struct error ignored;
    if (publish->draft_fd < 0)
        return;
    bool is_gone = os_remove_flat_directory(publish->stage.text, &ignored);
    publish->has_stage = false;
    publish_unlock_draft(publish, is_gone ? 0 : 1);
}

void publish_free(struct publish *publish)
{
    if (!publish)
        return;
    forget_changes(publish);
    drop_draft(publish);
    /* A stage that cannot be removed does no harm, and the next run tries again. */
    struct error ignored;
    if (publish->has_stage && !publish->is_unfinished)
        (void)os_remove_flat_directory(publish->stage.text, &ignored);
    os_unlock_directory(publish->fd, publish->directory, publish->made_directories);
    free(publish->changes.at);
    free(publish->watched.at);
    map_free(&publish->written);
    map_free(&publish->removed);
    map_free(&publish->inputs);
    arena_free(&publish->arena);
    free(publish);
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
