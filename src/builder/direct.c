#include "builder/direct.h"

#include "cabfmt/cabfmt.h"

#include <string.h>

/* False when the cabinet might pass a limit of the format. */
static bool foresee_header(const struct batch *batch, const struct set_rules *set,
                           const folder_list *folders, uint64_t *size)
{
    uint64_t blocks = 0, entries = 0, files = 0, folder_count = 0;
    for (size_t i = 0; i < folders->count; i++) {
        const struct member *members = &batch->members[folders->at[i].first];
        uint64_t bytes = 0;
        for (size_t k = 0; k < folders->at[i].count; k++, files++) {
            entries += CAB_FILE_SIZE + strlen(members[k].key) + 1;
            bytes += members[k].size;
        }
        /* A folder of empty files joins a neighbour. */
        folder_count += bytes > 0;
        blocks += (bytes + CAB_BLOCK_SIZE - 1) / CAB_BLOCK_SIZE;
    }
    uint64_t folder_size = CAB_FOLDER_SIZE + (set ? set->folder_reserve : 0U);
    *size = (set ? set_header_size(set) : CAB_HEADER_SIZE) +
            GREATER(folder_count, 1) * folder_size + entries;
    return files <= CAB_MAX_FOLDERS &&
           *size + blocks * (CAB_BLOCK_HEADER_SIZE + CAB_MAX_PACKED_BLOCK) <= CAB_MAX_SIZE;
}

static bool may_stage(struct direct *direct, const struct build_section *section,
                      const struct batch *batch, const folder_list *folders)
{
    const struct cache *cache = batch->store->cache;
    bool is_fresh = !cache->folder_by_key.count && !cache->chunk_by_key.count;
    if (!section->stage_early || !is_fresh ||
        !foresee_header(batch, section->set, folders, &direct->header_size))
        return false;
    direct->end = direct->header_size;
    return true;
}

bool direct_open(struct direct *direct, const struct build_section *section,
                 const struct disks *disks, const struct batch *batch, const folder_list *folders,
                 struct error *err)
{
    bool is_uncut = !section->cap && !section->reserve && !disks_current(disks)->cap;
    if (!is_uncut || !may_stage(direct, section, batch, folders))
        return true;
    unsigned disk = disks_number(disks);
    const char *name = section->name(section->context, 0, disk, err);
    return name && section->stage_early(section->context, name, disk, &direct->staged, err);
}

bool direct_open_set(struct direct *direct, const struct build_section *section,
                     const struct batch *batch, const folder_list *folders, struct error *err)
{
    if (!may_stage(direct, section, batch, folders))
        return true;
    const char *name =
        section->set->cabinet_name(section->set->context, 1, (struct set_spot){0}, err);
    return name && section->stage_early(section->context, name, 1, &direct->staged, err);
}

uint64_t direct_reserve(struct direct *direct, size_t size)
{
    direct->end += size;
    return direct->end - size;
}

bool direct_finish(const struct direct *direct, const struct buf *header, struct error *err)
{
    if (header->size != direct->header_size)
        return FAIL(err,
                    "a cabinet's header is not of the size that was foreseen; set MaxCabinetSize "
                    "to avoid this, and report it");
    return staged_write(direct->staged, 0, header->data, header->size, err) &&
           staged_close(direct->staged, err);
}
