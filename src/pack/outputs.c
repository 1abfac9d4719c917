#include "pack/outputs.h"

void outputs_free(struct outputs *outputs)
{
    free(outputs->files.at);
    map_free(&outputs->names);
}

bool outputs_claim(struct outputs *outputs, const char *path, struct error *err)
{
    struct hash key = map_key_caseless(path);
    if (map_get(&outputs->names, key) != NO_INDEX)
        return FAIL(err,
                    "%s: two files of the output would have this name; rename one, or put it "
                    "in a cabinet",
                    path);
    return map_put(&outputs->names, key, outputs->files.count, err);
}

static bool add(struct outputs *outputs, struct state_output output, bool is_written, bool is_own,
                struct error *err)
{
    struct output_file file = {output, .is_written = is_written, .is_own = is_own};
    return (file.record.path = arena_text(outputs->arena, output.path, err)) &&
           (file.location =
                arena_path(outputs->arena, outputs->target->output, output.path, err)) &&
           VEC_PUSH(&outputs->files, file, err);
}

bool outputs_list(struct outputs *outputs, struct state_output output, bool is_written,
                  struct error *err)
{
    /* In place, a file that is left untouched may be one that cabgen never wrote. */
    bool is_own = is_written || !target_is_in_place(outputs->target) ||
                  cache_own_output(outputs->previous, output.path);
    return add(outputs, output, is_written, is_own, err);
}

/* In place, a table or a loose file that the user wrote or edited stays theirs, even if updated. */
static bool judge_owner(const struct outputs *outputs, const char *path, bool *is_own,
                        struct error *err)
{
    struct os_path location;
    struct os_stat there = {.kind = OS_ABSENT};
    if (target_is_in_place(outputs->target) &&
        !(os_path_set(&location, err, "%s/%s", outputs->target->output, path) &&
          os_stat_link(location.text, &there, err)))
        return false;
    *is_own = there.kind == OS_ABSENT;
    return *is_own || cache_wrote(outputs->previous, path, is_own, err);
}

static bool list_blob(struct outputs *outputs, const char *path, const struct blob *content,
                      bool is_written, bool is_own, struct error *err)
{
    struct state_output output = {path, .size = content->size};
    return (!is_own || blob_hash_start(content, content->size, &output.hash, err)) &&
           add(outputs, output, is_written, is_own, err);
}

bool outputs_put(struct outputs *outputs, const char *path, const struct blob *content,
                 bool *is_written, struct error *err)
{
    bool is_new, is_own;
    if (!outputs_claim(outputs, path, err) || !judge_owner(outputs, path, &is_own, err) ||
        !publish_put(outputs->publish, path, content, &is_new, err))
        return false;
    if (is_written)
        *is_written = is_new;
    return list_blob(outputs, path, content, is_new, is_own, err);
}

bool outputs_leave(struct outputs *outputs, const char *path, struct error *err)
{
    const struct state_output *before = cache_own_output(outputs->previous, path);
    if (!outputs_claim(outputs, path, err))
        return false;
    if (before)
        return outputs_list(outputs, *before, false, err);
    const char *location = arena_path(outputs->arena, outputs->target->output, path, err);
    const struct blob *blob = location ? blob_of_file(outputs->arena, location, err) : NULL;
    /* The media of a previous output are cabgen's, even where its state was lost. */
    return blob &&
           list_blob(outputs, path, blob, false, outputs->target->destination != TO_INPUT, err);
}
