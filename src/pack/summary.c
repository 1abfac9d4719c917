/* Fills the outcome: the media as they now are, and what this run changed. */
#include "pack/job.h"

#include "cab/cabset.h"
#include "cabfmt/cabfmt.h"
#include "pack/encoder.h"
#include "plan/shares.h"

static const char *method_of(const struct job *job, size_t index)
{
    const struct medium *medium = &job->media.at[index];
    if (!medium->slices.count)
        return medium->cabinet ? cabset_method(&job->package.cabinets->cabinets.at[index]) : NULL;
    const struct packed_folder *packed = medium->slices.at[0].folder.packed;
    return cab_method_name(packed->type);
}

static bool keep_text(struct job *job, const char **text, struct error *err)
{
    return !*text || (*text = arena_text(job->arena, *text, err));
}

static bool list_media(struct job *job, struct error *err)
{
    for (size_t i = 0; i < job->media.count; i++) {
        const struct medium *medium = &job->media.at[i];
        const struct delivery *delivery = &job->deliveries[i];
        struct outcome_medium out = {
            .disk_id = delivery->disk_id,
            .disk = medium->disk,
            .cabinet = delivery->cabinet_cell,
            .size = delivery->size,
            .loose_size = delivery->loose_size,
            .cap = medium->cap,
            .disk_cap = medium->disk_cap,
            .first_sequence = i ? delivery[-1].last_sequence + 1 : 1,
            .last_sequence = delivery->last_sequence,
            .prompt = delivery->prompt,
            .label = delivery->label,
            .method = method_of(job, i),
            .fate = !medium->cabinet         ? FATE_SEEN
                    : delivery->is_as_before ? FATE_KEPT
                                             : FATE_WRITTEN,
        };
        if (!keep_text(job, &out.prompt, err) || !keep_text(job, &out.label, err) ||
            !VEC_PUSH(&job->outcome->media, out, err))
            return false;
    }
    return true;
}

static void share_out(struct job *job, const struct folder *folder)
{
    struct shares shares = shares_of(folder, job->members.at);
    for (size_t i = 0; i < folder->count; i++)
        job->member_items.at[folder->first + i]->packed_size = shares_next(&shares);
}

static void count_bytes(struct job *job, const struct packed_folder *packed)
{
    uint64_t left = packed->size;
    for (size_t i = 0; i < packed->record.chunk_count; i++) {
        uint64_t size =
            LESSER(left, (uint64_t)packed->record.chunks[i].block_count * CAB_BLOCK_SIZE);
        *(packed->origins[i].old ? &job->outcome->bytes_reused : &job->outcome->bytes_compressed) +=
            size;
        left -= size;
    }
}

static void measure(struct job *job)
{
    for (size_t m = 0; m < job->media.count; m++)
        for (size_t s = 0; s < job->media.at[m].slices.count; s++) {
            const struct slice *slice = &job->media.at[m].slices.at[s];
            if (!slice->from.byte) {
                share_out(job, &slice->folder);
                count_bytes(job, slice->folder.packed);
            }
        }
    for (size_t i = 0; i < job->items.count; i++) {
        struct item *item = &job->items.at[i];
        if (item->is_loose) {
            item->packed_size = item->size;
        } else if (job->runs.at[item->run].is_carried) {
            const struct cabset_member *member = job->package.files[item->old].member;
            item->packed_size = member ? member->packed_size : 0;
            item->last_medium = member ? GREATER(item->medium, member->last_cabinet) : item->medium;
            job->outcome->bytes_reused += item->size;
        }
    }
}

/* A rebuild into the same output tells what changed since then; else the input is the measure. */
static bool compares_with_cache(const struct job *job)
{
    return !job->input || (!job->in_place && !job->is_append && job->cache.state.files.count);
}

static enum outcome_change change_of(const struct job *job, const struct item *item)
{
    const struct state_file *before =
        compares_with_cache(job) && !item->is_kept ? cache_file(&job->cache, item->path) : NULL;
    if (before)
        return hash_equal(before->facts.content, item->facts.content) ? CHANGE_NONE : CHANGE_EDITED;
    return item->old == NO_INDEX ? CHANGE_ADDED : item->is_same ? CHANGE_NONE : CHANGE_EDITED;
}

static bool list_files(struct job *job, struct error *err)
{
    for (size_t i = 0; i < job->items.count; i++) {
        const struct item *item = &job->items.at[i];
        struct outcome_file out = {
            .key = item->row->key,
            .path = item->path,
            .sequence = item->sequence,
            .size = item->size,
            .packed_size = item->packed_size,
            .first_medium = item->medium,
            .last_medium = item->last_medium,
            .is_loose = item->is_loose,
            .change = change_of(job, item),
        };
        if (!keep_text(job, &out.key, err) || !keep_text(job, &out.path, err) ||
            !VEC_PUSH(&job->outcome->files, out, err))
            return false;
    }
    return true;
}

/* With authored tables, the rows that were removed are listed already. */
static bool list_removed(struct job *job, struct error *err)
{
    const struct state *old = &job->cache.state;
    if (job->input || !old->files.count)
        return true;
    struct map present = {0};
    bool ok = true;
    for (size_t i = 0; ok && i < job->items.count; i++)
        ok = map_put(&present, map_key(job->items.at[i].path), i, err);
    for (size_t i = 0; ok && i < old->files.count; i++) {
        const char *path = old->files.at[i].path;
        if (map_get(&present, map_key(path)) == NO_INDEX)
            ok = keep_text(job, &path, err) && VEC_PUSH(&job->outcome->removed, path, err);
    }
    map_free(&present);
    return ok;
}

bool job_summarize(struct job *job, struct error *err)
{
    measure(job);
    job->outcome->package = job->output;
    return keep_text(job, &job->outcome->package, err) && list_media(job, err) &&
           list_files(job, err) && list_removed(job, err);
}
