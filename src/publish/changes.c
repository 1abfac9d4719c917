/* The list of changes, and their names in the stage. */
#include "publish/internal.h"

#include <inttypes.h>
#include <string.h>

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

unsigned staged_depth(const struct staged *staged)
{
    unsigned depth = 0;
    for (const char *at = staged->name; *at; at++)
        depth += *at == '/';
    return depth;
}
