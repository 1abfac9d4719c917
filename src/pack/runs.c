/* Divides the items into runs: the layout's sections, or else the input's own Media rows. */
#include "pack/job.h"

#include "base/text.h"
#include "cab/cabset.h"
#include "cabfmt/cabfmt.h"

#include <string.h>

static bool keeps_media(const struct job *job)
{
    const struct model *model = &job->package.model;
    if (job->is_append || job->layout->sections.count || !model->media.count)
        return job->is_append;
    /* A package with no files and no cabinet yet says nothing about where files should go. */
    return model->files.count || !job->items.count ||
           model->media.at[model->media.count - 1].cabinet;
}

/* A kept file has no path in SOURCE, which is the package's source tree or its install directory.
 */
static bool section_takes(const struct job *job, const struct layout_section *section,
                          const struct item *item)
{
    if (!section->files.list.count || patterns_match(&section->files, item->path, false))
        return true;
    const struct model *model = &job->package.model;
    const char *installed =
        item->is_kept
            ? model_path_below(model, &model->files.at[item->old],
                               model_install_directory(model, job->layout->install_dir.text))
            : NULL;
    return installed && patterns_match(&section->files, installed, false);
}

static bool assign_to_sections(struct job *job, struct error *err)
{
    const struct layout *layout = job->layout;
    size_t count = GREATER(layout->sections.count, 1);
    for (size_t i = 0; i < count; i++) {
        struct run run = {.rules = layout->sections.count ? layout->sections.at[i]
                                                          : layout->default_section};
        if (!VEC_PUSH(&job->runs, run, err))
            return false;
    }
    for (size_t i = 0; i < job->items.count; i++) {
        struct item *item = &job->items.at[i];
        while (item->run < count && !section_takes(job, &job->runs.at[item->run].rules, item))
            item->run++;
        if (item->run < count)
            item->is_loose = !job->runs.at[item->run].rules.cabinet.text;
        else
            observer_say(
                job->observer, SEVERITY_ERROR, "no-section", job->runs.at[count - 1].rules.place,
                "add it to a section's Files, end with a section without Files, or Exclude it",
                "no [Media] section takes %s", item->path);
    }
    return observer_no_errors(job->observer, err);
}

/* A run for each Media row, or for each chain of rows that split files join. */
static bool list_old_runs(struct job *job, size_t *run_of, struct error *err)
{
    const struct package *package = &job->package;
    for (size_t i = 0; i < package->model.media.count; i++) {
        if (i == 0 || !package->media[i].continues_previous) {
            struct run run = {.rules = job->layout->default_section, .old_first = i};
            run.rules.place = job->input;
            if (!VEC_PUSH(&job->runs, run, err))
                return false;
        }
        run_of[i] = job->runs.count - 1;
        job->runs.at[run_of[i]].old_count++;
    }
    for (size_t i = 0; i < package->model.media.count; i++) {
        struct run *run = &job->runs.at[run_of[i]];
        const struct blob *cabinet = package->media[i].cabinet;
        const char *method = cabset_method(&package->cabinets->cabinets.at[i]);
        if (job->layout->level == LEVEL_UNSET && method &&
            strcmp(method, cab_method_name(CAB_LZX)) == 0)
            run->rules.level = LEVEL_LZX;
        if (run->old_count > 1)
            run->rules.max_cabinet_size =
                GREATER(GREATER(run->rules.max_cabinet_size, LAYOUT_SMALLEST_CABINET),
                        cabinet ? cabinet->size : 0);
    }
    return true;
}

/* The last row, unless that is an empty one after others, which would leave new files loose. */
static size_t row_for_new_files(const struct model *model)
{
    size_t last = model->media.count - 1;
    size_t used =
        model->files.count ? LESSER(model->files.at[model->files.count - 1].media, last) : last;
    while (last > used && !model->media.at[last].cabinet)
        last--;
    return last;
}

