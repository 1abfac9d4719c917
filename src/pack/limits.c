/* The limits that names and sizes alone can show, all reported before anything is compressed. */
#include "pack/job.h"

#include "base/codepage.h"
#include "base/text.h"
#include "cabfmt/cabfmt.h"
#include "pack/output.h"

#include <inttypes.h>
#include <string.h>

bool job_check_sizes(struct job *job, struct error *err)
{
    for (size_t i = 0; i < job->items.count; i++) {
        const struct item *item = &job->items.at[i];
        uint64_t most = item->is_loose ? INT32_MAX : CAB_MAX_FOLDER_BYTES;
        if (item->size > most)
            observer_say(job->observer, SEVERITY_ERROR, "file-too-large", item->path,
                         "divide it into smaller files, or Exclude it",
                         "it has %" PRIu64 " bytes, and %s at most %" PRIu64, item->size,
                         item->is_loose ? "FileSize holds" : "a file in a cabinet can have", most);
    }
    return observer_no_errors(job->observer, err);
}

bool job_choose_codepage(struct job *job, struct error *err)
{
    const struct layout *layout = job->layout;
    struct db *db = job->package.db;
    unsigned before = db_codepage(db);
    if (!db_choose_codepage(db, layout->has_codepage ? (int)layout->codepage : DB_UNKNOWN,
                            layout->codepage_place, job->observer, err))
        return false;
    if (!layout->has_codepage && before != CODEPAGE_UTF8 && db_codepage(db) == CODEPAGE_UTF8)
        observer_say(job->observer, SEVERITY_WARNING, "utf8-codepage", NULL,
                     "set Codepage in the layout, to 65001 or to one that holds the names",
                     "some text does not fit code page 1252, so the tables use 65001 (UTF-8), "
                     "which Windows Installer does not fully support");
    return observer_no_errors(job->observer, err);
}

static void check_loose_file(struct job *job, const struct item *item, uint64_t disk_cap)
{
    if (disk_cap && item->size > disk_cap)
        observer_say(job->observer, SEVERITY_ERROR, "file-too-large", item->path,
                     "raise MaxDiskSize, or put it in a cabinet, where it can be split",
                     "it has %" PRIu64 " bytes and is not compressed, and a disk holds %" PRIu64,
                     item->size, disk_cap);
}

/* Without compression, sizes are known in advance. With it, only counts are. */
static void check_section(struct job *job, const struct run *run, uint64_t disk_cap)
{
    const struct layout_section *rules = &run->rules;
    uint64_t cap = rules->max_cabinet_size ? rules->max_cabinet_size : CAB_MAX_SIZE;
    cap = (disk_cap ? LESSER(cap, disk_cap) : cap) - rules->reserve;
    uint64_t total = CAB_HEADER_SIZE;
    for (size_t i = run->first; i < run->end; i++) {
        const struct item *item = &job->items.at[i];
        uint64_t size = CAB_FILE_SIZE + strlen(item->row->key) + 1 +
                        (rules->level == LEVEL_NONE && !job->layout->deduplicate ? item->size : 0);
        total += size;
        if (item->is_loose)
            check_loose_file(job, item, disk_cap);
        else if (!rules->split && size > cap)
            observer_say(job->observer, SEVERITY_ERROR, "file-too-large", rules->place,
                         "raise the limit, compress it, or let it be split (Split = yes)",
                         "%s has %" PRIu64 " bytes, and a cabinet may have only %" PRIu64,
                         item->path, item->size, cap);
    }
    if (rules->cabinet.text && !strchr(rules->cabinet.text, '{') &&
        (total > cap || run->end - run->first > CAB_MAX_FILES))
        observer_say(job->observer, SEVERITY_ERROR, "cabinet-name-taken", rules->cabinet.place,
                     "put {n} in the name, as in data{n}.cab",
                     "this section needs a second cabinet, and %s can name only one",
                     rules->cabinet.text);
}

