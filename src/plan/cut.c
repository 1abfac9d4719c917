#include "plan/cut.h"

#include "cabfmt/cabfmt.h"
#include "plan/shares.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

/*
 * A cabinet with less room than this is full. Stopping there often spares a split, which keeps the
 * cabinet independent of the next. The tight value still has room to start any file.
 */
enum { SLACK_SHARE = 100, LEAST_SLACK = 7000, TIGHT_SLACK = 1024 };

/* A step is half the slack, so that a cabinet which ends at one is full. */
enum { STEP_SHARE = 2 * SLACK_SHARE };

void cut_disk_name(unsigned disk, char name[CUT_DISK_NAME_SIZE])
{
    snprintf(name, CUT_DISK_NAME_SIZE, "Disk %u", disk);
}

uint64_t cut_span(const struct folder *folder, struct position from, struct position to)
{
    uint64_t size = to.byte ? CAB_BLOCK_HEADER_SIZE + to.byte : 0;
    for (size_t i = from.block; i < to.block; i++)
        size += CAB_BLOCK_HEADER_SIZE + (uint64_t)folder->blocks[i];
    return size - from.byte;
}

static struct position end_of(const struct folder *folder)
{
    return (struct position){folder->block_count, 0};
}

static uint64_t entry_size(const struct member *member)
{
    return CAB_FILE_SIZE + strlen(member->key) + 1;
}

static uint64_t table_size(const struct cutter *cutter, const struct folder *folder)
{
    uint64_t size = CAB_FOLDER_SIZE;
    for (size_t i = 0; i < folder->count; i++)
        size += entry_size(&cutter->members[folder->first + i]);
    return size;
}

/*
 * In the header a folder of empty files joins a whole neighbour. A tight cut counts that, so that a
 * chain which is cut again to the size of its largest cabinet keeps that size.
 */
static uint64_t saving(const struct cutter *cutter, const struct slice *slice)
{
    bool is_whole = !slice->from.byte && !slice->to.byte;
    bool joins = cutter->last_is_whole &&
                 (!slice->folder.block_count || (cutter->last_is_empty && is_whole));
    return cutter->rules.is_tight && joins ? CAB_FOLDER_SIZE : 0;
}

static uint64_t link_size(const char *cabinet, unsigned disk)
{
    char disk_name[CUT_DISK_NAME_SIZE];
    cut_disk_name(disk, disk_name);
    return strlen(cabinet) + 1 + strlen(disk_name) + 1;
}

static struct cabinet_plan *current(const struct cutter *cutter)
{
    return &cutter->plans->at[cutter->plans->count - 1];
}

static uint64_t room(const struct cutter *cutter)
{
    return cutter->limit - cutter->size;
}

static uint64_t slack(const struct cutter *cutter)
{
    return cutter->rules.is_tight ? TIGHT_SLACK : GREATER(cutter->limit / SLACK_SHARE, LEAST_SLACK);
}

/*
 * How much of `space` to give the folder that meets a cut. It is rounded down, so that a small
 * change earlier in the cabinet leaves the cut, and with it every later cabinet, as it was.
 */
static uint64_t steady(const struct cutter *cutter, uint64_t space)
{
    uint64_t step = cutter->limit / STEP_SHARE;
    bool may_move = cutter->files && !cutter->rules.is_tight;
    return may_move && step && space > step ? space - space % step : space;
}

static bool open_cabinet(struct cutter *cutter, size_t first_whole, struct error *err)
{
    const struct cut_rules *rules = &cutter->rules;
    uint64_t least = LAYOUT_SMALLEST_CABINET + rules->reserve;
    if ((cutter->needs_disk || disks_room(cutter->disks) < least) &&
        !disks_advance(cutter->disks, err))
        return false;
    uint64_t disk_room = disks_room(cutter->disks);
    if (disk_room < least)
        return FAIL(err, "%s: MaxDiskSize leaves no room for a cabinet; raise it", rules->place);

    uint64_t cap = rules->cap ? LESSER(rules->cap, CAB_MAX_SIZE) : CAB_MAX_SIZE;
    cutter->is_disk_bound = disk_room <= cap;
    cutter->needs_disk = false;
    cutter->limit = LESSER(cap, disk_room) - rules->reserve;
    cutter->size = CAB_HEADER_SIZE;
    cutter->files = 0;
    cutter->first_whole = first_whole;
    cutter->last_is_whole = false;

    struct cabinet_plan plan = {
        .disk = disks_number(cutter->disks),
        .cap = rules->cap,
        .disk_cap = disks_current(cutter->disks)->cap,
        .chain_start = cutter->plans->count,
    };
    plan.name = rules->name(rules->context, cutter->plans->count, plan.disk, err);
    cutter->is_open = plan.name && VEC_PUSH(cutter->plans, plan, err);
    return cutter->is_open;
}

