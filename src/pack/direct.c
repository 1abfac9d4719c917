#include "pack/direct.h"

#include "cabfmt/cabfmt.h"
#include "pack/output.h"

#include <string.h>

enum { MOST_OPEN = 4 }; /* each holds a descriptor until the cabinets are delivered */

/* False when the cabinet might pass a limit of the format. */
static bool foresee_header(const struct job *job, const folder_list *folders, uint64_t *size)
{
    uint64_t blocks = 0, entries = 0, files = 0, folder_count = 0;
    for (size_t i = 0; i < folders->count; i++) {
        const struct member *members = &job->members.at[folders->at[i].first];
        uint64_t bytes = 0;
        for (size_t k = 0; k < folders->at[i].count; k++, files++) {
            entries += CAB_FILE_SIZE + strlen(members[k].key) + 1;
            bytes += members[k].size;
        }
        /* A folder of empty files joins a neighbour. */
        folder_count += bytes > 0;
        blocks += (bytes + CAB_BLOCK_SIZE - 1) / CAB_BLOCK_SIZE;
    }
    *size = CAB_HEADER_SIZE + GREATER(folder_count, 1) * CAB_FOLDER_SIZE + entries;
    return files <= CAB_MAX_FOLDERS &&
           *size + blocks * (CAB_BLOCK_HEADER_SIZE + CAB_MAX_PACKED_BLOCK) <= CAB_MAX_SIZE;
}

static bool is_never_cut(const struct job *job, const struct run *run)
{
    return !job->in_place && !job->layout->deduplicate && !run->rules.max_cabinet_size &&
           !run->rules.reserve && !disks_current(&job->disks)->cap;
}

bool direct_open(struct job *job, struct run *run, const char *cabinet, const folder_list *folders,
                 struct error *err)
{
    size_t open = 0;
    for (const struct run *before = job->runs.at; before < run && open < MOST_OPEN; before++)
        open += before->direct.staged != NULL;
    uint64_t header_size;
    if (open == MOST_OPEN || job->cache.folder_by_key.count || job->cache.chunk_by_key.count ||
        !is_never_cut(job, run) || !foresee_header(job, folders, &header_size))
        return true;

    bool is_stream = run->rules.is_embedded && job->writes_msi;
    const struct medium medium = {cabinet, run->rules.is_embedded,
                                  .disk = disks_number(&job->disks)};
    const char *path = output_cabinet_path(job, &medium, NULL, err);
    const char *location = path ? arena_path(job->arena, job->output, path, err) : NULL;
    struct os_stat previous;
    if (!location || !os_stat_link(location, &previous, err))
        return false;
    /* A previous output may be signed, and is then compared first. */
    if (previous.kind != OS_ABSENT && !job->request->clean)
        return true;
    run->direct = (struct direct){publish_create(job->publish, is_stream ? NULL : path, err),
                                  header_size, header_size};
    return run->direct.staged != NULL;
}

bool direct_add(struct direct *direct, const uint8_t *blocks, size_t size, struct error *err)
{
    direct->end += size;
    return staged_write(direct->staged, direct->end - size, blocks, size, err);
}

bool direct_finish(const struct direct *direct, const struct buf *header, struct error *err)
{
    if (header->size != direct->header_size)
        return FAIL(err,
                    "a cabinet's header is not of the size that was foreseen; set MaxCabinetSize "
                    "to avoid this, and report it");
    return staged_write(direct->staged, 0, header->data, header->size, err);
}
