/* What a commit may write and remove: nothing outside the output, no input, no one else's file. */
#include "publish/internal.h"

#include "base/text.h"

#include <string.h>

bool guard_name_is_inside(const char *name)
{
    if (text_starts_with(name, STAGE_NAME))
        return false;
    for (;; name++) {
        size_t size = strcspn(name, "/");
        if (size <= 2 && strspn(name, ".") == size) /* "", "." or ".." */
            return false;
        name += size;
        if (!*name)
            return true;
    }
}

bool publish_protect(struct publish *publish, const struct os_stat *input, struct error *err)
{
    return input->kind == OS_ABSENT || map_put(&publish->inputs, os_identity(input), 0, err);
}

bool publish_is_protected(const struct publish *publish, const struct os_stat *file)
{
    return file->kind != OS_ABSENT && map_get(&publish->inputs, os_identity(file)) != NO_INDEX;
}

bool publish_watch(struct publish *publish, const char *path, struct error *err)
{
    struct watched_file file = {.path = arena_text(&publish->arena, path, err)};
    return file.path && os_stat(path, &file.stat, err) && VEC_PUSH(&publish->watched, file, err);
}

bool guard_watched(const struct publish *publish, struct error *err)
{
    for (size_t i = 0; i < publish->watched.count; i++) {
        const struct watched_file *file = &publish->watched.at[i];
        struct os_stat now;
        if (!os_stat(file->path, &now, err))
            return false;
        if (!os_unchanged(&file->stat, &now))
            return FAIL(err,
                        "%s: it changed while cabgen worked on it, so it is left as it is; run "
                        "again when nothing else writes it",
                        file->path);
    }
    return true;
}

bool guard_inputs(const struct staged *staged, struct error *err)
{
    const struct map *inputs = &staged->publish->inputs;
    struct os_stat stat;
    struct error leads_nowhere;
    if (inputs->count == 0 || !os_stat(staged->path, &stat, &leads_nowhere) ||
        !publish_is_protected(staged->publish, &stat))
        return true;
    return FAIL(err,
                "%s: it is an input, and the output would replace it; choose another directory "
                "with --output, or use --in-place to update tables or a package",
                staged->path);
}

static bool will_be_removed(const struct publish *publish, const char *name)
{
    size_t index = map_get(&publish->removed, map_key(name));
    return index != NO_INDEX && publish->changes.at[index]->kind == CHANGE_REMOVE;
}

/* The first of the directories above the name that is something else; OS_ABSENT for none. */
static bool find_obstacle(const struct staged *staged, struct os_path *path, enum os_kind *kind,
                          struct error *err)
{
    *kind = OS_ABSENT;
    for (const char *end = strchr(staged->name, '/'); end; end = strchr(end + 1, '/')) {
        struct os_stat stat;
        if (!os_path_set(path, err, "%.*s", (int)(end - staged->path), staged->path) ||
            !os_stat_link(path->text, &stat, err))
            return false;
        if (stat.kind != OS_DIRECTORY) {
            *kind = stat.kind;
            break;
        }
    }
    return true;
}

bool guard_parents(const struct staged *staged, struct error *err)
{
    struct os_path path;
    enum os_kind kind;
    if (!find_obstacle(staged, &path, &kind, err))
        return false;
    if (kind == OS_LINK)
        return FAIL(err,
                    "%s: it is a symbolic link, and cabgen does not write through one; make it a "
                    "real directory",
                    path.text);
    return kind == OS_ABSENT || staged->kind == CHANGE_REMOVE ||
           will_be_removed(staged->publish, path.text + (staged->name - staged->path)) ||
           FAIL(err, "%s: a file is in the way of this output directory; move it away", path.text);
}

