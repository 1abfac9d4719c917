#include "pack/output.h"

#include "base/text.h"

const char *output_path(struct job *job, unsigned disk, const char *name, const char *old_path,
                        struct error *err)
{
    const char *pattern = job->layout->disk_directory.text;
    if (pattern) {
        const char *directory = layout_expand(job->arena, pattern, 0, disk, err);
        return directory ? arena_path(job->arena, directory, name, err) : NULL;
    }
    if (!old_path || !text_starts_with(old_path, "../"))
        return old_path ? old_path : name;
    if (!job->in_place)
        return name;
    error_set(err, ERROR_FAILED,
              "%s: it lies outside the package's directory, so it cannot be replaced in place; "
              "write to an output directory, with DiskDirectory",
              old_path);
    return NULL;
}

const char *output_cabinet_path(struct job *job, const struct medium *medium, const char *old_path,
                                struct error *err)
{
    if (medium->is_embedded)
        return job->writes_msi ? job->package_path : medium->cabinet;
    return output_path(job, medium->disk, medium->cabinet, old_path, err);
}

bool output_claim(struct job *job, const char *path, struct error *err)
{
    struct hash key = map_key_caseless(path);
    if (map_get(&job->output_names, key) != NO_INDEX)
        return FAIL(err,
                    "%s: two files of the output would have this name; rename one, or put it "
                    "in a cabinet",
                    path);
    return map_put(&job->output_names, key, job->outcome->outputs.count, err);
}

static bool tell(struct job *job, const char *path, bool is_written, struct error *err)
{
    const char *location = arena_path(job->arena, job->output, path, err);
    job->outcome->outputs_written += is_written;
    return location && VEC_PUSH(&job->outcome->outputs, location, err);
}

bool output_list(struct job *job, struct state_output output, bool is_written, struct error *err)
{
    output.path = arena_text(&job->state.arena, output.path, err);
    return output.path && VEC_PUSH(&job->state.outputs, output, err) &&
           tell(job, output.path, is_written, err);
}

bool output_put(struct job *job, const char *path, const struct blob *content, bool *is_written,
                struct error *err)
{
    struct state_output output = {path, .size = content->size};
    bool is_new;
    if (!output_claim(job, path, err) || !publish_put(job->publish, path, content, &is_new, err))
        return false;
    if (is_written)
        *is_written = is_new;
    /* In place, a file that is left untouched may be one that cabgen never wrote. */
    if (job->request->in_place && !is_new && !cache_output(&job->cache, path))
        return tell(job, path, false, err);
    return blob_hash_start(content, content->size, &output.hash, err) &&
           output_list(job, output, is_new, err);
}

bool output_leave(struct job *job, const char *path, struct error *err)
{
    const struct state_output *before = cache_output(&job->cache, path);
    if (!output_claim(job, path, err))
        return false;
    if (before || job->request->in_place)
        return before ? output_list(job, *before, false, err) : tell(job, path, false, err);
    const char *location = arena_path(job->arena, job->output, path, err);
    const struct blob *blob = location ? blob_of_file(job->arena, location, err) : NULL;
    struct state_output output = {path, .size = blob ? blob->size : 0};
    return blob && blob_hash_start(blob, blob->size, &output.hash, err) &&
           output_list(job, output, false, err);
}

bool output_is_foreign(struct job *job, const char *path, bool *is_foreign, struct error *err)
{
    struct os_stat stat;
    *is_foreign = false;
    if (!job->request->in_place || !job->writes_msi)
        return true;
    const char *location = arena_path(job->arena, job->output, path, err);
    if (!location || !os_stat_link(location, &stat, err))
        return false;
    *is_foreign = stat.kind != OS_ABSENT;
    return true;
}

bool output_refuse_foreign(struct job *job, const char *path, struct error *err)
{
    bool is_foreign;
    return output_is_foreign(job, path, &is_foreign, err) &&
           (!is_foreign || FAIL(err,
                                "%s/%s: it is not part of %s, and would be replaced; remove it, or "
                                "choose another name in the layout",
                                job->output, path, job->input));
}
