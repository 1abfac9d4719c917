/* The Media table, and how the files' sequence numbers fall into its rows. */
#include "validate/rules.h"

#include "base/winname.h"
#include "validate/category.h"

#include <inttypes.h>

enum { MOST_QUIET_ROWS = 80 }; /* ICE58 */

void validate_embedded_cabinet(const char *name, unsigned disk, const char *place,
                               struct observer *observer)
{
    if (!winname_is_identifier(name))
        finding_tell(observer, FIND_EMBEDDED_NAME_INVALID, place,
                     "the name of the embedded cabinet #%.300s is not an identifier", name);
    if (disk > 1)
        finding_tell(observer, FIND_EMBEDDED_ON_LATER_DISK, place,
                     "#%.300s is given to disk %u, and the package that holds it is on disk 1",
                     name, disk);
}

/* A row that never asks for a disk, such as a patch's, lies on none. */
static bool asks_for_disk(const struct scan *scan, const struct model_media *media)
{
    return !field_text(field_named(scan, "Media", "Source"), media->row) &&
           (!media->is_embedded || media->prompt || media->label);
}

static void check_cabinet(struct scan *scan, const struct model_media *media)
{
    struct field cabinets = field_named(scan, "Media", "Cabinet");
    if (!media->cabinet)
        return;
    struct place_text place = place_of_table_row(cabinets.table, media->row);
    const char *fault = winname_fault(media->cabinet);
    if (media->is_embedded)
        validate_embedded_cabinet(media->cabinet, asks_for_disk(scan, media) ? media->disk : 1,
                                  place.text, scan->observer);
    else if (fault)
        scan_tell_at(scan,
                     cabinet_fault(media->cabinet) ? finding_of(FIND_NAME_INVALID)
                                                   : without_prediction(FIND_NAME_INVALID),
                     place.text, "the name of the cabinet %s %s", media->cabinet, fault);
    if (cabinet_fault(field_text(cabinets, media->row)))
        scan_mark(scan, cabinets, media->row);
}

static void check_numbers(struct scan *scan, const struct table *table, size_t index)
{
    const struct model_media *media = &scan->model->media.at[index];
    if (index == 0 && media->disk_id != 1)
        scan_tell(scan, FIND_FIRST_DISK_ID, table, media->row, "the first DiskId is not 1");
    if (index > 0 && media->disk_id == media[-1].disk_id)
        scan_tell(scan, FIND_KEY_REPEATED, table, media->row, "two rows have this DiskId");
    if (media->last_sequence < (index ? media[-1].last_sequence : 0))
        scan_tell(scan, FIND_RANGE_FALLS, table, media->row,
                  "LastSequence falls to %" PRId64 ", so no file belongs to the row",
                  media->last_sequence);
}

static void check_disk_order(struct scan *scan, const struct table *table)
{
    struct map first_row = {0};
    struct hash current = {{0}};
    for (size_t i = 0; i < scan->model->media.count; i++) {
        const struct model_media *media = &scan->model->media.at[i];
        struct hash disk = hash_pair(map_key(media->prompt ? media->prompt : ""),
                                     map_key(media->label ? media->label : ""));
        if (!asks_for_disk(scan, media) || hash_equal(disk, current))
            continue;
        current = disk;
        size_t earlier = map_get(&first_row, disk);
        if (earlier == NO_INDEX)
            scan_put(scan, &first_row, disk, media->row);
        else
            scan_tell(scan, FIND_DISK_ORDER, table, media->row,
                      "it returns to the disk of %s, after another disk",
                      place_of_table_row(table, earlier).text);
    }
    map_free(&first_row);
}

/* ICE04 */
static void check_reach(struct scan *scan)
{
    const struct model *model = scan->model;
    const struct model_file *last = &model->files.at[model->files.count - 1];
    if (last->media == NO_INDEX)
        scan_tell_at(scan, finding_of(FIND_MEDIA_TOO_SHORT), "Media table",
                     "no row's LastSequence reaches %" PRId64 ", the Sequence of %s",
                     last->sequence, last->key);
}

/* ICE35 */
static void check_coverage(struct scan *scan)
{
    const struct model *model = scan->model;
    struct habit uncovered = {0};
    for (size_t i = 0; i < model->files.count; i++) {
        const struct model_file *file = &model->files.at[i];
        if (file->is_compressed && (file->sequence < 1 || file->media == NO_INDEX ||
                                    !model->media.at[file->media].cabinet))
            habit_add(&uncovered, file->key);
    }
    habit_tell(&uncovered, scan->observer, FIND_COMPRESSED_WITHOUT_CABINET, "File table",
               "is compressed, and lies in the range of no Media row with a cabinet");
}

void rules_of_media(struct scan *scan)
{
    const struct table *table = scan_table(scan, "Media");
    /* The model gives a merge module's cabinet a row that no table has. */
    size_t count = table ? table->row_count : 0;
    for (size_t i = 0; i < count; i++) {
        check_cabinet(scan, &scan->model->media.at[i]);
        check_numbers(scan, table, i);
    }
    if (count > MOST_QUIET_ROWS)
        scan_tell(scan, FIND_MEDIA_COUNT, table, NO_INDEX,
                  "it has %zu rows, and old installers take %d", count, MOST_QUIET_ROWS);
    if (count)
        check_disk_order(scan, table);
    if (scan->model->files.count && table) {
        check_reach(scan);
        check_coverage(scan);
    }
}
