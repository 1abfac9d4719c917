#include "pack/assign.h"

#include "base/findings.h"
#include "cab/cabset.h"
#include "cabfmt/cabfmt.h"

#include <string.h>

/*
 * A kept file has no path in SOURCE. Since SOURCE is either the package's source tree or its
 * install directory, the file's path from each of the two is tried.
 */
static size_t section_for(const struct pack_file *file, const struct layout *layout,
                          const struct model *model)
{
    const char *installed =
        file->source ? NULL
                     : model_path_below(model, &model->files.at[file->old],
                                        model_install_directory(model, layout->install_dir.text));
    return layout_section_for(layout, file->path, installed);
}

static bool assign_to_sections(struct assignment *assignment, const struct layout *layout,
                               const struct model *model, const struct selection *selection,
                               struct observer *observer, struct error *err)
{
    const struct layout_section *sections =
        layout->sections.count ? layout->sections.at : &layout->default_section;
    size_t count = GREATER(layout->sections.count, 1);
    for (size_t i = 0; i < count; i++) {
        const struct media_group group = {sections[i].cabinet.text ? GROUP_NEW : GROUP_LOOSE,
                                          sections[i], .shares = layout->deduplicate};
        if (!VEC_PUSH(&assignment->groups, group, err))
            return false;
    }
    for (size_t i = 0; i < selection->files.count; i++) {
        const struct pack_file *file = &selection->files.at[i];
        if (!observer_go_on(observer, err))
            return false;
        size_t at = section_for(file, layout, model);
        if (at < count)
            assignment->files[i] = (struct assigned_file){at, !sections[at].cabinet.text};
        else
            finding_tell(observer, FIND_NO_SECTION, sections[count - 1].place,
                         "no [Media] section takes %s", file->path);
    }
    return observer_no_errors(observer, err);
}

/* Two members that are not empty and start at one place are one file, stored once. */
static bool has_shared_bytes(const struct cabset *set, size_t cabinet)
{
    const struct cabset_cabinet *entries = &set->cabinets.at[cabinet];
    for (size_t f = 0; f < entries->folder_count; f++) {
        const struct folder_chain *chain = &set->chains.at[entries->folders[f].chain];
        const struct cabset_member *before = NULL;
        for (size_t i = 0; i < chain->member_count; i++) {
            const struct cabset_member *member = chain->members[i];
            if (member->size && before && before->offset == member->offset)
                return true;
            before = member->size ? member : before;
        }
    }
    return false;
}

/*
 * Cabinets that are cut again stay LZX if they were, and go on storing equal files once. A chain
 * keeps its largest size as a cap.
 */
static void follow_old_cabinets(struct media_group *group, const struct layout *layout,
                                const struct package *input)
{
    struct layout_section *rules = &group->rules;
    /* A chain must go on filling its cabinets, so it does not start to share. */
    group->shares &= group->old_count == 1;
    for (size_t i = group->old_first; i < group->old_first + group->old_count; i++) {
        const struct blob *cabinet = input->media[i].cabinet;
        const char *method = cabset_method(&input->cabinets->cabinets.at[i]);
        if (layout->level == LEVEL_UNSET && method && strcmp(method, cab_method_name(CAB_LZX)) == 0)
            rules->level = LEVEL_LZX;
        group->shares |= has_shared_bytes(input->cabinets, i);
        if (group->old_count > 1)
            rules->max_cabinet_size =
                GREATER(GREATER(rules->max_cabinet_size, LAYOUT_SMALLEST_CABINET),
                        cabinet ? cabinet->size : 0);
    }
}

