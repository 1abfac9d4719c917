#include "pack/media_numbers.h"

#include <string.h>

/* The LastSequence that the input has for the same cabinet in the same place, or 0. */
static int64_t old_last_sequence(const struct media_row *row, size_t index,
                                 const struct model *model)
{
    if (index >= model->media.count)
        return 0;
    const struct model_media *old = &model->media.at[index];
    bool is_same_row =
        row->old || (row->cabinet && old->cabinet ? strcmp(row->cabinet, old->cabinet) == 0
                                                  : row->cabinet == old->cabinet);
    return is_same_row ? old->last_sequence : 0;
}

static void number_ranges(struct media *media, const struct model *model)
{
    const struct placed_file *at = media->files, *end = at + media->file_count;
    int64_t last = 0;
    for (size_t i = 0; i < media->rows.count; i++) {
        struct media_row *row = &media->rows.at[i];
        const struct placed_file *first = at;
        for (; at < end && at->media_row == i; at++)
            last = at->sequence;
        /* A cabinet that only continues a file repeats the number before it. */
        bool only_continues = row->built && row->built->from_previous && at == first;
        int64_t old = only_continues ? 0 : old_last_sequence(row, i, model);
        if (old > last && (at == end || old < at->sequence))
            last = old;
        row->last_sequence = last;
    }
}

/* An update begins on the input's last disk, and a patch's cabinet lies on none. */
static void name_disk(struct media_row *row, const struct target *target, const struct model *old,
                      const struct disks *disks)
{
    if (target->form == FORM_PATCH_TABLES && !row->old)
        return;
    const struct model_media *like = row->old;
    if (!like && target->update == TARGET_APPEND && old->media.count &&
        old->media.at[old->media.count - 1].disk == row->disk)
        like = &old->media.at[old->media.count - 1];
    row->prompt = like ? like->prompt : disks->list.at[row->disk - 1].prompt.text;
    row->label = like ? like->label : disks->list.at[row->disk - 1].label.text;
}

bool media_number_rows(struct media *media, const struct target *target, const struct model *old,
                       const struct disks *disks, struct error *err)
{
    int64_t disk_id = 0;
    for (size_t i = 0; i < media->rows.count; i++) {
        struct media_row *row = &media->rows.at[i];
        disk_id = row->disk_id = row->old ? row->old->disk_id : disk_id + 1;
        if (disk_id > INT16_MAX)
            return FAIL(err,
                        "%s: the Media table can have at most 32,767 rows; raise MaxCabinetSize",
                        row->group->rules.place);
        name_disk(row, target, old, disks);
    }
    number_ranges(media, old);
    return true;
}
