#include "pack/workspace.h"

#include "base/findings.h"
#include "base/os_write.h"
#include "base/text.h"
#include "builder/builder.h"

static bool check_input_kind(const char *input, bool is_package, struct error *err)
{
    struct os_stat stat;
    if (!input)
        return true;
    if (!os_stat(input, &stat, err))
        return false;
    if (stat.kind == OS_ABSENT)
        return FAIL(err, "%s: there is no such %s; %s", input,
                    is_package ? "package" : "directory of tables", error_path_remedy(input));
    if (is_package)
        return stat.kind != OS_DIRECTORY ||
               FAIL(err, "%s: it is a directory; give .idt files with --tables", input);
    return stat.kind == OS_DIRECTORY ||
           FAIL(err, "%s: it is not a directory; give a package with --msi", input);
}

/* The package itself is replaced, and not a link to it. */
static bool find_package_directory(struct run_paths *paths, struct arena *arena, struct error *err)
{
    struct os_stat stat;
    struct os_path resolved;
    if (!os_stat_link(paths->input, &stat, err) ||
        (stat.kind == OS_LINK && !(os_path_resolve(paths->input, &resolved, err) &&
                                   (paths->input = arena_text(arena, resolved.text, err)))))
        return false;
    size_t length = (size_t)(text_base_name(paths->input) - paths->input);
    paths->output = length ? arena_bytes(arena, paths->input, length - (length > 1), err) : ".";
    return paths->output != NULL;
}

static bool choose_paths(struct run_paths *paths, const struct pack_request *request,
                         struct arena *arena, struct error *err)
{
    const struct layout *layout = request->layout;
    const char *input = layout->msi ? layout->msi : layout->tables;
    *paths = request->in_place ? (struct run_paths){TO_INPUT, input, input}
                               : (struct run_paths){TO_DIRECTORY, input, layout->output};
    /* A package that a killed commit has moved aside comes back when the output is opened. */
    if (request->in_place && layout->msi)
        return find_package_directory(paths, arena, err);
    return check_input_kind(input, layout->msi, err);
}

/* Without an input, an update is appended to the previous output, if there is one. */
static bool adopt_previous_output(struct run_paths *paths, const struct cache *previous,
                                  struct arena *arena, struct error *err)
{
    struct os_stat stat;
    const char *path = arena_path(arena, paths->output, "File.idt", err);
    if (!path || !os_stat(path, &stat, err))
        return false;
    if (stat.kind != OS_ABSENT)
        *paths = (struct run_paths){TO_PREVIOUS_OUTPUT, paths->output, paths->output};
    else if (previous->state.results.count)
        return FAIL(
            err,
            "%s: it holds no tables to append to; name its package with --msi, and add --in-place",
            paths->output);
    return true;
}

/* Completing a killed commit is for a run that writes to that directory. */
static bool refuse_unfinished(const char *input, const char *directory, struct error *err)
{
    bool is_unfinished;
    return publish_is_unfinished(directory, &is_unfinished, err) &&
           (!is_unfinished ||
            FAIL(err,
                 "%s: a run was stopped while it replaced these files, so old and new may be "
                 "mixed; run that command again, which completes it",
                 input));
}

/* In place, the commit must not replace what someone else wrote after it was read. */
static bool watch_input(const struct package *input, struct publish *publish, struct arena *arena,
                        struct error *err)
{
    const os_names *files = db_inputs(input->db);
    bool ok = true;
    for (size_t i = 0; ok && i < files->count; i++)
        ok = publish_watch(publish, files->at[i], err);
    for (size_t i = 0; ok && i < input->model.media.count; i++) {
        const char *path = input->media[i].path;
        ok = !path || ((path = arena_path(arena, input->directory, path, err)) &&
                       publish_watch(publish, path, err));
    }
    return ok;
}

static bool read_input(struct package *input, struct run_paths paths, bool is_package,
                       struct publish *publish, struct arena *arena, struct error *err)
{
    bool in_place = paths.destination != TO_DIRECTORY;
    if (!paths.input)
        return package_open_empty(input, err);
    /* Half of a set of tables may not even open, and a package takes a while to. */
    if (!(is_package ? !in_place || publish_watch(publish, paths.input, err)
                     : refuse_unfinished(paths.input, paths.input, err)))
        return false;
    return package_open(input, paths.input, err) &&
           refuse_unfinished(paths.input, input->directory, err) &&
           refuse_unfinished(paths.input, input->root, err) &&
           (!in_place || watch_input(input, publish, arena, err));
}

static bool open_input(struct workspace *workspace, const struct pack_request *request,
                       struct run_paths paths, struct error *err)
{
    struct arena *arena = workspace->tools.arena;
    if (!check_input_kind(paths.input, request->layout->msi, err) ||
        (!paths.input && request->layout->update == UPDATE_APPEND &&
         !adopt_previous_output(&paths, &workspace->previous, arena, err)))
        return false;
    return read_input(&workspace->input, paths, request->layout->msi, workspace->publish, arena,
                      err) &&
           target_settle(&workspace->target, request, paths, &workspace->input, arena, err);
}

bool workspace_open(struct workspace *workspace, const struct pack_request *request,
                    struct observer *observer, struct arena *arena, struct error *err)
{
    *workspace = (struct workspace){
        .tools = {.observer = observer, .arena = arena},
        .cache = request->clean ? &workspace->nothing : &workspace->previous,
        .started_ns = os_now_ns(),
    };
    struct tools *tools = &workspace->tools;
    struct run_paths paths;
    /* The output comes before the input, which completing a killed commit may change. */
    return target_check_request(request, err) && build_latest_date(&workspace->latest_date, err) &&
           choose_paths(&paths, request, arena, err) &&
           (workspace->publish = publish_open(paths.output, request->dry_run, observer, err)) &&
           cache_open(&workspace->previous, paths.output, err) &&
           open_input(workspace, request, paths, err) &&
           (tools->spool = spool_new(publish_scratch_directory(workspace->publish), err)) &&
           (tools->pool = pool_new(request->jobs, observer, err));
}

/* cabgen generates no table of features, and no set of tables without a file. */
static bool looks_generated(const struct package *input)
{
    for (size_t i = 0; i < input->model.files.count; i++)
        if (!derive_is_generated(input->model.files.at[i].key, ""))
            return false;
    return input->model.files.count && !tableset_find(db_tables(input->db), "Feature");
}

/* An output whose state was lost can still be appended to, so this is no error. */
static void tell_if_authored(const struct workspace *workspace)
{
    const struct cache *previous = &workspace->previous;
    bool is_known =
        previous->result != NO_INDEX && previous->state.results.at[previous->result].is_output;
    if (!is_known && !looks_generated(&workspace->input))
        finding_tell(workspace->tools.observer, FIND_TABLES_ADOPTED, workspace->target.output,
                     "its tables are authored and may be your only copy, but they are taken for "
                     "the previous output and updated in place");
}

bool workspace_name_result(struct workspace *workspace, const char *new_package, struct error *err)
{
    struct target *target = &workspace->target;
    if ((new_package && !target_name_package(target, new_package, workspace->tools.arena, err)) ||
        !cache_choose_result(&workspace->previous, target->package_path, err))
        return false;
    if (target->destination == TO_PREVIOUS_OUTPUT)
        tell_if_authored(workspace);
    return true;
}

void workspace_free(struct workspace *workspace)
{
    pool_free(workspace->tools.pool);
    cache_free(&workspace->previous);
    cache_free(&workspace->nothing);
    package_free(&workspace->input);
    spool_free(workspace->tools.spool);
    publish_free(workspace->publish);
}
