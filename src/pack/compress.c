/* Takes each run through the encoder and the cutter, and so plans its media. */
#include "pack/job.h"

#include "base/text.h"
#include "cabfmt/cabfmt.h"
#include "codec/codec.h"
#include "pack/direct.h"
#include "pack/output.h"
#include "pack/recut.h"
#include "plan/cut.h"
#include "plan/folders.h"

#include <string.h>

/* Equal files can share bytes only within a cabinet, so these keep a group in one for certain. */
enum { GROUP_FILES = 65000, GROUP_BYTES = 2000 * 1024 * 1024 };

/* What each row may yet add to the package: a version or a hash, or a Media row. */
enum { ROW_ALLOWANCE = 64, TABLES_ALLOWANCE = 8192 };
enum { LEAST_ALLOWANCE_STEP = 32768, ALLOWANCE_STEPS = 16 };
enum { STREAM_OVERHEAD_SHARE = 127 }; /* a sector of 512 bytes takes four in the allocation table */

struct compression {
    struct job *job;
    struct run *run;
    struct codecs codecs;
    unsigned next_number; /* for {n} */
    struct map names;     /* of the cabinets so far, without case */
};

static bool name_old_cabinet(const struct compression *c, size_t index, const char **name,
                             bool *is_embedded, struct error *err)
{
    const struct model_media *old = &c->job->package.model.media.at[c->run->old_first];
    if (index >= c->run->old_count)
        return FAIL(err,
                    "%s: the files of %s now need more than its %zu cabinet%s; give a layout "
                    "with a [Media] section",
                    c->job->input, old->cabinet, c->run->old_count,
                    c->run->old_count == 1 ? "" : "s");
    *name = old[index].cabinet;
    *is_embedded = old[index].is_embedded;
    return true;
}

static bool name_taken(const struct layout_text *cabinet, const char *name, struct error *err)
{
    return FAIL(err,
                "%s: a second cabinet would be named %s; put {n} in the name, as in data{n}.cab",
                cabinet->place, name);
}

static bool name_cabinet(void *context, size_t index, unsigned disk, const char **name,
                         bool *is_embedded, struct error *err)
{
    struct compression *c = context;
    const struct layout_text *pattern = &c->run->rules.cabinet;
    if (c->run->old_count)
        return name_old_cabinet(c, index, name, is_embedded, err);
    if (index && !strchr(pattern->text, '{'))
        return name_taken(pattern, pattern->text, err);
    *is_embedded = c->run->rules.is_embedded;
    for (;; c->next_number++) {
        *name = layout_expand(c->job->arena, pattern->text, c->next_number + (unsigned)index, disk,
                              err);
        if (!*name || !c->job->is_append || !strstr(pattern->text, "{n}"))
            return *name != NULL;
        /* An update steps over the numbers that are taken. */
        bool is_taken = map_get(&c->names, map_key_caseless(*name)) != NO_INDEX;
        if (!is_taken && !*is_embedded && !output_is_foreign(c->job, *name, &is_taken, err))
            return false;
        if (!is_taken)
            return true;
    }
}

static bool encode_parts(void *context, const struct folder *whole, struct folder *parts,
                         size_t count, struct error *err)
{
    struct compression *c = context;
    return recut_encode(c->job, &c->codecs, whole, parts, count, err);
}

/* Lists members from the item at `*at` on: all that are left, or one group of a run that shares. */
static bool list_members(struct job *job, const struct run *run, size_t *at, struct error *err)
{
    bool shares = job->layout->deduplicate && !run->rules.max_cabinet_size, ok = true;
    struct map originals = {0};
    uint64_t bytes = 0;
    for (size_t count = 0; ok && *at < run->end; ++*at) {
        struct item *item = &job->items.at[*at];
        if (item->is_loose)
            continue;
        size_t equal = shares && item->size && item->size <= GROUP_BYTES
                           ? map_get(&originals, item->facts.content)
                           : NO_INDEX;
        const struct member member = {item->row->key, item->path,
                                      equal == NO_INDEX ? item->size : 0};
        bytes += member.size;
        if (shares && count && (count == GROUP_FILES || bytes > GROUP_BYTES))
            break;
        count++;
        item->original = equal == NO_INDEX ? NULL : &job->items.at[equal];
        job->progress_total -= item->size - member.size;
        ok = VEC_PUSH(&job->members, member, err) && VEC_PUSH(&job->member_items, item, err) &&
             (!shares || item->original || map_put(&originals, item->facts.content, *at, err));
    }
    map_free(&originals);
    return ok;
}

static bool aim_at_cabinet(struct compression *c, struct encoder *encoder,
                           const folder_list *folders, struct error *err)
{
    const char *name;
    bool is_embedded;
    if (c->run->old_count || c->job->is_append)
        return true;
    if (!name_cabinet(c, 0, disks_number(&c->job->disks), &name, &is_embedded, err) ||
        (map_get(&c->names, map_key_caseless(name)) == NO_INDEX &&
         !direct_open(c->job, c->run, name, folders, err)))
        return false;
    if (c->run->direct.staged)
        encoder_aim(encoder, &c->run->direct);
    return true;
}

