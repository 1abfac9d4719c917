/*
 * Directories that several runs write to at once, as under make -j. Each run stages in a draft of
 * its own, which it keeps locked. It holds the directory's lock only to choose the draft, and to
 * make that the stage and commit.
 */
#include "publish/internal.h"

static bool is_there(const char *path, bool *is_there, struct error *err)
{
    struct os_stat stat;
    if (!os_stat_link(path, &stat, err))
        return false;
    *is_there = stat.kind != OS_ABSENT;
    return !*is_there || stat.kind == OS_DIRECTORY ||
           FAIL(err, "%s: cabgen needs this name for a directory of its own; move it away", path);
}

/* A draft that is not locked was left by a run that was killed. */
static bool clear_if_dead(const char *path, bool *is_free, struct error *err)
{
    enum os_lock result = OS_LOCK_BUSY;
    struct error gone;
    bool exists;
    if (!is_there(path, &exists, err))
        return false;
    if (exists)
        os_unlock_directory(os_lock_directory(path, false, &result, &gone), path, 0);
    *is_free = !exists || result == OS_LOCKED;
    return !exists || !*is_free || os_remove_flat_directory(path, err);
}

static bool make_draft(struct publish *publish, struct error *err)
{
    bool is_free = false;
    for (unsigned number = 0; !is_free; number++)
        if (!os_path_set(&publish->stage, err, "%s/" DRAFT_NAME "%u", publish->directory, number) ||
            !clear_if_dead(publish->stage.text, &is_free, err))
            return false;
    enum os_lock result;
    return publish_make_stage(publish, err) &&
           (publish->draft_fd = os_lock_directory(publish->stage.text, false, &result, err)) >= 0;
}

struct publish *publish_open_shared(const char *directory, bool dry_run, struct observer *observer,
                                    struct error *err)
{
    struct publish *publish = publish_open_as(directory, dry_run, true, observer, err);
    if (publish && !dry_run && !make_draft(publish, err)) {
        publish_free(publish);
        return NULL;
    }
    if (publish) {
        os_unlock_directory(publish->fd, publish->directory, 0);
        publish->fd = -1;
    }
    return publish;
}

/* Locks the directory, and makes the draft the stage. */
static bool take_turn(struct publish *publish, struct error *err)
{
    /* Opening it afresh completes whatever a killed run has left meanwhile. */
    struct publish *turn = publish_open_as(publish->directory, false, true, publish->observer, err);
    if (!turn)
        return false;
    const struct os_path stage = turn->stage;
    publish->fd = turn->fd;
    turn->fd = -1;
    publish_free(turn);
    publish_unlock_draft(publish, 0);
    if (!os_rename(publish->stage.text, stage.text, publish->directory, err))
        return false;
    publish->stage = stage;
    return true;
}

bool publish_commit(struct publish *publish, struct error *err)
{
    return (publish->draft_fd < 0 || take_turn(publish, err)) && commit_stage(publish, err);
}
