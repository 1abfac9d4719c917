#include "plan/set_room.h"

#include "cabfmt/cabfmt.h"

#include <inttypes.h>
#include <string.h>

enum {
    LONGEST_LINK = 2 * (CAB_MAX_NAME + 1),
    MOST_CABINETS = UINT16_MAX + 1, /* iCabinet has two bytes */
};

uint64_t set_header_size(const struct set_rules *rules)
{
    bool has_reserve = rules->header_reserve || rules->folder_reserve;
    return CAB_HEADER_SIZE +
           (has_reserve ? CAB_RESERVE_SIZES_SIZE + (size_t)rules->header_reserve : 0);
}

static struct set_disk *last_disk(const struct set_cutter *cutter)
{
    return &cutter->disks->at[cutter->disks->count - 1];
}

static uint64_t disk_room(const struct set_disk *disk)
{
    uint64_t cap = disk->limits.disk_size;
    return cap ? cap - LESSER(disk->used, cap) : UINT64_MAX;
}

static uint64_t in_clusters(const struct set_disk *disk, uint64_t size)
{
    uint64_t cluster = GREATER(disk->limits.cluster_size, 1);
    return (size + cluster - 1) / cluster * cluster;
}

/* Room to begin any file in a cabinet, whatever the names. */
static uint64_t least_cabinet(const struct set_rules *rules)
{
    return set_header_size(rules) + 2 * (uint64_t)LONGEST_LINK + CAB_FOLDER_SIZE +
           rules->folder_reserve + CAB_FILE_SIZE + CAB_MAX_NAME +
           2 * (uint64_t)CAB_BLOCK_HEADER_SIZE;
}

static bool is_out_of_files(const struct set_disk *disk)
{
    return disk->limits.disk_files && disk->files >= disk->limits.disk_files;
}

static const char *ask(const struct set_cutter *cutter, set_namer *namer, size_t number,
                       struct set_spot spot, struct error *err)
{
    const char *name = namer(cutter->rules->context, number, spot, err);
    if (!name || strlen(name) <= CAB_MAX_NAME)
        return name;
    error_set(err, ERROR_FAILED,
              "%s: a cabinet's name or a disk's label has at most %d bytes; "
              "shorten it",
              name, CAB_MAX_NAME);
    return NULL;
}

/* Goes on to a fresh disk, unless the last can take one more file of that size. */
static bool find_disk(struct set_cutter *cutter, struct set_spot spot, uint64_t size,
                      struct error *err)
{
    const struct set_part *part = cutter->part;
    struct set_disk fresh = {.spot = spot, .limits = part->limits};
    bool is_asked_for = !cutter->disks->count || (part->break_before == SET_NEW_DISK &&
                                                  spot.member == part->first && !spot.is_within);
    if (!is_asked_for) {
        const struct set_disk *disk = last_disk(cutter);
        if (disk_room(disk) < in_clusters(disk, size))
            fresh.cause = SET_OUT_OF_ROOM;
        else if (is_out_of_files(disk))
            fresh.cause = SET_OUT_OF_FILES;
        else
            return true;
    }
    fresh.label = ask(cutter, cutter->rules->disk_label, cutter->disks->count + 1, spot, err);
    return fresh.label && VEC_PUSH(cutter->disks, fresh, err);
}

static void take_room(struct set_disk *disk, uint64_t size)
{
    disk->used += in_clusters(disk, size);
    disk->files++;
}

bool set_add_loose(struct set_cutter *cutter, size_t member, struct error *err)
{
    const struct member *file = &cutter->members[member];
    if (!find_disk(cutter, (struct set_spot){.member = member}, file->size, err))
        return false;
    struct set_disk *disk = last_disk(cutter);
    if (disk_room(disk) < file->size)
        return FAIL(err,
                    "%s: its %" PRIu64 " bytes do not fit on a disk of %" PRIu64
                    "; raise MaxDiskSize, or put it in a cabinet",
                    file->path, file->size, disk->limits.disk_size);
    take_room(disk, file->size);
    return true;
}

