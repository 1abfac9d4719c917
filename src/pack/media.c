#include "pack/media.h"

#include "cab/cabset.h"
#include "pack/allowance.h"
#include "pack/group_cabinets.h"
#include "pack/kept.h"
#include "pack/media_numbers.h"
#include "validate/validate.h"

struct placing {
    struct media *media;
    const struct grouping *grouping;
    const struct media_setup *setup;
    extra_list extras;
    struct disks disks;
    struct cabinet_names names;
    struct group_cabinets **cabinets; /* by group; NULL for one that the builder has no part in */
};

/* The builder learns of all groups at once, so that the threads never wait for the next. */
static bool foresee_cabinets(struct placing *p, struct error *err)
{
    const group_list *groups = &p->grouping->groups;
    if (!(p->cabinets = mem_new(groups->count, sizeof(struct group_cabinets *), err)))
        return false;
    uint64_t disk_cap = 0;
    for (size_t i = 0; i < groups->count; i++) {
        const struct media_group *group = &groups->at[i];
        bool is_new = group->kind == GROUP_NEW && group->first < group->end;
        if (!group->old_count && group->rules.max_disk_size)
            disk_cap = group->rules.max_disk_size;
        if ((is_new || group->kind == GROUP_CUT_AGAIN) &&
            !(p->cabinets[i] =
                  group_cabinets_new(p->media, group, &p->extras, is_new ? &p->disks : NULL,
                                     is_new ? disk_cap : 0, &p->names, p->setup, err)))
            return false;
    }
    return true;
}

static void forget_cabinets(struct placing *p)
{
    if (!p->cabinets)
        return;
    builder_forget(p->media->builder);
    for (size_t i = 0; i < p->grouping->groups.count; i++)
        group_cabinets_free(p->cabinets[i]);
    free(p->cabinets);
}

static bool build_cabinets(const struct placing *p, const struct media_group *group,
                           struct build_result *result, struct error *err)
{
    return group_cabinets_build(result, p->cabinets[group - p->grouping->groups.at],
                                p->media->builder, err);
}

/* Disk 1 gets a row even if the package alone fills it. */
static bool add_new_row(struct placing *p, struct media_row row, struct error *err)
{
    const struct media_row first = {row.group, .disk = 1, .disk_cap = p->disks.list.at[0].cap};
    return (p->media->rows.count || row.disk == 1 || VEC_PUSH(&p->media->rows, first, err)) &&
           VEC_PUSH(&p->media->rows, row, err);
}

/* Its files' rows were counted from the group's first cabinet, which has become `first_row`. */
static void count_in(struct media *media, const struct media_group *group, size_t first_row,
                     const struct build_result *result)
{
    for (size_t i = group->first; i < group->end; i++) {
        media->files[i].media_row += first_row;
        media->files[i].last_media_row += first_row;
    }
    media->bytes_compressed += result->bytes_compressed;
    media->bytes_reused += result->bytes_reused;
}

static bool add_new_cabinets(struct placing *p, const struct media_group *group, struct error *err)
{
    struct build_result result;
    if (!build_cabinets(p, group, &result, err))
        return false;
    for (size_t i = 0; i < result.cabinet_count; i++) {
        const struct build_cabinet *built = &result.cabinets[i];
        const struct media_row row = {group,
                                      .disk = built->disk,
                                      .disk_cap = built->disk_cap,
                                      .cabinet = built->name,
                                      .is_embedded = group->rules.is_embedded,
                                      .built = built};
        if (!add_new_row(p, row, err))
            return false;
    }
    count_in(p->media, group, p->media->rows.count - result.cabinet_count, &result);
    return true;
}

static bool spread_loose_files(struct placing *p, const struct media_group *group,
                               struct error *err)
{
    for (size_t i = group->first; i < group->end; i++) {
        struct placed_file *at = &p->media->files[i];
        bool is_full = at->file->size > disks_room(&p->disks);
        if (is_full && !disks_advance(&p->disks, err))
            return false;
        const struct media_row row = {group, .disk = disks_number(&p->disks),
                                      .disk_cap = disks_current(&p->disks)->cap};
        if ((is_full || i == group->first) && !add_new_row(p, row, err))
            return false;
        disks_current(&p->disks)->used += at->file->size;
        at->media_row = at->last_media_row = p->media->rows.count - 1;
    }
    return true;
}

