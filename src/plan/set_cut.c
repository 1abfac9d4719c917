/* Fills a set's cabinets with compressed folders. */
#include "cabfmt/cabfmt.h"
#include "plan/cut.h"
#include "plan/set_room.h"
#include "plan/shares.h"

#include <inttypes.h>
#include <string.h>

static uint64_t entry_size(const struct member *member)
{
    return CAB_FILE_SIZE + strlen(member->key) + 1;
}

static uint64_t folder_header_size(const struct set_cutter *cutter)
{
    return CAB_FOLDER_SIZE + (uint64_t)cutter->rules->folder_reserve;
}

static uint64_t room(const struct set_cutter *cutter)
{
    return cutter->limit - LESSER(cutter->size, cutter->limit);
}

static bool is_whole(const struct slice *slice)
{
    return !slice->from.byte && !slice->to.byte;
}

/* Empty files have no blocks, and share the folder of a neighbour that crosses no cut. */
static bool joins_last(const struct set_cutter *cutter, const struct slice *slice)
{
    return cutter->last_is_whole && is_whole(slice) &&
           (cutter->last_is_empty || !slice->folder.block_count);
}

static uint64_t slice_size(const struct set_cutter *cutter, const struct slice *slice)
{
    uint64_t size = joins_last(cutter, slice) ? 0 : folder_header_size(cutter);
    for (size_t i = 0; i < slice->folder.count; i++)
        size += entry_size(&cutter->members[slice->folder.first + i]);
    return size + cut_span(&slice->folder, slice->from, slice->to);
}

static bool add_slice(struct set_cutter *cutter, struct slice slice, uint64_t link,
                      struct error *err)
{
    bool joins = joins_last(cutter, &slice);
    cutter->size += slice_size(cutter, &slice);
    cutter->link = link;
    cutter->files += slice.folder.count;
    cutter->last_is_empty = !slice.folder.block_count && (!joins || cutter->last_is_empty);
    cutter->last_is_whole = is_whole(&slice);
    return VEC_PUSH(&cutter->plans->at[cutter->plans->count - 1].slices, slice, err);
}

/* The last place within `space` that is strictly inside a block, or else one whose byte is 0. */
static struct position find_cut(const struct slice *slice, uint64_t space)
{
    const struct folder *folder = &slice->folder;
    struct position cut = {0};
    for (size_t block = slice->from.block; block < folder->block_count; block++) {
        if (space <= CAB_BLOCK_HEADER_SIZE)
            break;
        space -= CAB_BLOCK_HEADER_SIZE;
        size_t start = block == slice->from.block ? slice->from.byte : 0;
        size_t left = folder->blocks[block] - start;
        if (left > 1)
            cut = (struct position){block, start + (size_t)LESSER(space, left - 1)};
        space -= LESSER(space, left);
    }
    return cut;
}

/* Ends the open cabinet with as much of one file as it can take, which may be nothing. */
static bool fill_up(struct set_cutter *cutter, struct slice *rest, struct error *err)
{
    const struct member *member = &cutter->members[rest->folder.first];
    uint64_t link;
    if (!set_link_size(cutter, (struct set_spot){rest->folder.first, true}, &link, err))
        return false;
    uint64_t table = link + folder_header_size(cutter) + entry_size(member);
    struct slice head = *rest;
    head.to = find_cut(rest, room(cutter) - LESSER(table, room(cutter)));
    if (head.to.byte) {
        if (!add_slice(cutter, head, link, err))
            return false;
        rest->from = head.to;
    } else if (!cutter->files) {
        return FAIL(err,
                    "%s: a cabinet of %" PRIu64 " bytes has no room for it beside its header; "
                    "allow larger cabinets and disks",
                    member->path, cutter->limit);
    }
    set_close_cabinet(cutter, true);
    return true;
}

/* The first member that would not fit, judging by the blocks that it lies in. */
static size_t find_overflow(const struct set_cutter *cutter, const struct folder *folder)
{
    struct shares shares = shares_of(folder, cutter->members);
    uint64_t used = folder_header_size(cutter);
    for (size_t i = 0;; i++) {
        used += entry_size(&cutter->members[folder->first + i]) + shares_next(&shares);
        if (used > room(cutter) || i + 1 == folder->count)
            return i;
    }
}

static bool place(struct set_cutter *cutter, struct folder folder, struct error *err);

/* Encodes the folder again in parts that end at `first` and `second`, and leaves the last in it. */
static bool divide(struct set_cutter *cutter, struct folder *folder, size_t first, size_t second,
                   struct error *err)
{
    const size_t ends[CUT_MOST_PARTS] = {first, second, folder->count};
    struct folder parts[CUT_MOST_PARTS];
    size_t count = 0, start = 0;
    for (size_t i = 0; i < CUT_MOST_PARTS; i++) {
        const struct folder part = {.first = folder->first + start, .count = ends[i] - start};
        if (part.count)
            parts[count++] = part;
        start = ends[i];
    }
    bool ok = cutter->encode(cutter->context, folder, parts, count, err);
    for (size_t i = 0; ok && i < count; i++) {
        *folder = parts[i];
        ok = i + 1 == count || place(cutter, parts[i], err);
    }
    return ok;
}

static bool place(struct set_cutter *cutter, struct folder folder, struct error *err)
{
    struct slice rest = {.folder = folder};
    for (bool ok = true; ok;) {
        size_t first = rest.folder.first, count = rest.folder.count;
        uint64_t link;
        rest.to = (struct position){rest.folder.block_count, 0};
        if (cutter->is_open &&
            (cutter->files == cutter->most_files ||
             cutter->plans->at[cutter->plans->count - 1].slices.count == CAB_MAX_FOLDERS))
            set_close_cabinet(cutter, false);
        if ((!cutter->is_open &&
             !set_open_cabinet(cutter, (struct set_spot){first, rest.from.byte > 0}, err)) ||
            !set_link_size(cutter, (struct set_spot){.member = first + count}, &link, err))
            return false;

        size_t allowed = (size_t)(cutter->most_files - cutter->files);
        if (count > allowed) {
            ok = divide(cutter, &rest.folder, allowed, allowed, err);
        } else if (slice_size(cutter, &rest) + link <= room(cutter)) {
            return add_slice(cutter, rest, link, err);
        } else if (count > 1) {
            size_t at = find_overflow(cutter, &rest.folder);
            ok = divide(cutter, &rest.folder, at, at + 1, err);
        } else {
            ok = fill_up(cutter, &rest, err);
        }
    }
    return false;
}

/* Only compressing a folder shows where it reaches the limit of its size. */
bool set_add_folder(struct set_cutter *cutter, struct folder folder, struct error *err)
{
    uint64_t limit = cutter->part->limits.folder_size, size = 0;
    if (!limit)
        return place(cutter, folder, err);
    folder_list parts = {0};
    struct shares shares = shares_of(&folder, cutter->members);
    bool ok = true;
    for (size_t start = 0, end = 1; ok && end <= folder.count; end++) {
        size += shares_next(&shares);
        if (size < limit && end < folder.count)
            continue;
        const struct folder part = {.first = folder.first + start, .count = end - start};
        ok = VEC_PUSH(&parts, part.count == folder.count ? folder : part, err);
        start = end;
        size = 0;
    }
    if (ok && parts.count > 1)
        ok = cutter->encode(cutter->context, &folder, parts.at, parts.count, err);
    for (size_t i = 0; ok && i < parts.count; i++)
        ok = place(cutter, parts.at[i], err);
    free(parts.at);
    return ok;
}