static bool cut_members(struct compression *c, struct cutter *cutter, size_t first,
                        struct error *err)
{
    struct job *job = c->job;
    const struct layout_section *rules = &c->run->rules;
    if (c->codecs.level != rules->level) {
        codecs_free(&c->codecs, job);
        if (!codecs_open(&c->codecs, job, rules->level, err))
            return false;
    }
    uint64_t cap =
        rules->max_cabinet_size ? rules->max_cabinet_size : disks_current(cutter->disks)->cap;
    uint64_t mean_size = plan_folder_size(codec_traits(rules->level).folder_size, cap);
    folder_list folders = {0};
    struct encoder *encoder = NULL;
    cutter->members = job->members.at;
    bool ok = plan_folders(job->members.at, first, job->members.count, mean_size, &folders, err) &&
              (encoder = encoder_new(job, &c->codecs, folders.at, folders.count, false, err)) &&
              aim_at_cabinet(c, encoder, &folders, err);
    for (size_t i = 0; ok && i < folders.count; i++)
        ok = encoder_next(encoder, err) && cut_add(cutter, folders.at[i], err);
    cut_close(cutter);
    encoder_free(encoder);
    free(folders.at);
    return ok;
}

static void note_places(struct job *job, size_t first_medium)
{
    for (size_t m = first_medium; m < job->media.count; m++)
        for (size_t s = 0; s < job->media.at[m].slices.count; s++) {
            const struct slice *slice = &job->media.at[m].slices.at[s];
            for (size_t i = 0; i < slice->folder.count; i++) {
                struct item *item = job->member_items.at[slice->folder.first + i];
                item->medium = slice->from.block || slice->from.byte ? item->medium : m;
                item->last_medium = m;
            }
        }
}

static bool cut_run(struct compression *c, struct disks *disks, struct error *err)
{
    struct job *job = c->job;
    const struct run *run = c->run;
    const struct layout_section *rules = &run->rules;
    struct cutter cutter = {
        .rules = {rules->max_cabinet_size, rules->reserve, rules->split, run->old_count > 0,
                  rules->place, c, name_cabinet, encode_parts},
        .disks = disks,
        .media = &job->media,
    };
    for (size_t at = run->first; at < run->end;) {
        size_t first = job->members.count;
        if (!list_members(job, run, &at, err) ||
            (job->members.count > first && !cut_members(c, &cutter, first, err)))
            return false;
    }
    note_places(job, run->media_first);
    return true;
}

/* Rows that stay are on disks that cabgen does not plan. */
static bool cut_on_given_disks(struct compression *c, struct error *err)
{
    struct job *job = c->job;
    struct disks disks = {0};
    bool ok = disks_advance(&disks, err) && cut_run(c, &disks, err);
    free(disks.list.at);
    for (size_t i = c->run->media_first; i < job->media.count; i++)
        job->media.at[i].disk = job->package.model.media.at[i].disk;
    return ok;
}

static bool keep_rows(struct compression *c, struct error *err)
{
    struct job *job = c->job;
    const struct run *run = c->run;
    const struct package *package = &job->package;
    const struct model_media *old = &package->model.media.at[run->old_first];
    if (!run->is_carried && !cut_on_given_disks(c, err))
        return false;
    size_t made = job->media.count - run->media_first;
    if (made && made < run->old_count)
        return FAIL(err,
                    "%s: the files of %s now need fewer than its %zu cabinets; give a layout "
                    "with a [Media] section",
                    job->input, old->cabinet, run->old_count);
    /* A cabinet cannot be empty, so one that has lost all its files goes; its row stays. */
    bool keeps_name = run->is_carried || job->is_image || !package->model.files.count;
    for (size_t i = made; i < run->old_count; i++) {
        const struct medium medium = {keeps_name ? old[i].cabinet : NULL, old[i].is_embedded,
                                      .disk = old[i].disk};
        if (!VEC_PUSH(&job->media, medium, err))
            return false;
    }
    size_t medium = run->media_first, last = job->media.count - 1;
    for (size_t i = run->first; i < run->end; i++) {
        struct item *item = &job->items.at[i];
        if (run->is_carried && item->old != NO_INDEX)
            item->medium = LESSER(package->model.files.at[item->old].media, last);
        else if (item->is_loose)
            item->medium = medium;
        medium = item->medium;
        item->last_medium = GREATER(item->last_medium, medium);
    }
    return true;
}

static bool spread_loose_files(struct job *job, const struct run *run, struct error *err)
{
    struct disks *disks = &job->disks;
    for (size_t i = run->first; i < run->end; i++) {
        struct item *item = &job->items.at[i];
        bool is_full = item->size > disks_room(disks);
        if (is_full && !disks_advance(disks, err))
            return false;
        if ((is_full || i == run->first) &&
            !disks_add_medium(disks, &job->media, (struct medium){0}, err))
            return false;
        disks_current(disks)->used += item->size;
        item->medium = item->last_medium = job->media.count - 1;
    }
    return true;
}