bool set_open_cabinet(struct set_cutter *cutter, struct set_spot spot, struct error *err)
{
    const struct set_limits *limits = &cutter->part->limits;
    size_t index = cutter->plans->count;
    if (index == MOST_CABINETS)
        return FAIL(err, "%s: a set has at most 65,536 cabinets; let them be larger",
                    cutter->members[spot.member].path);
    if (!find_disk(cutter, spot, least_cabinet(cutter->rules), err))
        return false;
    const struct set_disk *disk = last_disk(cutter);
    uint64_t cap = limits->cabinet_size ? LESSER(limits->cabinet_size, CAB_MAX_SIZE) : CAB_MAX_SIZE;
    cutter->limit = LESSER(cap, disk_room(disk));
    cutter->most_files =
        limits->cabinet_files ? LESSER(limits->cabinet_files, CAB_MAX_FILES) : CAB_MAX_FILES;
    cutter->size = set_header_size(cutter->rules);
    cutter->files = 0;
    cutter->last_is_whole = false;

    struct cabinet_plan plan = {
        .name = ask(cutter, cutter->rules->cabinet_name, index + 1, spot, err),
        .disk = (unsigned)cutter->disks->count,
        .label = disk->label,
        .cap = limits->cabinet_size,
        .disk_cap = disk->limits.disk_size,
        .from_previous = spot.is_within,
    };
    if (!plan.name)
        return false;
    if (index) {
        struct cabinet_plan *before = &cutter->plans->at[index - 1];
        before->to_next = spot.is_within;
        bool runs_through = spot.is_within && before->from_previous && before->slices.count == 1;
        plan.file_start = runs_through ? before->file_start : index - 1;
        const struct cabinet_plan *previous = &cutter->plans->at[plan.file_start];
        cutter->size += strlen(previous->name) + 1 + strlen(previous->label) + 1;
    }
    cutter->is_open = VEC_PUSH(cutter->plans, plan, err);
    return cutter->is_open;
}

void set_close_cabinet(struct set_cutter *cutter, bool is_full)
{
    if (!cutter->is_open)
        return;
    take_room(last_disk(cutter), is_full ? cutter->limit : cutter->size + cutter->link);
    cutter->is_open = false;
}

void set_enter(struct set_cutter *cutter, const struct set_part *part)
{
    const struct set_rules *rules = cutter->rules;
    for (size_t i = 0; !cutter->part && i < rules->part_count; i++)
        if (!rules->parts[i].is_loose)
            cutter->packed_end = rules->parts[i].first + rules->parts[i].count;
    if (part->is_loose || part->break_before >= SET_NEW_CABINET)
        set_close_cabinet(cutter, false);
    cutter->part = part;
}

/* The disk after a split file is known: the cabinet is then full. */
static bool label_size(const struct set_cutter *cutter, struct set_spot spot, uint64_t *size,
                       struct error *err)
{
    struct set_disk disk = *last_disk(cutter);
    *size = strlen(disk.label) + 1;
    take_room(&disk, cutter->limit);
    bool is_last_on_disk = is_out_of_files(&disk) ||
                           disk_room(&disk) < in_clusters(&disk, least_cabinet(cutter->rules));
    if (spot.is_within && !is_last_on_disk)
        return true;
    const char *next = ask(cutter, cutter->rules->disk_label, cutter->disks->count + 1, spot, err);
    if (next)
        *size = GREATER(strlen(next) + 1, spot.is_within ? 0 : *size);
    return next != NULL;
}

bool set_link_size(const struct set_cutter *cutter, struct set_spot spot, uint64_t *size,
                   struct error *err)
{
    const struct set_part *part = cutter->part;
    *size = 0;
    if (spot.member >= cutter->packed_end)
        return true;
    /* After loose files, the next cabinet may be on any disk. */
    if (spot.member == part->first + part->count && part[1].is_loose) {
        *size = LONGEST_LINK;
        return true;
    }
    const char *name =
        ask(cutter, cutter->rules->cabinet_name, cutter->plans->count + 1, spot, err);
    if (!name || !label_size(cutter, spot, size, err))
        return false;
    *size += strlen(name) + 1;
    return true;
}
