#include "pack/limits.h"

#include "base/findings.h"
#include "base/text.h"
#include "cabfmt/cabfmt.h"

#include <inttypes.h>
#include <string.h>

bool limits_check_sizes(const struct selection *selection, const struct assignment *assignment,
                        struct observer *observer, struct error *err)
{
    for (size_t i = 0; i < selection->files.count; i++) {
        const struct pack_file *file = &selection->files.at[i];
        bool is_loose = assignment->files[i].is_loose;
        uint64_t most = is_loose ? INT32_MAX : CAB_MAX_FOLDER_BYTES;
        if (file->size > most)
            finding_tell(observer, FIND_FILE_TOO_LARGE, file->path,
                         "it has %" PRIu64 " bytes, and %s at most %" PRIu64, file->size,
                         is_loose ? "FileSize holds" : "a file in a cabinet can have", most);
    }
    return observer_no_errors(observer, err);
}

static void check_loose_files(const struct media_group *group, const struct grouped_file *files,
                              uint64_t disk_cap, struct observer *observer)
{
    struct finding finding = finding_of(FIND_FILE_TOO_LARGE);
    finding.remedy = "raise MaxDiskSize, or put it in a cabinet, where it can be split";
    for (size_t i = group->first; disk_cap && i < group->end; i++)
        if (files[i].file->size > disk_cap)
            finding_tell_as(observer, finding, files[i].file->path,
                            "it has %" PRIu64
                            " bytes and is not compressed, and a disk holds %" PRIu64,
                            files[i].file->size, disk_cap);
}

/* Without compression, sizes are known in advance. With it, only counts are. */
static void check_cabinets(const struct media_group *group, const struct grouped_file *files,
                           uint64_t disk_cap, struct observer *observer)
{
    const struct layout_section *rules = &group->rules;
    struct finding too_large = finding_of(FIND_FILE_TOO_LARGE);
    too_large.remedy = "raise the limit, compress it, or let it be split (Split = yes)";
    uint64_t cap = rules->max_cabinet_size ? rules->max_cabinet_size : CAB_MAX_SIZE;
    cap = (disk_cap ? LESSER(cap, disk_cap) : cap) - rules->reserve;
    uint64_t total = CAB_HEADER_SIZE;
    for (size_t i = group->first; i < group->end; i++) {
        const struct pack_file *file = files[i].file;
        uint64_t size = CAB_FILE_SIZE + strlen(file->row->key) + 1 +
                        (rules->level == LEVEL_NONE && !group->shares ? file->size : 0);
        total += size;
        if (!rules->split && size > cap)
            finding_tell_as(observer, too_large, rules->place,
                            "%s has %" PRIu64 " bytes, and a cabinet may have only %" PRIu64,
                            file->path, file->size, cap);
    }
    if (!strchr(rules->cabinet.text, '{') &&
        (total > cap || group->end - group->first > CAB_MAX_FILES))
        finding_tell(observer, FIND_CABINET_NAME_TAKEN, rules->cabinet.place,
                     "this section needs a second cabinet, and %s can name only one",
                     rules->cabinet.text);
}

static void check_capped_cabinets(const struct media_group *group, struct observer *observer)
{
    const struct layout_section *rules = &group->rules;
    struct finding bad_name = finding_of(FIND_BAD_NAME);
    bad_name.remedy = "use ASCII, or set Split = no";
    if (rules->split && !text_is_ascii(rules->cabinet.text))
        finding_tell_as(
            observer, bad_name, rules->cabinet.place,
            "spanning cabinets name each other in no stated code page, so %s could be misread",
            rules->cabinet.text);
}

static bool check_stream_name(const struct layout_text *pattern, struct arena *arena,
                              struct error *err)
{
    const char *name = layout_expand(arena, pattern->text, 1, 1, err);
    if (!name)
        return false;
    if (db_check_stream_name(name, err))
        return true;
    error_locate(err, "%s", pattern->place);
    return false;
}

static bool gets_new_rows(const struct media_group *group)
{
    return !group->old_count && group->first < group->end;
}

