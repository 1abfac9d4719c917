#include "pack/group_cabinets.h"

struct asking {
    const struct media_group *group;
    struct cabinet_names *names;
    const struct media_setup *setup;
};

static const char *name_cabinet(void *context, size_t index, unsigned disk, struct error *err)
{
    const struct asking *asking = context;
    return cabinet_names_next(asking->names, asking->group, index, disk, err);
}

/* Not where the cabinet must first be compared with an earlier one, which may be signed. */
static bool stage_early(void *context, const char *name, unsigned disk, struct staged **staged,
                        struct error *err)
{
    const struct asking *asking = context;
    const struct media_setup *setup = asking->setup;
    const struct target *target = setup->target;
    bool is_embedded = asking->group->rules.is_embedded;
    bool is_stream = is_embedded && target_has_streams(target);
    if (target_is_in_place(target) || target->update == TARGET_APPEND ||
        asking->group->kind != GROUP_NEW || cabinet_names_has(asking->names, name))
        return true;
    const char *path =
        target_cabinet_path(target, disk, name, is_embedded, NULL, setup->tools->arena, err);
    struct cache_found previous;
    if (!path || !cache_find(setup->cache, path, is_stream ? name : NULL, &previous, err))
        return false;
    return previous.whole ||
           (*staged = publish_create(setup->publish, is_stream ? NULL : path, err)) != NULL;
}

static size_t list_inputs(struct build_input *inputs, const struct placed_file *files,
                          const struct media_group *group, const struct media_setup *setup)
{
    size_t count = 0;
    for (const struct placed_file *at = &files[group->first]; at < &files[group->end]; at++) {
        int64_t date = GREATER(at->file->modified_s, setup->earliest_date);
        if (!at->is_loose)
            inputs[count++] = (struct build_input){at->file->row->key, at->file->path, at->source,
                                                   LESSER(date, setup->latest_date),
                                                   at->content->has_facts ? at->facts : NULL};
    }
    return count;
}

static void take_places(struct placed_file *files, const struct media_group *group,
                        const struct build_placement *placement)
{
    for (struct placed_file *at = &files[group->first]; at < &files[group->end]; at++) {
        if (at->is_loose)
            continue;
        at->media_row = placement->cabinet;
        at->last_media_row = placement->last_cabinet;
        at->packed_size = placement->packed_size;
        at->facts = &placement++->facts;
    }
}

bool group_cabinets_build(struct build_result *result, struct media *media,
                          const struct media_group *group, struct disks *disks,
                          struct cabinet_names *names, const struct media_setup *setup,
                          struct error *err)
{
    const struct layout_section *rules = &group->rules;
    struct build_input *inputs = mem_new(group->end - group->first, sizeof *inputs, err);
    unsigned *given_disks = inputs ? mem_new(group->old_count, sizeof *given_disks, err) : NULL;
    if (!given_disks) {
        free(inputs);
        return false;
    }
    for (size_t i = 0; i < group->old_count; i++)
        given_disks[i] = setup->input->model.media.at[group->old_first + i].disk;
    struct asking asking = {group, names, setup};
    const struct build_section section = {
        .inputs = inputs,
        .count = list_inputs(inputs, media->files, group, setup),
        .place = rules->place,
        .level = rules->level,
        .cap = rules->max_cabinet_size,
        .reserve = rules->reserve,
        .splits = rules->split,
        .is_tight = group->kind == GROUP_CUT_AGAIN,
        .shares = group->shares,
        .disks = disks,
        .given_disks = given_disks,
        .name = name_cabinet,
        .stage_early = stage_early,
        .context = &asking,
    };
    bool ok = builder_add(media->builder, &section, result, err);
    if (ok)
        take_places(media->files, group, result->placements);
    free(inputs);
    free(given_disks);
    return ok;
}