void cut_close(struct cutter *cutter)
{
    if (cutter->is_open)
        disks_current(cutter->disks)->used += cutter->size + cutter->rules.reserve;
    cutter->is_open = false;
}

static void close_full(struct cutter *cutter)
{
    cutter->needs_disk = cutter->is_disk_bound;
    cut_close(cutter);
}

static bool add_slice(struct cutter *cutter, struct slice slice, struct error *err)
{
    cutter->size += table_size(cutter, &slice.folder) +
                    cut_span(&slice.folder, slice.from, slice.to) - saving(cutter, &slice);
    cutter->last_is_empty =
        !slice.folder.block_count && (!cutter->last_is_whole || cutter->last_is_empty);
    cutter->last_is_whole = !slice.from.byte && !slice.to.byte;
    cutter->files += slice.folder.count;
    return VEC_PUSH(&current(cutter)->slices, slice, err);
}

/*
 * The last place within `space` that is strictly inside a block: readers fail on a cut between
 * blocks. The slack and the smallest cabinet size make sure that there is one.
 */
static struct position find_cut(const struct folder *folder, struct position from, uint64_t space)
{
    size_t block = from.block, start = from.byte;
    for (;; block++, start = 0) {
        uint64_t whole = CAB_BLOCK_HEADER_SIZE + folder->blocks[block] - start;
        if (whole > space)
            break;
        space -= whole;
    }
    if (space > CAB_BLOCK_HEADER_SIZE)
        return (struct position){block, start + (size_t)(space - CAB_BLOCK_HEADER_SIZE)};
    return (struct position){block - 1, folder->blocks[block - 1] - 1U};
}

/* The next cabinet's disk is known only once this one is closed, so allow for either. */
static bool next_link_size(const struct cutter *cutter, uint64_t *size, struct error *err)
{
    const struct cut_rules *rules = &cutter->rules;
    unsigned disk = disks_number(cutter->disks) + (disks_room(cutter->disks) != UINT64_MAX);
    const char *name = rules->name(rules->context, cutter->plans->count, disk, err);
    if (!name)
        return false;
    *size = link_size(name, disk);
    return true;
}

/* Runs a folder of one file through as many cabinets as it needs. */
static bool span(struct cutter *cutter, const struct folder *folder, struct error *err)
{
    size_t file_start = cutter->plans->count - 1;
    uint64_t table = table_size(cutter, folder);
    uint64_t left = cut_span(folder, (struct position){0}, end_of(folder));
    struct slice slice = {.folder = *folder};
    while (table + left > room(cutter)) {
        uint64_t link;
        if (!next_link_size(cutter, &link, err))
            return false;
        cutter->size += link;
        slice.to = find_cut(folder, slice.from, steady(cutter, room(cutter) - table));
        left -= cut_span(folder, slice.from, slice.to) - CAB_BLOCK_HEADER_SIZE;
        if (!add_slice(cutter, slice, err))
            return false;
        slice.from = slice.to;

        close_full(cutter);
        if (!open_cabinet(cutter, folder->first + 1, err))
            return false;
        struct cabinet_plan *next = current(cutter), *before = next - 1;
        const struct cabinet_plan *start = &cutter->plans->at[file_start];
        before->to_next = next->from_previous = true;
        next->chain_start = before->chain_start;
        next->file_start = file_start;
        cutter->size += link_size(start->name, start->disk);
    }
    slice.to = end_of(folder);
    return add_slice(cutter, slice, err);
}

