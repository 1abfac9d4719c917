#include "pack/clearance.h"

#include "base/findings.h"
#include "pack/neighbours.h"

#include <string.h>

struct clearing {
    struct clearance *clearance;
    const struct outputs *outputs;
    const struct package *input;
    struct observer *observer;
    struct neighbours neighbours;
    struct map input_files; /* by os_identity(); filled when first needed */
    struct habit strangers; /* replaced files that the user wrote or edited */
};

static bool check_in_place(struct clearing *c, const struct output_file *file,
                           const struct os_stat *there, struct error *err)
{
    bool is_ours;
    if (!c->input_files.count && !package_identify_files(c->input, &c->input_files, err))
        return false;
    if (map_get(&c->input_files, os_identity(there)) != NO_INDEX)
        return true;
    return cache_wrote(c->outputs->previous, file->record.path, &is_ours, err) &&
           (is_ours || FAIL(err,
                            "%s: it is not part of %s, and would be replaced; remove it, or "
                            "choose another name in the layout",
                            file->location, c->outputs->target->input));
}

/* The neighbour's result, if cabgen wrote it as an output and its tables are unchanged. */
static bool find_own_result(struct clearing *c, const struct neighbour *neighbour, size_t *result,
                            struct error *err)
{
    struct cache *previous = c->outputs->previous;
    *result = NO_INDEX;
    size_t found = NO_INDEX;
    for (size_t i = 0; i < neighbour->tables.count; i++) {
        const struct state_output *output = cache_output(previous, neighbour->tables.at[i]);
        bool is_ours = false;
        if (output && !cache_is_ours(previous, output, &is_ours, err))
            return false;
        if (!is_ours)
            return true;
        found = output->result;
    }
    if (found != NO_INDEX && previous->state.results.at[found].is_output &&
        strcmp(previous->state.results.at[found].name,
               state_result_name(*neighbour->path ? neighbour->path : NULL)) == 0)
        *result = found;
    return true;
}

static bool displace(struct clearing *c, struct neighbour *neighbour,
                     const struct output_file *file, struct error *err)
{
    struct os_stat stat;
    size_t result;
    if (!find_own_result(c, neighbour, &result, err) || !os_stat(neighbour->location, &stat, err))
        return false;
    const char *what = *neighbour->path ? "" : "the tables in ";
    if (result == NO_INDEX || publish_is_protected(c->outputs->publish, &stat))
        return FAIL(
            err,
            "%s: it would be replaced, and is needed by %s%s; give the cabinets other names "
            "in the layout, use another directory, or move that package away",
            file->location, what, neighbour->location);
    neighbour->is_given_up = c->clearance->is_displaced[result] = true;
    finding_tell(c->observer, FIND_PACKAGE_REMOVED, neighbour->location,
                 "%s deleted, since this run replaces %s, which %s",
                 *what ? "its tables are" : "it is", file->location,
                 *what ? "they need" : "it needs");
    return true;
}

/* A package that the user built from these tables goes out of date with them, as with Make. */
static bool outdate(struct clearing *c, struct neighbour *neighbour, const struct output_file *file,
                    bool *is_outdated, struct error *err)
{
    struct cache *previous = c->outputs->previous;
    *is_outdated = false;
    if (c->outputs->target->package_path || cache_output(previous, neighbour->path))
        return true;
    if (!cache_wrote(previous, file->record.path, is_outdated, err))
        return false;
    neighbour->is_given_up = *is_outdated;
    if (*is_outdated)
        finding_tell(c->observer, FIND_PACKAGE_OUTDATED, neighbour->location,
                     "it no longer installs, since this run replaces %s, which it needs",
                     file->location);
    return true;
}

static bool note_stranger(struct clearing *c, const struct output_file *file, struct error *err)
{
    struct cache *previous = c->outputs->previous;
    const struct state_output *output = cache_output(previous, file->record.path);
    bool is_ours = false;
    if (output && (output->is_cabinet || previous->state.results.at[output->result].is_output) &&
        !cache_is_ours(previous, output, &is_ours, err))
        return false;
    if (!is_ours)
        habit_add(&c->strangers, file->location);
    return true;
}

