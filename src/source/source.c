#include "source/source.h"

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

static bool scan_any(const struct scan *scan, const char *path, struct error *err)
{
    struct os_stat stat = {.kind = OS_FILE};
    if (strcmp(path, "-") != 0 && !os_stat(path, &stat, err))
        return false;
    if (stat.kind == OS_DIRECTORY)
        return scan_tree(scan, &(struct tree){path, NULL, list_on_disk, describe_on_disk}, err);
    if (stat.kind == OS_FILE)
        return scan_archive(scan, path, err);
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

bool source_scan(struct source *source, const char *path, const struct source_options *options,
                 struct observer *observer, struct error *err)
{
    *source = (struct source){0};
    if (!scan_any(&(struct scan){source, options, observer}, path, err))
        return false;
    mem_sort(source->files.at, source->files.count, sizeof *source->files.at, compare_files);
    return true;
}

void source_free(struct source *source)
{
    free(source->files.at);
    free(source->directories.at);
    arena_free(&source->arena);
    *source = (struct source){0};
}
