#include "source/source.h"

#include "base/text.h"
#include "source/scan.h"

#include <string.h>

bool scan_passes_over(const struct scan *scan, const char *path, bool is_directory)
{
    const struct source_options *options = scan->options;
    return (options->skip_prefix && text_starts_with(text_base_name(path), options->skip_prefix)) ||
           (options->exclude && patterns_match(options->exclude, path, is_directory));
}

const char *scan_compose(const struct scan *scan, const char *path, struct error *err)
{
    return text_is_ascii(path) ? path : text_compose(&scan->source->arena, path, err);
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
    const struct scan scan = {source, options, observer};
    struct os_stat stat;
    if (!os_stat(path, &stat, err))
        return false;
    if (stat.kind != OS_DIRECTORY)
        return FAIL(err, "%s: there is no such directory; check the path", path);
    if (!scan_tree(&scan, path, &stat, err))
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