static void warn_of_old_rows(const struct job *job)
{
    const struct model *model = &job->package.model;
    const struct model_media *media = model->media.at;
    if (media[0].disk_id != 1)
        observer_say(job->observer, SEVERITY_WARNING, "disk-id-kept", job->input,
                     "give a layout with a [Media] section, which numbers the rows anew",
                     "the Media rows are kept, and their first DiskId is not 1 (ICE71)");
    for (size_t i = 1; i < model->media.count && !job->is_append && !job->is_image; i++)
        if (media[i].cabinet && !job->package.media[i].cabinet &&
            media[i].last_sequence == media[i - 1].last_sequence) {
            observer_say(job->observer, SEVERITY_WARNING, "old-cabinet-missing", media[i].cabinet,
                         "put the old cabinets beside the input, or give a [Media] section",
                         "it seems to continue a spanning set, but it is missing, so the set's "
                         "size cap is not known and is not kept");
            return;
        }
}

static bool assign_to_old_rows(struct job *job, struct error *err)
{
    const struct model *model = &job->package.model;
    if (!model->media.count)
        return true;
    size_t *run_of = mem_new(model->media.count, sizeof *run_of, err),
           last = model->media.count - 1;
    size_t newest = row_for_new_files(model);
    warn_of_old_rows(job);
    bool ok = run_of && list_old_runs(job, run_of, err);
    for (size_t i = 0; ok && i < model->files.count; i++)
        if (job->is_gone[i] && model->files.at[i].is_compressed)
            job->runs.at[run_of[LESSER(model->files.at[i].media, last)]].has_lost_files = true;
    for (size_t i = 0; ok && i < job->items.count; i++) {
        struct item *item = &job->items.at[i];
        const struct model_file *old = item->old == NO_INDEX ? NULL : &model->files.at[item->old];
        size_t medium = old ? LESSER(old->media, last) : newest;
        item->run = run_of[medium];
        item->is_loose =
            job->is_image || !model->media.at[medium].cabinet || (old && !old->is_compressed);
    }
    free(run_of);
    return ok;
}

bool job_assign_runs(struct job *job, struct error *err)
{
    return keeps_media(job) ? assign_to_old_rows(job, err) : assign_to_sections(job, err);
}

static bool names_a_cabinet(const struct model *model, const char *name)
{
    for (size_t i = 0; i < model->media.count; i++)
        if (model->media.at[i].cabinet && text_same_caseless(model->media.at[i].cabinet, name))
            return true;
    return false;
}

