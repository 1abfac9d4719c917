#include "source/source.h"

#include "base/text.h"
#include "source/scan.h"

#include <string.h>

static bool list_on_disk(void *context, const char *location, struct arena *arena, os_names *names,
                         struct error *err)
{
    (void)context;
    return os_list(location, arena, names, err);
}

static bool describe_on_disk(void *context, struct source_file *file, struct error *err)
{
    (void)context;
    if (!os_stat_link(file->location, &file->stat, err))
        return false;
    struct os_stat target;
    struct error why;
    if (file->stat.kind == OS_LINK && os_stat(file->location, &target, &why) &&
        target.kind != OS_ABSENT)
        file->stat = target;
    return file->stat.kind != OS_ABSENT ||
           FAIL(err, "%s: it vanished while it was listed; run again when nothing writes there",
                file->location);
}

static bool ends_in_any(const char *path, const char *const *ends)
{
    while (*ends && !text_ends_with_caseless(path, *ends))
        ends++;
    return *ends != NULL;
}

static bool take_alone(const struct scan *scan, const char *path, struct os_stat stat,
                       struct error *err)
{
    struct source *source = scan->source;
    source->is_archive = false;
    if (source->is_mapped)
        return FAIL(
            err,
            "%s: [Map] has nothing to choose from in %s; give a directory or an archive as SOURCE",
            scan->options->map->at[0].place, path);
    struct source_file file = {.location = arena_text(&source->arena, path, err), .stat = stat};
    file.path = file.location ? text_compose(&source->arena, text_base_name(path), err) : NULL;
    struct walk walk = {0};
    bool ok = file.path && walk_open(&walk, scan, NULL, err) && walk_take(&walk, &file, err);
    walk_free(&walk);
    return ok;
}

/* A damaged archive must not be shipped as a file, so the name has to say that it is none. */
static bool scan_file(const struct scan *scan, const char *path, struct os_stat stat,
                      struct error *err)
{
    static const char *const archives[] = {".tar", ".zip",  ".7z",  ".gz",  ".tgz",  ".bz2",
                                           ".tbz", ".tbz2", ".xz",  ".txz", ".lzma", ".lz",
                                           ".zst", ".tzst", ".lz4", ".Z",   ".rar",  NULL};
    static const char *const packages[] = {".msi", ".msm", ".cab", NULL};
    bool has_entries;
    bool ok = scan_archive(scan, path, &has_entries, err);
    if (has_entries || strcmp(path, "-") == 0 || ends_in_any(path, archives) ||
        !strchr(text_base_name(path), '.') ||
        (!ok && err->kind != ERROR_FAILED && err->kind != ERROR_DAMAGED))
        return ok;
    if (ends_in_any(path, packages))
        return FAIL(err,
                    "%s: a package cannot be the source; give the directory of its files, which "
                    "cabgen extract writes, and name an .msi to refresh with --msi",
                    path);
    return take_alone(scan, path, stat, err);
}

static bool scan_any(const struct scan *scan, const char *path, struct error *err)
{
    struct os_stat stat = {.kind = OS_FILE};
    if (strcmp(path, "-") != 0 && !os_stat(path, &stat, err))
        return false;
    if (stat.kind == OS_DIRECTORY)
        return scan_tree(scan, &(struct tree){path, NULL, list_on_disk, describe_on_disk}, err);
    if (stat.kind == OS_FILE)
        return scan_file(scan, path, stat, err);
    if (stat.kind == OS_ABSENT)
        return FAIL(err, "%s: there is no such directory or archive; %s", path,
                    error_path_remedy(path));
    return FAIL(err,
                "%s: it is a FIFO, socket or device; to read a tar from a pipe, give - as SOURCE",
                path);
}

static int compare_files(const void *left, const void *right)
{
    const struct source_file *a = left, *b = right;
    int order = strcmp(a->path, b->path);
    return order ? order : strcmp(a->location, b->location);
}

static int compare_paths(const void *left, const void *right)
{
    return strcmp(*(const char *const *)left, *(const char *const *)right);
}

bool source_scan(struct source *source, const char *path, const struct source_options *options,
                 struct observer *observer, struct error *err)
{
    *source = (struct source){.is_mapped = options->map && options->map->count};
    if (!scan_any(&(struct scan){source, options, observer}, path, err))
        return false;
    mem_sort(source->files.at, source->files.count, sizeof *source->files.at, compare_files);
    mem_sort(source->empty_directories.at, source->empty_directories.count,
             sizeof *source->empty_directories.at, compare_paths);
    return true;
}

const struct source_file *source_find(const struct source *source, const char *path)
{
    const struct source_file *found = NULL;
    for (size_t i = 0; i < source->files.count; i++) {
        const struct source_file *file = &source->files.at[i];
        if (text_same_caseless(file->path, path) && (!found || strcmp(file->path, path) == 0))
            found = file;
    }
    return found;
}

void source_free(struct source *source)
{
    free(source->files.at);
    free(source->directories.at);
    free(source->empty_directories.at);
    arena_free(&source->arena);
    *source = (struct source){0};
}
