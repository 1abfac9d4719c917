#include "pack/cabinet_names.h"

#include <string.h>

static bool refuse_taken(const struct layout_text *pattern, const char *name, struct error *err)
{
    return FAIL(err,
                "%s: a second cabinet would be named %s; put {n} in the name, as in data{n}.cab",
                pattern->place, name);
}

static const char *old_name(const struct package *input, const struct media_group *group,
                            size_t index, struct error *err)
{
    const struct model_media *old = &input->model.media.at[group->old_first];
    if (index < group->old_count && old[index].cabinet)
        return old[index].cabinet;
    error_set(err, ERROR_FAILED,
              "%s: the files of %s now need more than its %zu cabinet%s; give a layout with a "
              "[Media] section",
              input->path, old->cabinet, group->old_count, group->old_count == 1 ? "" : "s");
    return NULL;
}

bool cabinet_names_has(const struct cabinet_names *names, const char *name)
{
    return map_get(&names->taken, map_key_caseless(name)) != NO_INDEX;
}

/* In place, a file that cabgen did not write for this package may have the name. */
static bool is_foreign(const struct cabinet_names *names, const char *name, unsigned disk,
                       bool *result, struct error *err)
{
    const struct target *target = names->target;
    struct os_stat stat;
    bool is_ours;
    *result = false;
    if (!target_is_in_place(target))
        return true;
    const char *path = target_path(target, disk, name, NULL, names->arena, err);
    const char *location = path ? arena_path(names->arena, target->output, path, err) : NULL;
    if (!location || !os_stat_link(location, &stat, err) ||
        !cache_wrote(names->previous, path, &is_ours, err))
        return false;
    *result = stat.kind != OS_ABSENT && !is_ours;
    return true;
}

const char *cabinet_names_next(struct cabinet_names *names, const struct media_group *group,
                               size_t index, unsigned disk, struct error *err)
{
    const struct layout_text *pattern = &group->rules.cabinet;
    if (group->old_count)
        return old_name(names->input, group, index, err);
    if (index && !strchr(pattern->text, '{')) {
        refuse_taken(pattern, pattern->text, err);
        return NULL;
    }
    /* An update steps over the numbers that are taken. */
    bool steps = names->target->update == TARGET_APPEND && strstr(pattern->text, "{n}");
    for (;; names->numbers_used++) {
        unsigned number = names->numbers_used + 1 + (unsigned)index;
        const char *name = layout_expand(names->arena, pattern->text, number, disk, err);
        if (!name || !steps)
            return name;
        bool is_taken = cabinet_names_has(names, name);
        if (!is_taken && !group->rules.is_embedded &&
            !is_foreign(names, name, disk, &is_taken, err))
            return NULL;
        if (!is_taken)
            return name;
    }
}

bool cabinet_names_claim(struct cabinet_names *names, const struct media_group *group,
                         const char *name, struct error *err)
{
    bool is_carried = group->kind == GROUP_CARRIED;
    size_t other = map_get(&names->taken, map_key_caseless(name));
    if (other != NO_INDEX && !group->old_count)
        return refuse_taken(&group->rules.cabinet, name, err);
    /* Rows may share a cabinet only while it stays as it is. */
    if (other != NO_INDEX && !(is_carried && other))
        return FAIL(err,
                    "%s: several Media rows name %s, so it cannot be written again; give a layout "
                    "with a [Media] section",
                    names->input->path, name);
    names->numbers_used++;
    return map_put(&names->taken, map_key_caseless(name), is_carried, err);
}
