#include "pack/allowance.h"

/* What each file may yet add to the package: a version or a hash, or a Media row. */
enum { ROW_ALLOWANCE = 64, TABLES_ALLOWANCE = 8192 };
enum { LEAST_STEP = 32768, STEPS = 16 };
enum { STREAM_OVERHEAD_SHARE = 127 }; /* a sector of 512 bytes takes four in the allocation table */

uint64_t package_allowance(const struct package *input, const struct grouping *grouping,
                           uint64_t disk_cap)
{
    uint64_t streams = 0, step = LEAST_STEP;
    for (size_t i = 0; i < input->model.media.count; i++)
        if (input->model.media.at[i].is_embedded && input->media[i].cabinet)
            streams += input->media[i].cabinet->size;
    uint64_t size = db_size_bound(input->db, 0);
    size += TABLES_ALLOWANCE + ROW_ALLOWANCE * grouping->file_count -
            LESSER(size, streams + streams / STREAM_OVERHEAD_SHARE);
    while (step < size / STEPS)
        step *= 2;
    size += step - size % step;
    /* Embedded cabinets may fill the rest of the disk, and the allocation table grows with them. */
    for (size_t i = 0; i < grouping->groups.count; i++)
        if (grouping->groups.at[i].rules.is_embedded)
            return size + disk_cap / (STREAM_OVERHEAD_SHARE - 1);
    return size;
}