static bool check_groups(const struct target *target, const struct grouping *grouping,
                         const struct tools *tools, struct error *err)
{
    uint64_t disk_cap = 0;
    for (size_t i = 0; i < grouping->groups.count; i++) {
        const struct media_group *group = &grouping->groups.at[i];
        const struct layout_section *rules = &group->rules;
        if (!gets_new_rows(group))
            continue;
        disk_cap = rules->max_disk_size ? rules->max_disk_size : disk_cap;
        if (group->kind == GROUP_LOOSE) {
            check_loose_files(group, grouping->files, disk_cap, tools->observer);
            continue;
        }
        check_cabinets(group, grouping->files, disk_cap, tools->observer);
        if (disk_cap || rules->max_cabinet_size)
            check_capped_cabinets(group, tools->observer);
        if (rules->is_embedded && target_has_streams(target) &&
            !check_stream_name(&rules->cabinet, tools->arena, err))
            return false;
    }
    return true;
}

/* Follows the disks that the sections ask for, to find prompts that go back to an earlier one. */
static bool check_disks(const group_list *groups, struct arena *arena, struct error *err)
{
    struct disks disks = {0};
    bool ok = true;
    for (size_t i = 0; ok && i < groups->count; i++)
        ok = !gets_new_rows(&groups->at[i]) || disks_enter(&disks, &groups->at[i].rules, err);
    ok = ok && disks_name(&disks, arena, err);
    free(disks.list.at);
    return ok;
}

static bool check_old_place(const struct target *target, unsigned disk, const char *name,
                            const char *old_path, struct arena *arena, struct error *err)
{
    if (!old_path)
        return true;
    const char *path = target_path(target, disk, name, NULL, arena, err);
    return path &&
           (text_same_caseless(path, old_path) ||
            FAIL(err,
                 "%s: it lies at %s, and the layout would put it at %s; give the DiskDirectory "
                 "that the input was made with, or write to a fresh output directory",
                 target->input, old_path, path));
}

/* In place, new media must go where the old ones lie, or the two would be mixed up. */
static bool check_old_places(const struct target *target, const struct layout *layout,
                             const struct package *input, struct arena *arena, struct error *err)
{
    const struct model *model = &input->model;
    bool places_media =
        target->update == TARGET_APPEND || layout->sections.count || target->disk_directory;
    if (!target_is_in_place(target) || target->form == FORM_PATCH_TABLES || !places_media)
        return true;
    bool ok = true;
    for (size_t i = 0; ok && i < model->media.count; i++) {
        const struct model_media *row = &model->media.at[i];
        ok = row->is_embedded ||
             check_old_place(target, row->disk, row->cabinet, input->media[i].path, arena, err);
    }
    for (size_t i = 0; ok && i < model->files.count; i++) {
        const struct model_file *file = &model->files.at[i];
        ok = file->media == NO_INDEX ||
             check_old_place(target, model->media.at[file->media].disk, file->loose_path,
                             input->files[i].loose_path, arena, err);
    }
    return ok;
}

static void tell_clash(const struct pack_file *a, const struct pack_file *b, int word_count,
                       struct observer *observer)
{
    bool is_flat = word_count != DB_UNKNOWN && (word_count & WORD_COUNT_COMPRESSED);
    finding_tell(observer, FIND_LOOSE_NAME_CLASH, b->path, "it and %s would both lie at %s%s",
                 a->path, a->row->loose_path,
                 is_flat ? ", since a compressed package has its uncompressed files at the root"
                         : "");
}

static bool check_loose_names(const struct grouping *grouping, int word_count,
                              struct observer *observer, struct error *err)
{
    struct map names = {0};
    bool ok = true;
    for (size_t i = 0; ok && i < grouping->file_count; i++) {
        const struct grouped_file *at = &grouping->files[i];
        if (grouping->groups.at[at->group].kind != GROUP_LOOSE)
            continue;
        struct hash key = map_key_caseless(at->file->row->loose_path);
        size_t other = map_get(&names, key);
        if (other != NO_INDEX && !contents_agree(grouping->files[other].content, at->content))
            tell_clash(grouping->files[other].file, at->file, word_count, observer);
        ok = map_put(&names, key, i, err);
    }
    map_free(&names);
    return ok;
}

bool limits_check_groups(const struct target *target, const struct layout *layout,
                         const struct package *input, const struct grouping *grouping,
                         const struct tools *tools, struct error *err)
{
    /* With a directory for each disk, names clash or not by the cuts; outputs_claim() tells. */
    return check_groups(target, grouping, tools, err) &&
           check_disks(&grouping->groups, tools->arena, err) &&
           check_old_places(target, layout, input, tools->arena, err) &&
           (target->disk_directory ||
            check_loose_names(grouping, db_word_count(input->db), tools->observer, err));
}
