/* The rules of the Media table. */
#include "inspect/checks.h"

#include "base/winname.h"

#include <inttypes.h>

enum { MOST_QUIET_ROWS = 80 }; /* ICE58 */

static void check_row(const struct subject *subject, size_t index)
{
    struct observer *observer = subject->observer;
    const struct model_media *row = &subject->model->media.at[index];
    struct place_text place = place_of_row(subject, index);
    const char *fault = row->cabinet && !row->is_embedded ? winname_fault(row->cabinet) : NULL;
    if (fault)
        finding_tell(observer, FIND_NAME_INVALID, place.text, "the name of the cabinet %s %s",
                     row->cabinet, fault);
    if (index == 0 && row->disk_id != 1)
        finding_tell(observer, FIND_FIRST_DISK_ID, place.text, "the first DiskId is not 1");
    if (index > 0 && row->disk_id == row[-1].disk_id)
        finding_tell(observer, FIND_KEY_REPEATED, place.text, "two rows have this DiskId");
    if (row->last_sequence < (index ? row[-1].last_sequence : 0))
        finding_tell(observer, FIND_RANGE_FALLS, place.text,
                     "LastSequence falls to %" PRId64 ", so no file belongs to the row",
                     row->last_sequence);
}

/* A row that never asks for a disk, such as a patch's, cannot return to one. */
static bool asks_for_disk(const struct subject *subject, const struct model_media *row)
{
    return row->row != NO_INDEX && !cell_text(table_named(subject, "Media"), row->row, "Source") &&
           (!row->is_embedded || row->prompt || row->label);
}

static bool check_disk_order(const struct subject *subject, struct error *err)
{
    struct map first_row = {0};
    struct hash current = {{0}};
    bool ok = true;
    for (size_t i = 0; ok && i < subject->model->media.count; i++) {
        const struct model_media *row = &subject->model->media.at[i];
        struct hash disk = hash_pair(map_key(row->prompt ? row->prompt : ""),
                                     map_key(row->label ? row->label : ""));
        if (!asks_for_disk(subject, row) || hash_equal(disk, current))
            continue;
        current = disk;
        size_t earlier = map_get(&first_row, disk);
        if (earlier == NO_INDEX)
            ok = map_put(&first_row, disk, i, err);
        else
            finding_tell(subject->observer, FIND_DISK_ORDER, place_of_row(subject, i).text,
                         "it returns to the disk of %s, after another disk",
                         place_of_row(subject, earlier).text);
    }
    map_free(&first_row);
    return ok;
}

bool check_media(const struct subject *subject, struct error *err)
{
    size_t count = subject->model->media.count;
    for (size_t i = 0; i < count; i++)
        check_row(subject, i);
    if (count > MOST_QUIET_ROWS)
        finding_tell(subject->observer, FIND_MEDIA_COUNT, place_printf("Media table").text,
                     "it has %zu rows, and old installers take %d", count, MOST_QUIET_ROWS);
    return check_disk_order(subject, err);
}
