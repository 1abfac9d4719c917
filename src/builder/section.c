#include "builder/section.h"

#include "builder/encoder.h"
#include "builder/recut.h"
#include "codec/codec.h"
#include "plan/cut.h"

/* Equal files can share bytes only within a cabinet. This many files are sure to fit into one. */
enum { SHARING_FILES = 65000, SHARING_BYTES = 2000 * 1024 * 1024 };

struct cutting {
    const struct build_section *section;
    const struct batch *batch;
    struct direct *direct;
};

static const char *name_cabinet(void *context, size_t index, unsigned disk, struct error *err)
{
    const struct build_section *section = ((const struct cutting *)context)->section;
    return section->name(section->context, index, disk, err);
}

static bool encode_parts(void *context, const struct folder *whole, struct folder *parts,
                         size_t count, struct error *err)
{
    return recut_encode(((const struct cutting *)context)->batch, whole, parts, count, err);
}

/* Lists members from `*at` on: all that are left, or if they share, those of one cabinet. */
static bool list_members(const struct cutting *cutting, size_t *at, struct error *err)
{
    const struct build_section *section = cutting->section;
    const struct batch *batch = cutting->batch;
    bool shares = section->shares && !section->cap, ok = true;
    struct map originals = {0};
    uint64_t bytes = 0;
    for (size_t count = 0; ok && *at < section->count; ++*at, count++) {
        struct entry *entry = &batch->entries[*at];
        uint64_t size = entry->source->stat.size;
        bool may_share = shares && entry->has_facts && size && size <= SHARING_BYTES;
        struct hash content = entry->placement->facts.content;
        size_t equal = may_share ? map_get(&originals, content) : NO_INDEX;
        const struct member member = {entry->input->name, entry->input->path,
                                      equal == NO_INDEX ? size : 0};
        bytes += member.size;
        if (shares && count && (count == SHARING_FILES || bytes > SHARING_BYTES))
            break;
        batch->members[*at] = member;
        entry->original = equal == NO_INDEX ? NULL : &batch->entries[equal];
        batch->store->total -= size - member.size;
        ok = !may_share || entry->original || map_put(&originals, content, *at, err);
    }
    map_free(&originals);
    return ok;
}

static bool cut_members(const struct cutting *cutting, struct cutter *cutter, size_t first,
                        size_t end, struct error *err)
{
    const struct build_section *section = cutting->section;
    const struct batch *batch = cutting->batch;
    uint64_t cap = section->cap ? section->cap : disks_current(cutter->disks)->cap;
    uint64_t mean_size = plan_folder_size(codec_traits(section->level).folder_size, cap);
    folder_list folders = {0};
    struct encoder *encoder = NULL;
    bool ok = plan_folders(batch->members, first, end, mean_size, &folders, err) &&
              (encoder = encoder_new(batch, folders.at, folders.count, false, err)) &&
              direct_open(cutting->direct, section, cutter->disks, batch, &folders, err);
    if (ok && cutting->direct->staged)
        encoder_aim(encoder, cutting->direct);
    for (size_t i = 0; ok && i < folders.count; i++)
        ok = encoder_next(encoder, err) && cut_add(cutter, folders.at[i], err);
    cut_close(cutter);
    encoder_free(encoder);
    free(folders.at);
    return ok;
}

bool section_cut(const struct build_section *section, const struct batch *batch,
                 cabinet_plan_list *plans, struct direct *direct, struct error *err)
{
    struct cutting cutting = {section, batch, direct};
    struct disks endless = {0};
    struct cutter cutter = {
        .rules = {section->cap, section->reserve, section->splits, section->is_tight,
                  section->place, &cutting, name_cabinet, encode_parts},
        .members = batch->members,
        .disks = section->disks ? section->disks : &endless,
        .plans = plans,
    };
    bool ok = codecs_choose(batch->codecs, batch->store->tools.pool,
                            (struct codec_settings){.level = section->level}, err) &&
              (section->disks || disks_advance(&endless, err));
    for (size_t at = 0; ok && at < section->count;) {
        size_t first = at;
        ok = list_members(&cutting, &at, err) && cut_members(&cutting, &cutter, first, at, err);
    }
    for (size_t i = 0; ok && !section->disks && section->given_disks && i < plans->count; i++)
        plans->at[i].disk = section->given_disks[i];
    free(endless.list.at);
    return ok;
}