/* A cabinet cannot be empty, so one that has lost all its files goes; its row stays. */
static bool keep_rows(struct placing *p, const struct media_group *group,
                      const struct build_result *result, struct error *err)
{
    const struct model *model = &p->setup->input->model;
    const struct model_media *old = &model->media.at[group->old_first];
    if (result->cabinet_count && result->cabinet_count < group->old_count)
        return FAIL(err,
                    "%s: the files of %s now need fewer than its %zu cabinets; give a layout "
                    "with a [Media] section",
                    p->setup->target->input, old->cabinet, group->old_count);
    bool keeps_names = result->cabinet_count || group->kind == GROUP_CARRIED ||
                       p->setup->target->is_image || !model->files.count;
    for (size_t i = 0; i < group->old_count; i++) {
        const struct media_row row = {group,
                                      &old[i],
                                      .disk = old[i].disk,
                                      .cabinet = keeps_names ? old[i].cabinet : NULL,
                                      .is_embedded = old[i].is_embedded,
                                      .built = result->cabinet_count ? &result->cabinets[i] : NULL};
        if (!VEC_PUSH(&p->media->rows, row, err))
            return false;
    }
    return true;
}

/* A loose file among compressed ones goes with the file before it. */
static bool cut_again(struct placing *p, const struct media_group *group, struct error *err)
{
    struct build_result result;
    if (!build_cabinets(p, group, &result, err))
        return false;
    count_in(p->media, group, group->old_first, &result);
    for (size_t i = group->first + 1; i < group->end; i++) {
        struct placed_file *at = &p->media->files[i];
        if (at->is_loose)
            at->media_row = at->last_media_row = at[-1].media_row;
    }
    return keep_rows(p, group, &result, err);
}

static bool carry_over(struct placing *p, const struct media_group *group, struct error *err)
{
    const struct package *input = p->setup->input;
    size_t row = group->old_first, last = row + group->old_count - 1;
    for (size_t i = group->first; i < group->end; i++) {
        struct placed_file *at = &p->media->files[i];
        size_t old = at->file->old;
        row = old == NO_INDEX ? row : LESSER(input->model.files.at[old].media, last);
        at->media_row = at->last_media_row = row;
        if (at->is_loose)
            continue;
        const struct cabset_member *member = input->files[old].member;
        at->packed_size = member ? member->packed_size : 0;
        at->last_media_row = member ? GREATER(row, member->last_cabinet) : row;
        p->media->bytes_reused += at->file->size;
    }
    return keep_rows(p, group, &(struct build_result){0}, err);
}

static uint64_t allowance(const struct placing *p)
{
    return p->setup->target->package_path
               ? package_allowance(p->setup->input, p->grouping, p->disks.next.cap)
               : 0;
}

/* An update begins on the last disk, beside what that holds. */
static bool resume_last_disk(struct placing *p, const struct media_group *group, struct error *err)
{
    const struct media *media = p->media;
    unsigned disk = media->rows.count ? media->rows.at[media->rows.count - 1].disk : 1;
    uint64_t used = disk == 1 ? allowance(p) : 0;
    for (size_t i = 0; i < media->rows.count; i++) {
        const struct media_row *row = &media->rows.at[i];
        const struct blob *cabinet = p->setup->input->media[i].cabinet;
        if (cabinet && (row->is_embedded ? 1 : row->disk) == disk)
            used += cabinet->size;
    }
    for (size_t i = 0; i < group->first; i++)
        if (media->files[i].is_loose && media->rows.at[media->files[i].media_row].disk == disk)
            used += media->files[i].file->size;
    return disks_resume(&p->disks, disk, used, &group->rules, err);
}

static bool find_disk(struct placing *p, const struct media_group *group, struct error *err)
{
    if (p->setup->target->update == TARGET_APPEND)
        return resume_last_disk(p, group, err);
    bool is_first = !p->disks.list.count;
    if (!disks_enter(&p->disks, &group->rules, err))
        return false;
    if (is_first)
        disks_current(&p->disks)->used = allowance(p);
    return true;
}