static bool clear_for(struct clearing *c, const struct output_file *file, struct error *err)
{
    const struct target *target = c->outputs->target;
    const char *path = file->record.path;
    struct os_stat link, there;
    if (!map_put(&c->clearance->touched, map_key(path), 0, err) ||
        !os_stat_link(file->location, &link, err))
        return false;
    if (link.kind != OS_FILE && link.kind != OS_LINK)
        return true;
    if (!os_stat(file->location, &there, err))
        there = link; /* a link that leads nowhere is the user's file too */
    if (!(target_is_in_place(target) ? check_in_place(c, file, &there, err)
                                     : note_stranger(c, file, err)))
        return false;
    /* No other package needs this one, only its cabinets and loose files. */
    if (target->package_path && strcmp(path, target->package_path) == 0)
        return true;
    for (struct neighbour *neighbour;;) {
        if (!neighbours_needing(&c->neighbours, &there, &neighbour, err))
            return false;
        if (!neighbour)
            return true;
        bool is_outdated;
        if (!outdate(c, neighbour, file, &is_outdated, err) ||
            (!is_outdated && !displace(c, neighbour, file, err)))
            return false;
    }
}

/* Where the file system ignores case, an old spelling leads to the file that now has the name. */
static bool is_current(const struct outputs *outputs, const char *path, const struct os_stat *stat)
{
    size_t at = map_get(&outputs->names, map_key_caseless(path));
    struct os_stat other;
    struct error absent;
    return at != NO_INDEX && (strcmp(outputs->files.at[at].record.path, path) == 0 ||
                              (os_stat(outputs->files.at[at].location, &other, &absent) &&
                               os_same_file(stat, &other)));
}

static bool delete_if_free(struct clearing *c, const struct state_output *output, struct error *err)
{
    const struct outputs *outputs = c->outputs;
    struct clearance *clearance = c->clearance;
    struct os_stat stat;
    struct neighbour *neighbour;
    bool is_ours;
    const char *location = arena_path(outputs->arena, outputs->target->output, output->path, err);
    if (!location || !os_stat(location, &stat, err))
        return false;
    if (stat.kind == OS_ABSENT || is_current(outputs, output->path, &stat) ||
        publish_is_protected(outputs->publish, &stat) ||
        map_get(&clearance->touched, map_key(output->path)) != NO_INDEX)
        return true;
    if (!cache_is_ours(outputs->previous, output, &is_ours, err) ||
        !neighbours_needing(&c->neighbours, &stat, &neighbour, err))
        return false;
    if (neighbour)
        return !is_ours || VEC_PUSH(&clearance->spared, *output, err);
    if (is_ours)
        return publish_remove(outputs->publish, output->path, err) &&
               map_put(&clearance->touched, map_key(output->path), 0, err) &&
               VEC_PUSH(&clearance->deleted, location, err);
    finding_tell(
        c->observer, FIND_STALE_FILE_KEPT, location,
        "it is no longer part of the output, but it is not as cabgen wrote it, so it stays");
    return true;
}

static bool is_listed(const struct outputs *outputs, const char *path)
{
    size_t at = map_get(&outputs->names, map_key_caseless(path));
    return at != NO_INDEX && strcmp(outputs->files.at[at].record.path, path) == 0;
}

bool clearance_make(struct clearance *clearance, const struct outputs *outputs,
                    const struct package *input, struct observer *observer, struct error *err)
{
    const struct state *old = &outputs->previous->state;
    struct clearing c = {
        clearance, outputs, input, observer,
        .neighbours = {outputs->target, outputs->previous, .arena = outputs->arena}};
    *clearance = (struct clearance){.is_displaced = mem_new(old->results.count, sizeof(bool), err)};
    bool ok = clearance->is_displaced != NULL;
    for (size_t i = 0; ok && i < outputs->files.count; i++)
        ok = !outputs->files.at[i].is_written || clear_for(&c, &outputs->files.at[i], err);
    for (size_t i = 0; ok && i < old->outputs.count; i++) {
        const struct state_output *output = &old->outputs.at[i];
        bool may_be_stale =
            output->result == outputs->previous->result || clearance->is_displaced[output->result];
        ok = !may_be_stale || is_listed(outputs, output->path) || delete_if_free(&c, output, err);
    }
    if (ok)
        habit_tell(&c.strangers, observer, FIND_FILE_REPLACED, outputs->target->output,
                   "is replaced, though it is not as cabgen wrote it there");
    neighbours_free(&c.neighbours);
    map_free(&c.input_files);
    return ok;
}

void clearance_free(struct clearance *clearance)
{
    free(clearance->deleted.at);
    free(clearance->is_displaced);
    free(clearance->spared.at);
    map_free(&clearance->touched);
}
