#include "pack/append.h"

#include "base/findings.h"
#include "base/text.h"

static bool names_a_cabinet(const struct model *model, const char *name)
{
    for (size_t i = 0; i < model->media.count; i++)
        if (model->media.at[i].cabinet && text_same_caseless(model->media.at[i].cabinet, name))
            return true;
    return false;
}

/* The layout's last section gives the rules of an update, and its name if that is still free. */
static struct layout_section update_rules(const struct target *target, const struct layout *layout,
                                          const struct model *model)
{
    struct layout_section rules = layout->default_section;
    for (size_t i = 0; i < model->media.count; i++)
        if (model->media.at[i].cabinet)
            rules.is_embedded = model->media.at[i].is_embedded;
    const struct layout_section *last =
        layout->sections.count ? &layout->sections.at[layout->sections.count - 1] : NULL;
    if (last)
        rules.level = last->level;
    if (target->form == FORM_PATCH_TABLES) {
        rules.cabinet.text = "P{n}.cab";
        rules.is_embedded = true;
    } else if (last && last->cabinet.text) {
        rules.place = last->place;
        rules.max_cabinet_size = last->max_cabinet_size;
        rules.reserve = last->reserve;
        rules.split = last->split;
        rules.is_embedded = last->has_cabinet_key ? last->is_embedded : rules.is_embedded;
        if (!names_a_cabinet(model, last->cabinet.text))
            rules.cabinet = last->cabinet;
    }
    /* Disks matter only to an external cabinet, which takes their rules from every section. */
    for (size_t i = 0; last && i < layout->sections.count && !rules.is_embedded; i++) {
        struct layout_section section = layout->sections.at[i];
        disks_hand_on(&rules, &section);
        rules.max_disk_size = section.max_disk_size;
        rules.disk_prompt = section.disk_prompt;
        rules.volume_label = section.volume_label;
    }
    return rules;
}

static void check_old_cabinets(const struct target *target, const struct package *input,
                               struct observer *observer)
{
    bool is_patch = target->form == FORM_PATCH_TABLES;
    struct finding finding = finding_of(FIND_OLD_CABINET_MISSING);
    finding.severity = is_patch ? FINDING_WARNING : FINDING_ERROR;
    for (size_t i = 0; i < input->model.media.count && input->model.files.count; i++)
        if (input->model.media.at[i].cabinet && !input->media[i].is_readable)
            finding_tell_as(observer, finding, input->model.media.at[i].cabinet,
                            "it is missing or damaged, so %s",
                            is_patch ? "each of its files that has no hash counts as changed"
                                     : "nothing can be appended to it");
}

bool append_changes(struct grouping *grouping, const struct pack_request *request,
                    const struct target *target, const struct package *input,
                    struct observer *observer, struct error *err)
{
    group_list *groups = &grouping->groups;
    for (size_t i = 0; i < groups->count; i++)
        groups->at[i].kind = GROUP_CARRIED;
    check_old_cabinets(target, input, observer);
    size_t moved = 0;
    for (size_t i = 0; i < grouping->file_count; i++) {
        struct grouped_file *file = &grouping->files[i];
        if (file->content->equals_input && !groups->count)
            return FAIL(err, "%s: it has files but no Media row; pack it once without appending",
                        target->input);
        if (file->content->equals_input)
            continue;
        file->group = groups->count;
        file->is_loose = false;
        moved++;
    }
    if (!moved && target->form == FORM_PATCH_TABLES)
        finding_tell(observer, FIND_EMPTY_PATCH, request->source,
                     "no file differs from the package's, so there is no patch cabinet");
    const struct media_group update = {GROUP_NEW,
                                       update_rules(target, request->layout, &input->model),
                                       .shares = request->layout->deduplicate};
    return observer_no_errors(observer, err) && (!moved || VEC_PUSH(groups, update, err));
}
