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

/* The builder's inputs, and for each the file that it is, or NULL for an extra member. */
struct listing {
    VEC(struct build_input) inputs;
    VEC(struct placed_file *) files;
};

static bool add_input(struct listing *listing, struct build_input input, struct placed_file *file,
                      const struct media_setup *setup, struct error *err)
{
    input.date = LESSER(GREATER(input.date, setup->earliest_date), setup->latest_date);
    return VEC_PUSH(&listing->inputs, input, err) && VEC_PUSH(&listing->files, file, err);
}

static bool list_inputs(struct listing *listing, struct media *media,
                        const struct media_group *group, const extra_list *extras,
                        const struct media_setup *setup, struct error *err)
{
    size_t next = 0;
    while (next < extras->count && extras->at[next].group != group)
        next++;
    bool ok = true;
    for (size_t i = group->first; ok && i <= group->end; i++) {
        for (; ok && next < extras->count && extras->at[next].group == group &&
               extras->at[next].position == i;
             next++) {
            const struct extra_member *extra = &extras->at[next];
            const struct build_input input = {extra->name, extra->name, &extra->source,
                                              extra->modified_s, .facts = extra->content.facts};
            ok = add_input(listing, input, NULL, setup, err);
        }
        if (!ok || i == group->end || media->files[i].is_loose)
            continue;
        struct placed_file *at = &media->files[i];
        const struct build_input input = {at->file->row->key, at->file->path, at->source,
                                          at->file->modified_s, .facts = at->content->facts};
        ok = add_input(listing, input, at, setup, err);
    }
    return ok;
}

static void take_places(const struct listing *listing, const struct build_placement *placements)
{
    for (size_t i = 0; i < listing->files.count; i++) {
        struct placed_file *at = listing->files.at[i];
        if (!at)
            continue;
        at->media_row = placements[i].cabinet;
        at->last_media_row = placements[i].last_cabinet;
        at->packed_size = placements[i].packed_size;
        at->facts = placements[i].facts;
    }
}

struct group_cabinets {
    struct asking asking;
    struct listing listing;
    unsigned *given_disks;
    struct build_section section;
};

struct group_cabinets *group_cabinets_new(struct media *media, const struct media_group *group,
                                          const extra_list *extras, struct disks *disks,
                                          uint64_t disk_cap, struct cabinet_names *names,
                                          const struct media_setup *setup, struct error *err)
{
    struct group_cabinets *cabinets = mem_new(1, sizeof *cabinets, err);
    if (!cabinets)
        return NULL;
    const struct layout_section *rules = &group->rules;
    unsigned *given_disks = mem_new(group->old_count, sizeof *given_disks, err);
    bool ok = given_disks && list_inputs(&cabinets->listing, media, group, extras, setup, err);
    for (size_t i = 0; ok && i < group->old_count; i++)
        given_disks[i] = setup->input->model.media.at[group->old_first + i].disk;
    cabinets->given_disks = given_disks;
    cabinets->asking = (struct asking){group, names, setup};
    cabinets->section = (struct build_section){
        .inputs = cabinets->listing.inputs.at,
        .count = cabinets->listing.inputs.count,
        .place = rules->place,
        .level = rules->level,
        .cap = rules->max_cabinet_size,
        .reserve = rules->reserve,
        .splits = rules->split,
        .is_tight = group->kind == GROUP_CUT_AGAIN,
        .shares = group->shares,
        .disks = disks,
        .disk_cap = disk_cap,
        .given_disks = given_disks,
        .name = name_cabinet,
        .stage_early = stage_early,
        .context = &cabinets->asking,
    };
    if (ok && builder_foresee(media->builder, &cabinets->section, err))
        return cabinets;
    builder_forget(media->builder);
    group_cabinets_free(cabinets);
    return NULL;
}

void group_cabinets_free(struct group_cabinets *cabinets)
{
    if (!cabinets)
        return;
    free(cabinets->listing.inputs.at);
    free(cabinets->listing.files.at);
    free(cabinets->given_disks);
    free(cabinets);
}

bool group_cabinets_build(struct build_result *result, const struct group_cabinets *cabinets,
                          struct builder *builder, struct error *err)
{
    if (!builder_add(builder, &cabinets->section, result, err))
        return false;
    take_places(&cabinets->listing, result->placements);
    return true;
}
