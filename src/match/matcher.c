#include "match/matcher.h"

#include "base/text.h"

#include <string.h>

size_t matcher_find(const struct matcher *matcher, const char *path)
{
    return map_get(&matcher->by_path, map_key_caseless(path));
}

void matcher_take(struct matcher *matcher, size_t row, size_t file, enum way way)
{
    struct match_row *taker = &matcher->rows[row];
    size_t *first = &matcher->files[file].taker;
    taker->way = way;
    taker->file = file;
    taker->next = *first;
    *first = row;
}

bool matcher_is_taken(const struct matcher *matcher, size_t file)
{
    return matcher->files[file].taker != NO_INDEX || matcher->files[file].pinned != NO_INDEX;
}

bool match_is_rooted_at(const struct match_row *row, size_t file)
{
    return row->at_source == file || row->at_target == file;
}

bool match_lies_at(const struct match_row *row, size_t file)
{
    return match_is_rooted_at(row, file) || row->at_installed == file;
}

static bool is_version(const char *text)
{
    return text && *text >= '0' && *text <= '9';
}

bool match_are_alike(const struct matcher *matcher, size_t a, size_t b)
{
    const struct model_file *one = &matcher->model->files.at[a];
    const struct model_file *other = &matcher->model->files.at[b];
    return text_same_caseless(matcher->rows[a].source, matcher->rows[b].source) &&
           one->size == other->size &&
           (!is_version(one->version) || !is_version(other->version) ||
            strcmp(one->version, other->version) == 0);
}