static void check_capped_section(struct job *job, const struct layout_section *rules)
{
    if (job->layout->deduplicate)
        observer_say(job->observer, SEVERITY_ERROR, "deduplicate-with-cap", rules->place,
                     "drop Deduplicate, or MaxDiskSize from the sections before it",
                     "MaxDiskSize holds for this section too, and every alias of a split file "
                     "would cross the cut");
    if (rules->split && !text_is_ascii(rules->cabinet.text))
        observer_say(
            job->observer, SEVERITY_ERROR, "bad-name", rules->cabinet.place,
            "use ASCII, or set Split = no",
            "spanning cabinets name each other in no stated code page, so %s could be misread",
            rules->cabinet.text);
}

static bool check_stream_name(const struct job *job, const struct run *run, struct error *err)
{
    const struct layout_section *rules = &run->rules;
    if (!job->writes_msi || !rules->is_embedded || !rules->cabinet.text)
        return true;
    const char *name = layout_expand(job->arena, rules->cabinet.text, 1, 1, err);
    if (!name)
        return false;
    if (db_check_stream_name(name, err))
        return true;
    error_locate(err, "%s", rules->cabinet.place);
    return false;
}

/* Follows the disks that the sections ask for, to find prompts that go back to an earlier one. */
static bool check_disks(const struct job *job, struct error *err)
{
    struct disks disks = {0};
    bool ok = true;
    for (size_t i = 0; ok && i < job->runs.count; i++) {
        const struct run *run = &job->runs.at[i];
        if (!run->old_count && run->first < run->end)
            ok = disks_enter(&disks, &run->rules, err);
    }
    ok = ok && disks_name(&disks, job->arena, err);
    free(disks.list.at);
    return ok;
}

static bool check_old_place(struct job *job, unsigned disk, const char *name, const char *old_path,
                            struct error *err)
{
    const char *path = old_path ? output_path(job, disk, name, NULL, err) : NULL;
    return !old_path ||
           (path &&
            (text_same_caseless(path, old_path) ||
             FAIL(err,
                  "%s: it lies at %s, and the layout would put it at %s; give the DiskDirectory "
                  "that the input was made with, or write to a fresh output directory",
                  job->input, old_path, path)));
}

/* In place, new media must go where the old ones lie, or the two would be mixed up. */
static bool check_old_places(struct job *job, struct error *err)
{
    const struct model *model = &job->package.model;
    if (!job->in_place || job->request->patch_id ||
        !(job->is_append || job->layout->sections.count || job->layout->disk_directory.text))
        return true;
    bool ok = true;
    for (size_t i = 0; ok && i < model->media.count; i++)
        ok = model->media.at[i].is_embedded ||
             check_old_place(job, model->media.at[i].disk, model->media.at[i].cabinet,
                             job->package.media[i].path, err);
    for (size_t i = 0; ok && i < model->files.count; i++) {
        const struct model_file *file = &model->files.at[i];
        ok = file->media == NO_INDEX ||
             check_old_place(job, model->media.at[file->media].disk, file->loose_path,
                             job->package.files[i].loose_path, err);
    }
    return ok;
}

bool job_check_limits(struct job *job, struct error *err)
{
    uint64_t disk_cap = 0;
    for (size_t i = 0; i < job->runs.count; i++) {
        const struct run *run = &job->runs.at[i];
        if (run->old_count || run->first == run->end)
            continue;
        disk_cap = run->rules.max_disk_size ? run->rules.max_disk_size : disk_cap;
        check_section(job, run, disk_cap);
        if (run->rules.cabinet.text && (disk_cap || run->rules.max_cabinet_size))
            check_capped_section(job, &run->rules);
        if (!check_stream_name(job, run, err))
            return false;
    }
    return check_disks(job, err) && check_old_places(job, err) && job_check_loose_names(job, err) &&
           job_choose_codepage(job, err);
}