/* The layout's last section gives the rules of an update, and its name if that is still free. */
static struct layout_section update_rules(const struct job *job)
{
    const struct layout *layout = job->layout;
    const struct model *model = &job->package.model;
    struct layout_section rules = layout->default_section;
    for (size_t i = 0; i < model->media.count; i++)
        if (model->media.at[i].cabinet)
            rules.is_embedded = model->media.at[i].is_embedded;
    const struct layout_section *last =
        layout->sections.count ? &layout->sections.at[layout->sections.count - 1] : NULL;
    if (last)
        rules.level = last->level;
    if (job->request->patch_id) {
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
    /* An embedded cabinet is in the package, wherever its row says it is. */
    for (size_t i = 0; last && i < layout->sections.count && !rules.is_embedded; i++) {
        struct layout_section section = layout->sections.at[i];
        disks_hand_on(&rules, &section);
        rules.max_disk_size = section.max_disk_size;
        rules.disk_prompt = section.disk_prompt;
        rules.volume_label = section.volume_label;
    }
    return rules;
}

static bool move_changes_to_update(struct job *job, struct error *err)
{
    const struct package *package = &job->package;
    for (size_t i = 0; i < job->runs.count; i++)
        job->runs.at[i].is_carried = true;
    for (size_t i = 0; i < package->model.media.count && package->model.files.count; i++)
        if (package->model.media.at[i].cabinet && !package->media[i].is_readable)
            observer_say(
                job->observer, job->request->patch_id ? SEVERITY_WARNING : SEVERITY_ERROR,
                "old-cabinet-missing", package->model.media.at[i].cabinet,
                "put the released cabinet beside the input", "it is missing or damaged, so %s",
                job->request->patch_id ? "each of its files that has no hash counts as changed"
                                       : "nothing can be appended to it");
    size_t moved = 0;
    for (size_t i = 0; i < job->items.count; i++) {
        struct item *item = &job->items.at[i];
        if (!item->is_same) {
            item->run = job->runs.count;
            item->is_loose = false;
            moved++;
        }
    }
    if (!moved && job->request->patch_id)
        observer_say(job->observer, SEVERITY_WARNING, "empty-patch", job->request->source,
                     "check that it holds the new files",
                     "no file differs from the package's, so there is no patch cabinet");
    return observer_no_errors(job->observer, err) &&
           (!moved || VEC_PUSH(&job->runs, (struct run){.rules = update_rules(job)}, err));
}

static int compare_items(const void *left, const void *right)
{
    const struct item *a = left, *b = right;
    return a->run != b->run ? ORDER(a->run, b->run) : ORDER(a->rank, b->rank);
}

/* Its cabinets must hold the same files, and in the order that the rows now give. */
static bool can_carry(const struct job *job, const struct run *run)
{
    const struct package *package = &job->package;
    if (!run->old_count || run->has_lost_files || job->request->clean ||
        job->layout->level != LEVEL_UNSET)
        return false;
    for (size_t i = 0; i < run->old_count; i++)
        if (!package->media[run->old_first + i].is_readable)
            return false;
    const struct cabset_member *before = NULL;
    for (size_t i = run->first; i < run->end; i++) {
        const struct item *item = &job->items.at[i];
        if (item->is_loose)
            continue;
        const struct cabset_member *member =
            item->is_same ? package->files[item->old].member : NULL;
        if (!member || !member->is_whole || strcmp(member->name, item->row->key) != 0 ||
            member->cabinet != package->model.files.at[item->old].media ||
            (before && before->cabinet == member->cabinet && before >= member))
            return false;
        before = member;
    }
    return true;
}

/* A cabinet that is carried over is not expanded, but at least its checksums must hold. */
static bool check_carried_cabinets(struct job *job, struct error *err)
{
    struct cabset *set = job->package.cabinets;
    bool carries = false;
    for (size_t i = 0; i < job->runs.count; i++)
        carries |= job->runs.at[i].is_carried;
    if (carries && !cabset_survey(set, job->pool, err))
        return false;
    for (size_t i = 0, r = 0; carries && i < set->runs.count; i++) {
        const struct cabset_place *faults = set->runs.at[i].faults;
        const struct cabset_place *fault =
            &faults[faults[FAULT_STRUCTURE].is_set ? FAULT_STRUCTURE : FAULT_CHECKSUM];
        if (!fault->is_set)
            continue;
        while (job->runs.at[r].old_first + job->runs.at[r].old_count <= fault->cabinet)
            r++;
        if (job->runs.at[r].is_carried)
            return FAIL(err,
                        "%s: it is damaged, so it cannot be carried over; get a whole copy, or "
                        "pack again from all its files",
                        set->cabinets.at[fault->cabinet].blob->name);
    }
    return true;
}

bool job_settle_runs(struct job *job, struct error *err)
{
    if (job->is_append && !move_changes_to_update(job, err))
        return false;
    mem_sort(job->items.at, job->items.count, sizeof *job->items.at, compare_items);
    size_t at = 0;
    for (size_t i = 0; i < job->runs.count; i++) {
        struct run *run = &job->runs.at[i];
        run->first = at;
        while (at < job->items.count && job->items.at[at].run == i)
            at++;
        run->end = at;
        run->is_carried = run->is_carried || can_carry(job, run);
        if (run->rules.level == LEVEL_UNSET)
            run->rules.level =
                job->layout->level == LEVEL_UNSET ? LEVEL_DEFAULT : job->layout->level;
        if (run->first < run->end || run->old_count || !job->layout->sections.count)
            continue;
        if (i + 1 < job->runs.count) {
            disks_hand_on(&run->rules, &run[1].rules);
            run[1].rules.new_disk |= run->rules.new_disk;
        }
        observer_say(job->observer, SEVERITY_WARNING, "empty-section", run->rules.place,
                     "check its Files, and those of the sections before it",
                     "this [Media] section takes no file, so it gets no cabinet and no row");
    }
    return check_carried_cabinets(job, err);
}
