/*
 * Moving the stage into the output, and back when that fails. Every step in either direction
 * leaves a state from which resume_commit() reaches the new output.
 */
#include "publish/internal.h"

/* Beyond this many files, one sync of the file system costs less than one for each. */
enum { SYNC_EACH_LIMIT = 64 };

static bool for_each(const struct publish *publish, enum change_kind kind, change_step *step,
                     struct error *err)
{
    for (size_t i = 0; i < publish->changes.count; i++)
        if (publish->changes.at[i]->kind == kind && !step(publish->changes.at[i], err))
            return false;
    return true;
}

static size_t count_changes(const struct publish *publish)
{
    size_t count = 0;
    for (size_t i = 0; i < publish->changes.count; i++)
        count += publish->changes.at[i]->kind == CHANGE_PUT ||
                 publish->changes.at[i]->kind == CHANGE_REMOVE;
    return count;
}

static bool syncs_all_at_once(const struct publish *publish)
{
    return os_can_sync_all() && count_changes(publish) > SYNC_EACH_LIMIT;
}

static bool parent_of(const struct staged *staged, struct os_path *parent, struct error *err)
{
    if (!os_path_set(parent, err, "%s", staged->path))
        return false;
    os_path_to_parent(parent);
    return true;
}

static bool make_parents(struct staged *staged, struct error *err)
{
    struct os_path parent;
    return staged_depth(staged) == 0 ||
           (parent_of(staged, &parent, err) &&
            os_make_directories(parent.text, &staged->made_directories, err));
}

static bool prune_parents(const struct staged *staged, unsigned count, struct error *err)
{
    struct os_path parent;
    if (!parent_of(staged, &parent, err))
        return false;
    os_prune_directories(parent.text, count);
    return true;
}

static bool sync_file(struct staged *staged, struct error *err)
{
    struct os_path path;
    return observer_go_on(staged->publish->observer, err) && staged_new_path(staged, &path, err) &&
           os_sync_path(path.text, staged->path, err);
}

static bool sync_files(const struct publish *publish, struct error *err)
{
    return syncs_all_at_once(publish) ? os_sync_all(publish->fd, publish->directory, err)
                                      : for_each(publish, CHANGE_PUT, sync_file, err);
}

static bool sync_parents(struct staged *staged, struct error *err)
{
    struct os_path path;
    if (!parent_of(staged, &path, err))
        return false;
    for (unsigned depth = staged_depth(staged); depth > 0; depth--, os_path_to_parent(&path)) {
        struct os_stat stat;
        if (!os_stat_link(path.text, &stat, err) ||
            (stat.kind == OS_DIRECTORY && !os_sync_path(path.text, path.text, err)))
            return false;
    }
    return true;
}

static bool sync_directories(const struct publish *publish, struct error *err)
{
    if (syncs_all_at_once(publish))
        return os_sync_all(publish->fd, publish->directory, err);
    return for_each(publish, CHANGE_PUT, sync_parents, err) &&
           for_each(publish, CHANGE_REMOVE, sync_parents, err) &&
           os_sync_path(publish->directory, publish->directory, err);
}

/* With a second link to the old file, one rename replaces it and the name is never absent. */
static bool keep_old(struct staged *staged, struct error *err)
{
    struct os_path fresh, old;
    struct os_stat stat;
    if (!staged->has_old)
        return true;
    if (!observer_go_on(staged->publish->observer, err) || !staged_new_path(staged, &fresh, err) ||
        !staged_old_path(staged, &old, err) || !os_stat_link(staged->path, &stat, err))
        return false;
    if (stat.kind == OS_FILE) {
        os_copy_owner(fresh.text, &stat);
        if (!os_set_mode(fresh.text, stat.mode, staged->path, err))
            return false;
    }
    staged->old_kept = os_try_link(staged->path, old.text);
    return true;
}

static bool move_old_away(struct staged *staged, struct error *err)
{
    struct os_path old;
    if (!staged->has_old || staged->old_kept)
        return true;
    staged->is_moved =
        staged_old_path(staged, &old, err) && os_rename(staged->path, old.text, staged->path, err);
    return staged->is_moved;
}

bool commit_removal(struct staged *staged, struct error *err)
{
    return move_old_away(staged, err) && prune_parents(staged, staged_depth(staged), err);
}

bool commit_put(struct staged *staged, struct error *err)
{
    struct os_path fresh;
    if (!staged_new_path(staged, &fresh, err) || !make_parents(staged, err) ||
        !move_old_away(staged, err) || !os_rename(fresh.text, staged->path, staged->path, err))
        return false;
    staged->is_done = true;
    staged->is_moved = staged->has_old;
    return true;
}

static bool restore_old(struct staged *staged, struct error *err)
{
    struct os_path old;
    return !staged->is_moved || (staged_old_path(staged, &old, err) && make_parents(staged, err) &&
                                 os_rename(old.text, staged->path, staged->path, err));
}

static bool undo_put(struct staged *staged, struct error *err)
{
    struct os_path fresh;
    if (!staged_new_path(staged, &fresh, err))
        return false;
    if (staged->is_done && !(staged->has_old && os_try_link(staged->path, fresh.text)) &&
        !os_rename(staged->path, fresh.text, staged->path, err))
        return false;
    return restore_old(staged, err) && prune_parents(staged, staged->made_directories, err);
}

bool commit_roll_back(struct publish *publish, struct error *err)
{
    /* Last first, so that a directory is empty by the turn of the change that made it. */
    for (size_t i = publish->changes.count; i-- > 0;)
        if (publish->changes.at[i]->kind == CHANGE_PUT && !undo_put(publish->changes.at[i], err))
            return false;
    return for_each(publish, CHANGE_REMOVE, restore_old, err) && sync_directories(publish, err) &&
           journal_end(publish, err);
}

/* Removals go first: a stale name may be in the way of a new one. */
bool commit_apply(struct publish *publish, change_step *removal, change_step *put,
                  struct error *err)
{
    return for_each(publish, CHANGE_REMOVE, removal, err) &&
           for_each(publish, CHANGE_PUT, put, err) && sync_directories(publish, err) &&
           journal_end(publish, err);
}

static bool commit_changes(struct publish *publish, struct error *err)
{
    if (!publish_make_stage(publish, err) || !sync_files(publish, err) ||
        !guard_watched(publish, err) || !for_each(publish, CHANGE_PUT, keep_old, err) ||
        !observer_go_on(publish->observer, err))
        return false;
    if (journal_begin(publish, err) && commit_apply(publish, commit_removal, commit_put, err))
        return true;
    struct error second;
    if (publish->is_unfinished && !commit_roll_back(publish, &second) && publish->is_unfinished)
        error_locate(err, "%s is left unfinished, until the next run completes it",
                     publish->directory);
    return false;
}

bool publish_check(struct publish *publish, struct error *err)
{
    return guard_changes(publish, err);
}

bool commit_stage(struct publish *publish, struct error *err)
{
    if (!guard_changes(publish, err))
        return false;
    if (!publish->dry_run && count_changes(publish) > 0 && !commit_changes(publish, err))
        return false;
    publish->made_directories = 0;
    return true;
}