/*
 * The package's size without its cabinets, which count where they are cut. It is rounded up
 * coarsely, so that the rows which this run writes seldom move the next run's cuts.
 */
static uint64_t package_allowance(const struct job *job)
{
    const struct package *package = &job->package;
    uint64_t streams = 0, step = LEAST_ALLOWANCE_STEP;
    for (size_t i = 0; i < package->model.media.count; i++)
        if (package->model.media.at[i].is_embedded && package->media[i].cabinet)
            streams += package->media[i].cabinet->size;
    uint64_t size = db_size_bound(package->db, 0);
    size += TABLES_ALLOWANCE + ROW_ALLOWANCE * job->items.count -
            LESSER(size, streams + streams / STREAM_OVERHEAD_SHARE);
    while (step < size / ALLOWANCE_STEPS)
        step *= 2;
    size += step - size % step;
    for (size_t i = 0; i < job->runs.count; i++)
        if (job->runs.at[i].rules.is_embedded)
            return size + job->disks.next.cap / (STREAM_OVERHEAD_SHARE - 1);
    return size;
}

static bool fill_section(struct compression *c, struct error *err)
{
    struct job *job = c->job;
    bool is_first = !job->disks.list.count;
    if (!disks_enter(&job->disks, &c->run->rules, err))
        return false;
    if (is_first && job->writes_msi)
        disks_current(&job->disks)->used = package_allowance(job);
    return c->run->rules.cabinet.text ? cut_run(c, &job->disks, err)
                                      : spread_loose_files(job, c->run, err);
}

/* An update begins on the last disk, beside what that holds. */
static bool append_update(struct compression *c, struct error *err)
{
    struct job *job = c->job;
    const struct package *package = &job->package;
    unsigned disk = job->media.count ? job->media.at[job->media.count - 1].disk : 1;
    uint64_t used = disk == 1 && job->writes_msi ? package_allowance(job) : 0;
    for (size_t i = 0; i < job->media.count; i++) {
        const struct medium *medium = &job->media.at[i];
        if (package->media[i].cabinet && (medium->is_embedded ? 1 : medium->disk) == disk)
            used += package->media[i].cabinet->size;
    }
    for (size_t i = 0; i < c->run->first; i++)
        if (job->items.at[i].is_loose && job->media.at[job->items.at[i].medium].disk == disk)
            used += job->items.at[i].size;
    return disks_resume(&job->disks, disk, used, &c->run->rules, err) &&
           cut_run(c, &job->disks, err);
}

/* Rows may share a cabinet only while it stays as it is. */
static bool claim_name(struct compression *c, const char *name, struct error *err)
{
    const struct run *runs = c->job->runs.at;
    size_t other = map_get(&c->names, map_key_caseless(name));
    if (other != NO_INDEX && !c->run->old_count)
        return name_taken(&c->run->rules.cabinet, name, err);
    if (other != NO_INDEX && !(c->run->is_carried && runs[other].is_carried))
        return FAIL(err,
                    "%s: several Media rows name %s, so it cannot be written again; give a layout "
                    "with a [Media] section",
                    c->job->input, name);
    c->next_number++;
    return map_put(&c->names, map_key_caseless(name), (size_t)(c->run - runs), err);
}

static bool plan_run(struct compression *c, struct error *err)
{
    struct job *job = c->job;
    struct run *run = c->run;
    run->media_first = job->media.count;
    if (job->request->patch_id) {
        const struct table *patches = tableset_find(job->tables, "PatchPackage");
        c->next_number = patches ? (unsigned)patches->row_count + 1 : 1;
    }
    if (!(run->old_count          ? keep_rows(c, err)
          : job->is_append        ? append_update(c, err)
          : run->first < run->end ? fill_section(c, err)
                                  : true))
        return false;
    run->media_end = job->media.count;
    for (size_t i = run->media_first; i < run->media_end; i++)
        if (job->media.at[i].cabinet && !claim_name(c, job->media.at[i].cabinet, err))
            return false;
    return true;
}

bool job_compress(struct job *job, struct error *err)
{
    for (size_t i = 0; i < job->items.count; i++) {
        const struct item *item = &job->items.at[i];
        if (!item->is_loose && !job->runs.at[item->run].is_carried)
            job->progress_total += item->size;
    }
    struct compression c = {.job = job, .next_number = 1};
    bool ok = job->request->clean || cache_check(&job->cache, job->pool, err);
    for (size_t i = 0; ok && i < job->runs.count; i++) {
        c.run = &job->runs.at[i];
        ok = plan_run(&c, err);
    }
    codecs_free(&c.codecs, job);
    map_free(&c.names);
    return ok && disks_name(&job->disks, job->arena, err);
}
