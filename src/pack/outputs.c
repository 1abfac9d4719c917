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

/* In place, a file that is left untouched may be one that cabgen never wrote. */
static bool is_own(const struct outputs *outputs, const char *path, bool is_written)
{
    return is_written || outputs->target->destination != TO_INPUT ||
           cache_own_output(outputs->previous, path);
}

bool outputs_list(struct outputs *outputs, struct state_output output, bool is_written,
                  struct error *err)
{
    struct output_file file = {output, .is_written = is_written,
                               .is_own = is_own(outputs, output.path, is_written)};
    return (file.record.path = arena_text(outputs->arena, output.path, err)) &&
           (file.location =
                arena_path(outputs->arena, outputs->target->output, output.path, err)) &&
           VEC_PUSH(&outputs->files, file, err);
}

static bool list_blob(struct outputs *outputs, const char *path, const struct blob *content,
                      bool is_written, struct error *err)
{
    struct state_output output = {path, .size = content->size};
    return (!is_own(outputs, path, is_written) ||
            blob_hash_start(content, content->size, &output.hash, err)) &&
           outputs_list(outputs, output, is_written, err);
}

bool outputs_put(struct outputs *outputs, const char *path, const struct blob *content,
                 bool *is_written, struct error *err)
{
    bool is_new;
    if (!outputs_claim(outputs, path, err) ||
        !publish_put(outputs->publish, path, content, &is_new, err))
        return false;
    if (is_written)
        *is_written = is_new;
    return list_blob(outputs, path, content, is_new, err);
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
    return blob && list_blob(outputs, path, blob, false, err);
}
