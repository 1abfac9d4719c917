#include "pack/scan.h"

#include <string.h>

struct scanning {
    os_names *inputs;
    struct publish *publish;
    struct arena *arena;
    VEC(struct os_stat) skipped; /* what must not be packed, should it lie in SOURCE */
};

static bool skip(struct scanning *scanning, const char *path, struct error *err)
{
    struct os_stat stat;
    return !path || (os_stat(path, &stat, err) &&
                     (stat.kind == OS_ABSENT || VEC_PUSH(&scanning->skipped, stat, err)));
}

static bool list_input(struct scanning *scanning, const char *path, struct error *err)
{
    path = arena_text(scanning->arena, path, err);
    return path && VEC_PUSH(scanning->inputs, path, err);
}

static bool protect_input(struct scanning *scanning, const char *path, struct error *err)
{
    struct os_stat stat;
    return list_input(scanning, path, err) && os_stat(path, &stat, err) &&
           publish_protect(scanning->publish, &stat, err);
}

static bool note_package(struct scanning *scanning, const struct package *package, bool in_place,
                         struct error *err)
{
    const os_names *files = db_inputs(package->db);
    bool ok = true;
    for (size_t i = 0; ok && i < files->count; i++)
        ok = (in_place || protect_input(scanning, files->at[i], err)) &&
             skip(scanning, files->at[i], err);
    for (size_t i = 0; ok && i < package->model.media.count; i++) {
        const char *path = package->media[i].path;
        ok = !path ||
             ((path = arena_path(scanning->arena, package->directory, path, err)) &&
              (in_place || protect_input(scanning, path, err)) && skip(scanning, path, err));
    }
    /* Loose files are not skipped: they may be their own source. */
    for (size_t i = 0; ok && !in_place && i < package->model.files.count; i++) {
        const char *path = package->files[i].loose_path;
        ok = !path || ((path = arena_path(scanning->arena, package->directory, path, err)) &&
                       protect_input(scanning, path, err));
    }
    return ok;
}

static bool check_apart(const struct pack_request *request, const struct target *target,
                        const struct package *package, struct error *err)
{
    struct os_stat output, source, input = {0};
    bool goes_below_output = target->package_path && target->disk_directory;
    /* A package in place may have its uncompressed files as SOURCE. */
    if (target->destination == TO_INPUT)
        return true;
    if (!os_stat(target->output, &output, err) || !os_stat(request->source, &source, err) ||
        (target->input && !target_is_in_place(target) && !goes_below_output &&
         !os_stat(package->directory, &input, err)))
        return false;
    if (os_same_file(&output, &source))
        return FAIL(err, "%s: the output directory is SOURCE itself; choose another with -o",
                    target->output);
    bool could_be_in_place = !(target->form == FORM_PATCH_TABLES && request->layout->msi);
    return !os_same_file(&output, &input) ||
           FAIL(err, "%s: the output would replace this input; choose another directory with -o%s",
                target->input, could_be_in_place ? ", or ask for --in-place" : "");
}

static bool note_source(struct scanning *scanning, const struct pack_request *request,
                        const struct source *source, struct error *err)
{
    if (source->is_archive)
        return strcmp(request->source, "-") == 0 || protect_input(scanning, request->source, err);
    bool ok = true;
    for (size_t i = 0; ok && i < source->files.count; i++)
        ok = publish_protect(scanning->publish, &source->files.at[i].stat, err);
    /* Only a depfile needs so long a list. */
    if (!request->depfile_path)
        return ok;
    for (size_t i = 0; ok && i < source->directories.count; i++)
        ok = list_input(scanning, source->directories.at[i], err);
    for (size_t i = 0; ok && i < source->files.count; i++)
        ok = list_input(scanning, source->files.at[i].location, err);
    return ok;
}

/* An icon that is not there is refused later, with its line. */
static bool note_icon(struct scanning *scanning, const struct layout_product *product,
                      const struct source *source, struct error *err)
{
    return !product->icon.text || source_find(source, product->icon.text) ||
           protect_input(scanning, product->icon_on_disk, err);
}

bool scan_source(struct source *source, os_names *inputs, const struct pack_request *request,
                 const struct target *target, const struct package *package,
                 struct publish *publish, const struct tools *tools, struct error *err)
{
    const struct layout *layout = request->layout;
    struct scanning scanning = {inputs, publish, tools->arena, {0}};
    bool ok = check_apart(request, target, package, err) &&
              (target->destination == TO_INPUT || skip(&scanning, target->output, err)) &&
              note_package(&scanning, package, target_is_in_place(target), err) &&
              skip(&scanning, request->report_path, err) &&
              skip(&scanning, request->depfile_path, err) &&
              (!layout->path || protect_input(&scanning, layout->path, err));
    const struct source_options options = {
        .map = &layout->map,
        .exclude = &layout->exclude,
        .skip = scanning.skipped.at,
        .skip_count = scanning.skipped.count,
        .skip_prefix = PUBLISH_HIDDEN_PREFIX,
        .spool = tools->spool,
    };
    ok = ok && source_scan(source, request->source, &options, tools->observer, err) &&
         note_source(&scanning, request, source, err) &&
         note_icon(&scanning, &layout->product, source, err);
    free(scanning.skipped.at);
    return ok;
}