/* The first member that would not fit in `space`, judging by the blocks that it lies in. */
static size_t find_overflow(const struct cutter *cutter, const struct folder *folder,
                            uint64_t space, uint64_t *own_size)
{
    struct shares shares = shares_of(folder, cutter->members);
    uint64_t used = CAB_FOLDER_SIZE;
    for (size_t i = 0;; i++) {
        *own_size = entry_size(&cutter->members[folder->first + i]) + shares_next(&shares);
        used += *own_size;
        if (used > space || i + 1 == folder->count)
            return i;
    }
}

/* Only one file may cross a cut, so it gets a folder of its own; one within the slack need not. */
static bool divide(struct cutter *cutter, const struct folder *folder, struct error *err)
{
    uint64_t margin = slack(cutter) / 4, own_size;
    size_t at = find_overflow(cutter, folder, steady(cutter, room(cutter) - margin), &own_size);
    /* What the margin, the rounding and a file that is left out leave free is within the slack. */
    uint64_t rounding = cutter->rules.is_tight ? 0 : cutter->limit / STEP_SHARE;
    bool alone = at == 0 || own_size > LESSER(2 * margin, 3 * margin - rounding);
    const size_t ends[CUT_MOST_PARTS] = {at, alone ? at + 1 : at, folder->count};

    struct folder parts[CUT_MOST_PARTS];
    size_t count = 0, start = 0;
    for (size_t i = 0; i < CUT_MOST_PARTS; i++) {
        parts[count] = (struct folder){.first = folder->first + start, .count = ends[i] - start};
        count += ends[i] > start;
        start = ends[i];
    }
    bool ok = cutter->rules.encode(cutter->rules.context, folder, parts, count, err);
    for (size_t i = 0; ok && i < count; i++)
        ok = cut_add(cutter, parts[i], err);
    return ok;
}

static bool refuse_whole(const struct cutter *cutter, const struct folder *folder, uint64_t need,
                         struct error *err)
{
    return FAIL(err,
                "%s: %s needs a cabinet of %" PRIu64 " bytes, and one may have only %" PRIu64
                "; raise the limit, or let it be split (Split = yes)",
                cutter->rules.place, cutter->members[folder->first].path, CAB_HEADER_SIZE + need,
                cutter->limit);
}

/* Whether the open cabinet should end before a folder that does not fit, and take none of it. */
static bool ends_before(const struct cutter *cutter, const struct folder *folder)
{
    bool is_capped = cutter->rules.cap || cutter->is_disk_bound;
    return cutter->files && (!is_capped || room(cutter) < slack(cutter) ||
                             (folder->count == 1 && !cutter->rules.split));
}

bool cut_add(struct cutter *cutter, struct folder folder, struct error *err)
{
    const struct cut_rules *rules = &cutter->rules;
    for (;;) {
        if ((!cutter->is_open && !open_cabinet(cutter, folder.first, err)) ||
            (rules->fit && !rules->fit(rules->context, &folder, cutter->first_whole, err)))
            return false;
        struct slice whole = {.folder = folder, .to = end_of(&folder)};
        uint64_t need = table_size(cutter, &folder) + cut_span(&folder, whole.from, whole.to) -
                        saving(cutter, &whole);
        bool fits = need <= room(cutter);

        if (cutter->files + folder.count > CAB_MAX_FILES ||
            current(cutter)->slices.count == CAB_MAX_FOLDERS) {
            cut_close(cutter);
        } else if (!fits && ends_before(cutter, &folder)) {
            close_full(cutter);
        } else if (!fits && folder.count > 1) {
            return divide(cutter, &folder, err);
        } else if (!folder.is_at_hand) {
            if (!rules->encode(rules->context, &whole.folder, &folder, 1, err))
                return false;
        } else if (fits) {
            return add_slice(cutter, whole, err);
        } else if (rules->split) {
            return span(cutter, &folder, err);
        } else if (cutter->is_disk_bound && disks_current(cutter->disks)->used) {
            /* Take the empty cabinet back, and begin it on a fresh disk. */
            cutter->plans->count--;
            cutter->is_open = false;
            cutter->needs_disk = true;
        } else {
            return refuse_whole(cutter, &folder, need, err);
        }
    }
}