/* A group for each Media row, or for each chain of rows that split files join. */
static bool list_old_groups(group_list *groups, size_t *group_of_row, const struct layout *layout,
                            const struct package *input, struct error *err)
{
    for (size_t i = 0; i < input->model.media.count; i++) {
        if (i == 0 || !input->media[i].continues_previous) {
            struct media_group group = {GROUP_CUT_AGAIN, layout->default_section,
                                        .shares = layout->deduplicate, .old_first = i};
            group.rules.place = input->path;
            if (!VEC_PUSH(groups, group, err))
                return false;
        }
        group_of_row[i] = groups->count - 1;
        groups->at[group_of_row[i]].old_count++;
    }
    for (size_t i = 0; i < groups->count; i++)
        follow_old_cabinets(&groups->at[i], layout, input);
    return true;
}

/* The last row, but not an unused one without a cabinet, which would leave new files loose. */
static size_t row_for_new_files(const struct model *model)
{
    size_t last = model->media.count - 1;
    size_t used =
        model->files.count ? LESSER(model->files.at[model->files.count - 1].media, last) : last;
    while (last > used && !model->media.at[last].cabinet)
        last--;
    return last;
}

static void warn_of_old_rows(const struct target *target, const struct package *input,
                             struct observer *observer)
{
    const struct model_media *media = input->model.media.at;
    if (media[0].disk_id != 1)
        finding_tell(observer, FIND_DISK_ID_KEPT, target->input,
                     "the Media rows are kept, and their first DiskId is not 1 (ICE71)");
    if (target->update == TARGET_APPEND || target->is_image)
        return;
    for (size_t i = 1; i < input->model.media.count; i++)
        if (media[i].cabinet && !input->media[i].cabinet &&
            media[i].last_sequence == media[i - 1].last_sequence) {
            struct finding finding = finding_of(FIND_OLD_CABINET_MISSING);
            finding.remedy = "put the old cabinets beside the input, or give a [Media] section";
            finding_tell_as(observer, finding, media[i].cabinet,
                            "it seems to continue a spanning set, but it is missing, so the set's "
                            "size cap is not known and is not kept");
            return;
        }
}

static bool assign_to_old_rows(struct assignment *assignment, const struct target *target,
                               const struct layout *layout, const struct package *input,
                               const struct selection *selection, struct error *err)
{
    const struct model *model = &input->model;
    size_t last = model->media.count - 1, newest = row_for_new_files(model);
    size_t *group_of_row = mem_new(model->media.count, sizeof *group_of_row, err);
    bool ok =
        group_of_row && list_old_groups(&assignment->groups, group_of_row, layout, input, err);
    for (size_t i = 0; ok && i < selection->files.count; i++) {
        size_t index = selection->files.at[i].old;
        const struct model_file *old = index == NO_INDEX ? NULL : &model->files.at[index];
        size_t row = old ? LESSER(old->media, last) : newest;
        bool is_loose =
            target->is_image || !model->media.at[row].cabinet || (old && !old->is_compressed);
        assignment->files[i] = (struct assigned_file){group_of_row[row], is_loose};
    }
    free(group_of_row);
    return ok;
}

/* A package with no file and no cabinet yet says nothing about where its first files should go. */
static bool is_blank(const struct model *model, const struct selection *selection)
{
    return !model->files.count && selection->files.count &&
           !model->media.at[model->media.count - 1].cabinet;
}

bool assign_files(struct assignment *assignment, const struct target *target,
                  const struct layout *layout, const struct package *input,
                  const struct selection *selection, struct observer *observer, struct error *err)
{
    const struct model *model = &input->model;
    *assignment = (struct assignment){0};
    assignment->files = mem_new(selection->files.count, sizeof *assignment->files, err);
    if (!assignment->files)
        return false;
    if (target->update == TARGET_LAY_OUT ||
        (target->update == TARGET_KEEP_ROWS && is_blank(model, selection)))
        return assign_to_sections(assignment, layout, model, selection, observer, err);
    /* With no row to append to, every file goes into the update. */
    if (!model->media.count)
        return true;
    warn_of_old_rows(target, input, observer);
    return assign_to_old_rows(assignment, target, layout, input, selection, err);
}

void assignment_free(struct assignment *assignment)
{
    free(assignment->groups.at);
    free(assignment->files);
}
