#include "builder/set.h"

#include "builder/encoder.h"
#include "builder/recut.h"

#include <string.h>

static bool encode_parts(void *context, const struct folder *whole, struct folder *parts,
                         size_t count, struct error *err)
{
    return recut_encode(context, whole, parts, count, count == 1, err);
}

static bool place_loose(const struct set_part *part, const struct batch *batch,
                        struct set_cutter *cutter, struct error *err)
{
    for (size_t i = part->first; i < part->first + part->count; i++) {
        if (!set_add_loose(cutter, i, err))
            return false;
        *batch->entries[i].placement = (struct build_placement){
            .cabinet = NO_INDEX, .last_cabinet = NO_INDEX, .disk = (unsigned)cutter->disks->count};
        batch->store->total -= batch->members[i].size;
    }
    return true;
}

static bool is_uncut(const struct set_rules *rules)
{
    const struct set_limits *limits = &rules->parts->limits;
    return rules->part_count == 1 && !limits->disk_size && !limits->cabinet_size &&
           !limits->cabinet_files && !limits->folder_size;
}

static bool pack_part(const struct build_section *section, const struct batch *batch,
                      struct set_cutter *cutter, struct direct *direct, struct error *err)
{
    const struct set_part *part = cutter->part;
    const struct codec_settings settings = {part->level, part->window_bits};
    folder_list folders = {0};
    struct encoder *encoder = NULL;
    bool ok = set_plan_folders(part, batch->members, codec_traits_for(settings), &folders, err) &&
              (encoder = encoder_new(
                   batch,
                   (struct encoder_order){settings, folders.at, folders.count, .needs_bytes = true},
                   err)) &&
              (!is_uncut(section->set) || direct_open_set(direct, section, batch, &folders, err));
    if (ok && direct->staged)
        encoder_aim(encoder, direct);
    for (size_t i = 0; ok && i < folders.count; i++)
        ok = encoder_next(encoder, err) && set_add_folder(cutter, folders.at[i], err);
    encoder_free(encoder);
    free(folders.at);
    return ok;
}

bool set_cut(const struct build_section *section, const struct batch *batch,
             cabinet_plan_list *plans, struct direct *direct, struct build_result *result,
             struct error *err)
{
    struct batch context = *batch;
    set_disk_list disks = {0};
    struct set_cutter cutter = {section->set, batch->members, plans,
                                &disks,       encode_parts,   .context = &context};
    bool ok = true;
    for (size_t i = 0; ok && i < section->set->part_count; i++) {
        const struct set_part *part = &section->set->parts[i];
        set_enter(&cutter, part);
        ok = part->is_loose ? place_loose(part, batch, &cutter, err)
                            : pack_part(section, batch, &cutter, direct, err);
    }
    struct set_disk *kept =
        ok ? arena_new(&batch->store->arena, disks.count, sizeof *kept, err) : NULL;
    if (kept && disks.count)
        memcpy(kept, disks.at, disks.count * sizeof *kept);
    result->disks = kept;
    result->disk_count = disks.count;
    free(disks.at);
    return kept != NULL;
}