static bool add_rows(struct placing *p, const struct media_group *group, struct error *err)
{
    bool is_empty = group->first == group->end;
    switch (group->kind) {
    case GROUP_NEW:
        return is_empty || (find_disk(p, group, err) && add_new_cabinets(p, group, err));
    case GROUP_LOOSE:
        return is_empty || (find_disk(p, group, err) && spread_loose_files(p, group, err));
    case GROUP_CUT_AGAIN:
        return cut_again(p, group, err);
    case GROUP_CARRIED:
        break;
    }
    return carry_over(p, group, err);
}

static bool place_group(struct placing *p, const struct media_group *group, struct error *err)
{
    size_t first = p->media->rows.count;
    /* A patch's cabinet is numbered after the earlier patches, and not after the package's. */
    if (p->setup->target->form == FORM_PATCH_TABLES) {
        const struct table *patches = tableset_find(db_tables(p->setup->input->db), "PatchPackage");
        p->names.numbers_used = patches ? (unsigned)patches->row_count : 0;
    }
    if (!add_rows(p, group, err))
        return false;
    for (size_t i = first; i < p->media->rows.count; i++) {
        const struct media_row *row = &p->media->rows.at[i];
        if (row->cabinet && !cabinet_names_claim(&p->names, group, row->cabinet, err))
            return false;
        if (row->is_embedded && !row->old && p->setup->target->form != FORM_PATCH_TABLES)
            validate_embedded_cabinet(row->cabinet, row->disk, group->rules.cabinet.place,
                                      p->setup->tools->observer);
    }
    return true;
}

/* Returns the bytes that are to go through the builder. */
static uint64_t list_files(struct media *media, const struct grouping *grouping)
{
    uint64_t total = 0;
    for (size_t i = 0; i < grouping->file_count; i++) {
        const struct grouped_file *at = &grouping->files[i];
        media->files[i] = (struct placed_file){
            .file = at->file,
            .content = at->content,
            .source = at->file->source,
            .is_loose = at->is_loose,
            .sequence = at->sequence,
            .packed_size = at->is_loose ? at->file->size : 0,
        };
        if (!at->is_loose && grouping->groups.at[at->group].kind != GROUP_CARRIED)
            total += at->file->size;
    }
    return total;
}

/* The builder later replaces these for each file that goes through it. */
static void take_known_facts(struct media *media)
{
    static const struct file_facts unknown;
    for (struct placed_file *at = media->files; at < media->files + media->file_count; at++)
        at->facts = at->content->facts ? at->content->facts : &unknown;
}

bool media_build(struct media *media, const struct grouping *grouping,
                 const struct media_setup *setup, struct error *err)
{
    const struct tools *tools = setup->tools;
    *media = (struct media){.files = mem_new(grouping->file_count, sizeof *media->files, err),
                            .file_count = grouping->file_count};
    if (!media->files)
        return false;
    uint64_t total = list_files(media, grouping);
    struct placing p = {
        media, grouping, setup,
        .names = {setup->target, setup->input, setup->previous, .arena = tools->arena}};
    bool ok = kept_unpack(media->files, grouping, setup->input, setup->cache, tools, err) &&
              extras_unpack(&p.extras, grouping, setup->input, setup->cache, tools, err) &&
              cache_check(setup->cache, tools->pool, err);
    take_known_facts(media);
    for (size_t i = 0; i < p.extras.count; i++)
        total += p.extras.at[i].source.stat.size;
    ok = ok && (media->builder = builder_new(tools, setup->cache, total, err)) &&
         foresee_cabinets(&p, err);
    for (size_t i = 0; ok && i < grouping->groups.count; i++)
        ok = place_group(&p, &grouping->groups.at[i], err);
    ok = ok && disks_name(&p.disks, tools->arena, err) &&
         media_number_rows(media, setup->target, &setup->input->model, &p.disks, err);
    media->first_disk_cap = p.disks.list.count ? p.disks.list.at[0].cap : 0;
    forget_cabinets(&p);
    free(p.extras.at);
    free(p.disks.list.at);
    map_free(&p.names.taken);
    return ok;
}

void media_free(struct media *media)
{
    builder_free(media->builder);
    free(media->rows.at);
    free(media->files);
}
