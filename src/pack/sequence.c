/* Sequence and LastSequence numbers. Old ones stay wherever they still fit. */
#include "pack/job.h"

#include "tables/schema.h"

#include <inttypes.h>
#include <string.h>

/* An update's files start above the ranges of the rows that stay; so do those of a kept row. */
static int64_t floor_of(const struct job *job, const struct run *run)
{
    const struct model *old = &job->package.model;
    size_t before = run->old_count ? run->old_first : job->is_append ? old->media.count : 0;
    return before ? old->media.at[before - 1].last_sequence : 0;
}

static int64_t number(struct job *job, bool keeps_numbers)
{
    int64_t last = 0;
    for (size_t r = 0; r < job->runs.count; r++) {
        const struct run *run = &job->runs.at[r];
        if (run->first < run->end)
            last = GREATER(last, floor_of(job, run));
        for (size_t i = run->first; i < run->end; i++) {
            struct item *item = &job->items.at[i];
            int64_t wanted = keeps_numbers && item->old != NO_INDEX ? item->row->sequence : 0;
            /* Uncompressed files may share a number. */
            bool may_share = i > run->first && item->is_loose && item[-1].is_loose;
            last = item->sequence =
                wanted > last || (may_share && wanted == last) ? wanted : last + 1;
        }
    }
    return last;
}

static void warn_of_moves(struct job *job)
{
    const struct item *first = NULL;
    size_t count = 0;
    for (size_t i = 0; i < job->items.count; i++) {
        const struct item *item = &job->items.at[i];
        bool is_update = job->is_append && !item->is_same;
        if (item->old != NO_INDEX && item->row->sequence > 0 && !is_update &&
            item->sequence != item->row->sequence && count++ == 0)
            first = item;
    }
    if (first)
        observer_say(job->observer, SEVERITY_WARNING, "sequence-moved", first->row->key,
                     "ship this as a major upgrade, or use --update append, which moves none",
                     "its Sequence had to move from %" PRId64 " to %" PRId64 " (%zu moved in all), "
                     "which patches against the old package do not expect",
                     first->row->sequence, first->sequence, count);
}

bool job_number_files(struct job *job, struct error *err)
{
    if (job->layout->large && !job->request->patch_id && !schema_widen_sequences(job->tables, err))
        return false;
    int64_t limit = schema_sequence_limit(job->tables), last = number(job, true);
    bool keeps_rows = job->runs.count && job->runs.at[0].old_count;
    if (last > limit && !keeps_rows)
        last = number(job, false);
    if (last > limit)
        return FAIL(err,
                    "%s: Sequence would reach %" PRId64 ", and its columns hold %" PRId64 "; %s",
                    job->input, last, limit,
                    limit > INT16_MAX        ? "close the gaps between the numbers"
                    : job->request->patch_id ? "a patch cannot widen them, so ship a major upgrade"
                                             : "use --large to widen them (no patch can then be "
                                               "made against an earlier release)");
    warn_of_moves(job);
    return true;
}

static void list_deliveries(struct job *job)
{
    const struct model *model = &job->package.model;
    int64_t disk_id = 0;
    for (size_t r = 0; r < job->runs.count; r++) {
        const struct run *run = &job->runs.at[r];
        for (size_t i = run->media_first; i < run->media_end; i++) {
            struct delivery *delivery = &job->deliveries[i];
            delivery->run = run;
            if (run->old_count)
                delivery->old = &model->media.at[run->old_first + i - run->media_first];
            disk_id = delivery->disk_id = delivery->old ? delivery->old->disk_id : disk_id + 1;
        }
    }
}

/* The LastSequence that the input has for the same cabinet in the same place, or 0. */
static int64_t old_last_sequence(const struct job *job, size_t index)
{
    const struct model *model = &job->package.model;
    const char *cabinet = job->media.at[index].cabinet;
    if (index >= model->media.count)
        return 0;
    const struct model_media *old = &model->media.at[index];
    bool is_same_row =
        job->deliveries[index].old ||
        (cabinet && old->cabinet ? strcmp(cabinet, old->cabinet) == 0 : cabinet == old->cabinet);
    return is_same_row ? old->last_sequence : 0;
}

bool job_number_media(struct job *job, struct error *err)
{
    job->deliveries = mem_new(job->media.count, sizeof *job->deliveries, err);
    if (!job->deliveries)
        return false;
    list_deliveries(job);
    size_t at = 0;
    int64_t last = 0;
    for (size_t i = 0; i < job->media.count; i++) {
        size_t first = at;
        while (at < job->items.count && job->items.at[at].medium == i)
            last = job->items.at[at++].sequence;
        /* A cabinet that only continues a file repeats the number before it. */
        int64_t old = job->media.at[i].from_previous && at == first ? 0 : old_last_sequence(job, i);
        if (old > last && (at == job->items.count || old < job->items.at[at].sequence))
            last = old;
        job->deliveries[i].last_sequence = last;
        if (job->deliveries[i].disk_id > INT16_MAX)
            return FAIL(err,
                        "%s: the Media table can have at most 32,767 rows; raise MaxCabinetSize",
                        job->deliveries[i].run->rules.place);
    }
    return true;
}
