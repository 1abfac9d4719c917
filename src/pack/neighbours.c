#include "pack/neighbours.h"

#include "base/text.h"

#include <string.h>

static bool list_tables(struct neighbour *neighbour, const struct package *package,
                        struct arena *arena, struct error *err)
{
    const os_names *files = db_inputs(package->db);
    if (*neighbour->path)
        return VEC_PUSH(&neighbour->tables, neighbour->path, err);
    for (size_t i = 0; i < files->count; i++) {
        const char *name = text_base_name(files->at[i]);
        if (text_ends_with_caseless(name, ".idt") &&
            !((name = arena_text(arena, name, err)) && VEC_PUSH(&neighbour->tables, name, err)))
            return false;
    }
    return true;
}

/* What does not open as a package needs nothing. */
static bool add_neighbour(struct neighbours *neighbours, const char *path, struct error *err)
{
    const char *output = neighbours->target->output;
    struct neighbour neighbour = {
        path, .location = *path ? arena_path(neighbours->arena, output, path, err) : output};
    if (!neighbour.location || !VEC_PUSH(&neighbours->list, neighbour, err))
        return false;
    struct neighbour *added = &neighbours->list.at[neighbours->list.count - 1];
    struct package package;
    bool ok = package_open(&package, added->location, err)
                  ? list_tables(added, &package, neighbours->arena, err) &&
                        package_identify_files(&package, &added->needs, err)
                  : err->kind == ERROR_FAILED || err->kind == ERROR_DAMAGED;
    package_free(&package);
    return ok;
}

/* The package that this run replaces is no neighbour, wherever the last run put it. */
static bool add_package(struct neighbours *neighbours, const char *path, struct error *err)
{
    const struct target *target = neighbours->target;
    struct os_path location;
    struct os_stat there, own = {0};
    bool is_ours;
    if (!cache_wrote(neighbours->previous, path, &is_ours, err) ||
        !os_path_set(&location, err, "%s/%s", target->output, path) ||
        !os_stat(location.text, &there, err))
        return false;
    if (target->package_path &&
        !(os_path_set(&location, err, "%s/%s", target->output, target->package_path) &&
          os_stat(location.text, &own, err)))
        return false;
    /* Another hard link to it is another package, which keeps the old bytes. */
    struct os_stat link = {0};
    bool is_replaced = os_same_file(&there, &own) &&
                       (text_same_caseless(path, target->package_path) ||
                        (os_path_set(&location, err, "%s/%s", target->output, path) &&
                         os_stat_link(location.text, &link, err) && link.kind == OS_LINK));
    return is_ours || is_replaced || there.kind != OS_FILE || add_neighbour(neighbours, path, err);
}

static bool is_package_name(const struct state *state, const char *name)
{
    for (size_t i = 0; i < state->results.count; i++)
        if (strcmp(state->results.at[i].name, name) == 0)
            return true;
    return text_ends_with_caseless(name, ".msi") || text_ends_with_caseless(name, ".msm");
}

static bool add_packages_in(struct neighbours *neighbours, const char *directory, struct map *seen,
                            bool *has_tables, struct error *err)
{
    struct arena *arena = neighbours->arena;
    struct os_stat stat;
    os_names names = {0};
    if (map_get(seen, map_key(directory)) != NO_INDEX)
        return true;
    const char *location = arena_path(arena, neighbours->target->output, directory, err);
    bool ok = location && map_put(seen, map_key(directory), 0, err) &&
              os_stat(location, &stat, err) &&
              (stat.kind != OS_DIRECTORY || os_list(location, arena, &names, err));
    for (size_t i = 0; ok && i < names.count; i++) {
        const char *name = names.at[i];
        *has_tables |= !*directory && text_same_caseless(name, "File.idt");
        if (is_package_name(&neighbours->previous->state, name))
            ok = (name = arena_path(arena, directory, name, err)) &&
                 add_package(neighbours, name, err);
    }
    free(names.at);
    return ok;
}

static bool add_packages_beside(struct neighbours *neighbours, const char *path, struct map *seen,
                                bool *has_tables, struct error *err)
{
    size_t length = (size_t)(text_base_name(path) - path);
    const char *directory = arena_bytes(neighbours->arena, path, length - (length > 0), err);
    return directory && add_packages_in(neighbours, directory, seen, has_tables, err);
}

/* Packages lie in the output directory itself, or in that of disk 1. */
static bool list_all(struct neighbours *neighbours, struct error *err)
{
    const struct state *state = &neighbours->previous->state;
    const char *own = neighbours->target->package_path;
    struct map seen = {0};
    bool has_tables = false;
    bool ok = add_packages_in(neighbours, "", &seen, &has_tables, err) &&
              (!own || add_packages_beside(neighbours, own, &seen, &has_tables, err));
    for (size_t i = 0; ok && i < state->outputs.count; i++) {
        const struct state_output *output = &state->outputs.at[i];
        if (strcmp(text_base_name(output->path), state->results.at[output->result].name) == 0)
            ok = add_packages_beside(neighbours, output->path, &seen, &has_tables, err);
    }
    map_free(&seen);
    return ok && (!own || !has_tables || add_neighbour(neighbours, "", err));
}

bool neighbours_needing(struct neighbours *neighbours, const struct os_stat *file,
                        struct neighbour **found, struct error *err)
{
    *found = NULL;
    if (!neighbours->are_listed && !list_all(neighbours, err))
        return false;
    neighbours->are_listed = true;
    for (size_t i = 0; !*found && i < neighbours->list.count; i++) {
        struct neighbour *neighbour = &neighbours->list.at[i];
        if (!neighbour->is_given_up && map_get(&neighbour->needs, os_identity(file)) != NO_INDEX)
            *found = neighbour;
    }
    return true;
}

void neighbours_free(struct neighbours *neighbours)
{
    for (size_t i = 0; i < neighbours->list.count; i++) {
        free(neighbours->list.at[i].tables.at);
        map_free(&neighbours->list.at[i].needs);
    }
    free(neighbours->list.at);
}
