#include "builder/section.h"

#include "builder/recut.h"
#include "builder/sharing.h"
#include "plan/cut.h"

struct cutting {
    const struct build_section *section;
    struct batch *batch;
};

/* Folders are planned as if nothing were shared, so that they do not depend on the cuts. */
bool section_begin(struct section_start *start, const struct build_section *section,
                   struct batch *batch, const struct section_start *before, struct error *err)
{
    folder_list *folders = &start->folders;
    if (!plan_folders_for(batch->members, 0, section->count, codec_traits(section->level),
                          section->cap ? section->cap : section->disk_cap, folders, err) ||
        (section->shares && !sharing_find_twins(batch, section->count, err)))
        return false;
    sharing_settle(batch, &(struct folder){.count = section->count}, 0);
    const struct encoder_order order = {
        {.level = section->level}, folders->at, .count = folders->count};
    start->encoder = encoder_new(batch, order, err);
    if (start->encoder && before)
        encoder_precede(before->encoder, start->encoder);
    return start->encoder != NULL;
}

void section_start_free(struct section_start *start)
{
    encoder_free(start->encoder);
    free(start->folders.at);
}

static const char *name_cabinet(void *context, size_t index, unsigned disk, struct error *err)
{
    const struct build_section *section = ((const struct cutting *)context)->section;
    return section->name(section->context, index, disk, err);
}

static bool encode_parts(void *context, const struct folder *whole, struct folder *parts,
                         size_t count, struct error *err)
{
    const struct cutting *cutting = context;
    return recut_encode(cutting->batch, whole, parts, count, count == 1, err);
}

static bool fit_to_cabinet(void *context, struct folder *folder, size_t first_whole,
                           struct error *err)
{
    struct batch *batch = ((const struct cutting *)context)->batch;
    batch->first_whole = first_whole;
    return !sharing_settle(batch, folder, first_whole) ||
           recut_encode(batch, folder, folder, 1, false, err);
}

/*
 * A folder is compressed ahead of the cutter, on a guess at which of its files will share. A wrong
 * guess depends on how far the threads had got, so it is taken off the list that the state keeps.
 */
static bool correct_guess(struct batch *batch, struct folder *folder, struct error *err)
{
    if (!sharing_settle(batch, folder, batch->first_whole))
        return true;
    batch->store->folders.count--;
    return recut_encode(batch, folder, folder, 1, false, err);
}

bool section_cut(const struct section_start *start, const struct build_section *section,
                 struct batch *batch, cabinet_plan_list *plans, struct direct *direct,
                 struct error *err)
{
    const folder_list *folders = &start->folders;
    struct cutting cutting = {section, batch};
    struct disks endless = {0};
    struct cutter cutter = {
        .rules = {section->cap, section->reserve, section->splits, section->is_tight,
                  section->place, &cutting, name_cabinet, encode_parts, fit_to_cabinet},
        .members = batch->members,
        .disks = section->disks ? section->disks : &endless,
        .plans = plans,
    };
    bool ok = (section->disks || disks_advance(&endless, err)) &&
              (!folders->count || direct_open(direct, section, cutter.disks, batch, folders, err));
    if (ok && direct->staged)
        encoder_aim(start->encoder, direct);
    for (size_t i = 0; ok && i < folders->count; i++) {
        ok = encoder_next(start->encoder, err) && correct_guess(batch, &folders->at[i], err) &&
             cut_add(&cutter, folders->at[i], err);
        batch->first_whole = cutter.first_whole;
    }
    cut_close(&cutter);
    for (size_t i = 0; ok && !section->disks && section->given_disks && i < plans->count; i++)
        plans->at[i].disk = section->given_disks[i];
    free(endless.list.at);
    return ok;
}