/* Whether the commit's removals will take a directory with them. */
static bool will_be_emptied(const struct publish *publish, const char *directory, bool *emptied,
                            struct error *err)
{
    struct arena arena = {0};
    os_names pending = {0}, names = {0};
    bool ok = VEC_PUSH(&pending, directory, err);
    *emptied = true;
    while (ok && *emptied && pending.count > 0) {
        const char *parent = pending.at[--pending.count];
        names.count = 0;
        ok = os_list(parent, &arena, &names, err);
        *emptied = names.count > 0;
        for (size_t i = 0; ok && *emptied && i < names.count; i++) {
            struct os_stat stat;
            const char *path = arena_path(&arena, parent, names.at[i], err);
            ok = path && os_stat_link(path, &stat, err);
            if (ok && stat.kind == OS_DIRECTORY)
                ok = VEC_PUSH(&pending, path, err);
            else if (ok)
                *emptied = will_be_removed(publish, path + strlen(publish->directory) + 1);
        }
    }
    free(pending.at);
    free(names.at);
    arena_free(&arena);
    return ok;
}

static bool guard_put(struct staged *staged, struct error *err)
{
    struct os_stat old;
    bool emptied = true;
    if (!guard_parents(staged, err) || !os_stat_link(staged->path, &old, err))
        return false;
    if (old.kind == OS_SPECIAL)
        return FAIL(err, "%s: a device or pipe is in the way of this output; move it away",
                    staged->path);
    if (old.kind == OS_DIRECTORY && !will_be_emptied(staged->publish, staged->path, &emptied, err))
        return false;
    staged->has_old = old.kind == OS_FILE || old.kind == OS_LINK;
    return emptied ||
           FAIL(err, "%s: a directory is in the way of this output; move it away", staged->path);
}

/* On a file system that ignores case, a stale name can lead to a file that is still wanted. */
static bool is_wanted(const struct staged *stale, const struct os_stat *stat,
                      const struct map *caseless, bool *wanted, struct error *err)
{
    const struct publish *publish = stale->publish;
    *wanted = map_get(&publish->written, map_key(stale->name)) != NO_INDEX;
    size_t twin = map_get(caseless, map_key_caseless(stale->name));
    struct os_stat other;
    if (*wanted || twin == NO_INDEX)
        return true;
    if (!os_stat_link(publish->changes.at[twin]->path, &other, err))
        return false;
    *wanted = os_same_file(stat, &other);
    return true;
}

/* Only a regular file in a real directory can be what cabgen wrote. */
static bool guard_removal(struct staged *staged, const struct map *caseless, struct error *err)
{
    struct os_path path;
    struct os_stat old = {.kind = OS_ABSENT};
    enum os_kind obstacle;
    bool wanted = false;
    if (!find_obstacle(staged, &path, &obstacle, err) ||
        (obstacle == OS_ABSENT && !os_stat_link(staged->path, &old, err)) ||
        !is_wanted(staged, &old, caseless, &wanted, err))
        return false;
    staged->has_old = old.kind == OS_FILE && !wanted;
    if (!staged->has_old)
        staged->kind = CHANGE_NOTHING;
    return true;
}

static bool guard_removals(struct publish *publish, struct error *err)
{
    struct map caseless = {0};
    bool ok = true;
    for (size_t i = 0; ok && i < publish->changes.count; i++) {
        const struct staged *staged = publish->changes.at[i];
        if (staged->name && staged->kind != CHANGE_REMOVE)
            ok = map_put(&caseless, map_key_caseless(staged->name), i, err);
    }
    for (size_t i = 0; ok && i < publish->changes.count; i++)
        if (publish->changes.at[i]->name && publish->changes.at[i]->kind == CHANGE_REMOVE)
            ok = guard_removal(publish->changes.at[i], &caseless, err);
    map_free(&caseless);
    return ok;
}

bool guard_changes(struct publish *publish, struct error *err)
{
    bool ok = publish->removed.count == 0 || guard_removals(publish, err);
    for (size_t i = 0; ok && i < publish->changes.count; i++) {
        struct staged *staged = publish->changes.at[i];
        if (!staged->name)
            continue;
        if (staged->kind == CHANGE_WRITING)
            ok = FAIL(err, "%s: it was never finished; please report this bug", staged->path);
        else if (staged->kind == CHANGE_PUT)
            ok = observer_go_on(publish->observer, err) && guard_put(staged, err);
    }
    return ok;
}
