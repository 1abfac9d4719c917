#include "pack/outputs.h"

void outputs_free(struct outputs *outputs)
{
    free(outputs->locations.at);
    free(outputs->own.at);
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
    return map_put(&outputs->names, key, outputs->locations.count, err);
}

static bool add_location(struct outputs *outputs, const char *path, bool is_written,
                         struct error *err)
{
    const char *location = arena_path(outputs->arena, outputs->target->output, path, err);
    outputs->written += is_written;
    return location && VEC_PUSH(&outputs->locations, location, err);
}

bool outputs_list(struct outputs *outputs, struct state_output output, bool is_written,
                  struct error *err)
{
    output.path = arena_text(outputs->arena, output.path, err);
    return output.path && VEC_PUSH(&outputs->own, output, err) &&
           add_location(outputs, output.path, is_written, err);
}

bool outputs_put(struct outputs *outputs, const char *path, const struct blob *content,
                 bool *is_written, struct error *err)
{
    struct state_output output = {path, .size = content->size};
    bool is_new;
    if (!outputs_claim(outputs, path, err) ||
        !publish_put(outputs->publish, path, content, &is_new, err))
        return false;
    if (is_written)
        *is_written = is_new;
    /* In place, a file that is left untouched may be one that cabgen never wrote. */
    if (outputs->target->destination == TO_INPUT && !is_new &&
        !cache_output(outputs->previous, path))
        return add_location(outputs, path, false, err);
    return blob_hash_start(content, content->size, &output.hash, err) &&
           outputs_list(outputs, output, is_new, err);
}

bool outputs_leave(struct outputs *outputs, const char *path, struct error *err)
{
    const struct state_output *before = cache_output(outputs->previous, path);
    if (!outputs_claim(outputs, path, err))
        return false;
    if (before || outputs->target->destination == TO_INPUT)
        return before ? outputs_list(outputs, *before, false, err)
                      : add_location(outputs, path, false, err);
    const char *location = arena_path(outputs->arena, outputs->target->output, path, err);
    const struct blob *blob = location ? blob_of_file(outputs->arena, location, err) : NULL;
    struct state_output output = {path, .size = blob ? blob->size : 0};
    return blob && blob_hash_start(blob, blob->size, &output.hash, err) &&
           outputs_list(outputs, output, false, err);
}

bool outputs_is_foreign(const struct target *target, const char *path, bool *is_foreign,
                        struct arena *arena, struct error *err)
{
    struct os_stat stat;
    *is_foreign = false;
    if (target->destination != TO_INPUT || target->form != FORM_PACKAGE)
        return true;
    const char *location = arena_path(arena, target->output, path, err);
    if (!location || !os_stat_link(location, &stat, err))
        return false;
    *is_foreign = stat.kind != OS_ABSENT;
    return true;
}

bool outputs_refuse_foreign(const struct outputs *outputs, const char *path, struct error *err)
{
    const struct target *target = outputs->target;
    bool is_foreign;
    return outputs_is_foreign(target, path, &is_foreign, outputs->arena, err) &&
           (!is_foreign || FAIL(err,
                                "%s/%s: it is not part of %s, and would be replaced; remove it, or "
                                "choose another name in the layout",
                                target->output, path, target->input));
}
