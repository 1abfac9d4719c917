#include "match/match.h"

#include "base/findings.h"
#include "base/text.h"
#include "match/matcher.h"

#include <string.h>

static bool index_files(struct matcher *matcher, struct error *err)
{
    for (size_t i = matcher->file_count; i-- > 0;) {
        struct hash key = map_key_caseless(matcher->paths[i]);
        matcher->files[i] =
            (struct match_file){map_get(&matcher->by_path, key), NO_INDEX, NO_INDEX};
        if (!observer_go_on(matcher->observer, err) || !map_put(&matcher->by_path, key, i, err))
            return false;
    }
    return true;
}

static const char *composed(struct matcher *matcher, const char *path, struct error *err)
{
    return text_is_ascii(path) ? path : text_compose(&matcher->arena, path, err);
}

static bool describe_row(struct matcher *matcher, size_t index, size_t home, struct error *err)
{
    const struct model_file *file = &matcher->model->files.at[index];
    const char *installed = model_path_below(matcher->model, file, home);
    const char *source = composed(matcher, file->source_path, err);
    const char *target = composed(matcher, file->target_path, err);
    if (!source || !target || (installed && !(installed = composed(matcher, installed, err))))
        return false;
    matcher->rows[index] = (struct match_row){
        .source = source,
        .target = target,
        .at_source = matcher_find(matcher, source),
        .at_key = strchr(file->key, '/') ? NO_INDEX : matcher_find(matcher, file->key),
        .at_target = matcher_find(matcher, target),
        .at_installed = installed ? matcher_find(matcher, installed) : NO_INDEX,
        .file = NO_INDEX,
        .next = NO_INDEX,
    };
    return true;
}

static bool describe_rows(struct matcher *matcher, const struct layout *layout, struct error *err)
{
    size_t home = model_install_directory(matcher->model, layout->install_dir.text);
    for (size_t i = 0; i < matcher->row_count; i++)
        if (!observer_go_on(matcher->observer, err) || !describe_row(matcher, i, home, err))
            return false;
    return true;
}

static bool pin(struct matcher *matcher, size_t row, const struct layout_source *line,
                struct error *err)
{
    size_t first = matcher_find(matcher, line->path), file = first;
    matcher->rows[row].way = BY_LAYOUT;
    if (first == NO_INDEX) {
        finding_tell(matcher->observer, FIND_SOURCE_NOT_FOUND, line->place,
                     "SOURCE has no file %s for the row %s", line->path, line->key);
        return true;
    }
    while (file != NO_INDEX && strcmp(matcher->paths[file], line->path) != 0)
        file = matcher->files[file].twin;
    if (file == NO_INDEX && matcher->files[first].twin != NO_INDEX)
        return match_tell_files(matcher, row, first, matcher->files[first].twin, err);
    matcher->rows[row].file = file = file == NO_INDEX ? first : file;
    matcher->files[file].pinned = row;
    return true;
}

static bool match_by_layout(struct matcher *matcher, const struct layout *layout, struct error *err)
{
    const struct model *model = matcher->model;
    struct map by_key = {0};
    bool ok = true;
    for (size_t i = 0; ok && layout->sources.count && i < matcher->row_count; i++)
        ok = map_put(&by_key, map_key_caseless(model->files.at[i].key), i, err);
    for (size_t i = 0; ok && i < layout->sources.count; i++) {
        const struct layout_source *line = &layout->sources.at[i];
        size_t row = map_get(&model->file_by_key, map_key(line->key));
        if (row == NO_INDEX)
            row = map_get(&by_key, map_key_caseless(line->key));
        if (row != NO_INDEX)
            ok = pin(matcher, row, line, err);
        else
            finding_tell(matcher->observer, FIND_UNKNOWN_FILE_KEY, line->place,
                         "the File table has no row %s", line->key);
    }
    map_free(&by_key);
    return ok;
}

bool match_rows(const struct model *model, const char *const *paths, size_t path_count,
                const struct layout *layout, size_t *path_of, struct observer *observer,
                struct error *err)
{
    struct matcher matcher = {
        .model = model,
        .paths = paths,
        .observer = observer,
        .rows = mem_new(model->files.count, sizeof *matcher.rows, err),
        .files = mem_new(path_count, sizeof *matcher.files, err),
        .row_count = model->files.count,
        .file_count = path_count,
    };
    bool ok = matcher.rows && matcher.files && index_files(&matcher, err) &&
              describe_rows(&matcher, layout, err) && match_by_layout(&matcher, layout, err) &&
              match_by_paths(&matcher, err) && match_by_tails(&matcher, err) &&
              match_tell_disputes(&matcher, err);
    for (size_t i = 0; ok && i < matcher.row_count; i++)
        path_of[i] = matcher.rows[i].is_ambiguous ? NO_INDEX : matcher.rows[i].file;
    free(matcher.rows);
    free(matcher.files);
    map_free(&matcher.by_path);
    arena_free(&matcher.arena);
    return ok;
}
