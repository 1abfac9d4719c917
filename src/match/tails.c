/* Matching by files whose whole path is the end of a row's path. */
#include "base/text.h"
#include "match/matcher.h"

#include <string.h>

struct tail {
    size_t length; /* of the file's path */
    size_t file, row;
};

typedef VEC(struct tail) tails;

static bool add_tails(const struct matcher *matcher, size_t row, const char *path, tails *found,
                      struct error *err)
{
    for (const char *slash = strchr(path, '/'); slash; slash = strchr(slash + 1, '/')) {
        size_t file = matcher_find(matcher, slash + 1);
        if (file != NO_INDEX && !matcher_is_taken(matcher, file) &&
            !VEC_PUSH(found, ((struct tail){strlen(slash + 1), file, row}), err))
            return false;
    }
    return true;
}

static int longest_first(const void *left, const void *right)
{
    const struct tail *a = left, *b = right;
    if (a->length != b->length)
        return ORDER(b->length, a->length);
    return a->file != b->file ? ORDER(a->file, b->file) : ORDER(a->row, b->row);
}

/* Once "conf/a.xml" has its row, "a.xml" can only be the other's. A file left over is a doubt. */
static bool take_tails(struct matcher *matcher, tails *found, struct error *err)
{
    mem_sort(found->at, found->count, sizeof *found->at, longest_first);
    for (size_t i = 0; i < found->count; i++)
        if (matcher->rows[found->at[i].row].way == BY_NOTHING)
            matcher_take(matcher, found->at[i].row, found->at[i].file, BY_TAIL);
    for (size_t i = 0; i < found->count; i++) {
        const struct tail *tail = &found->at[i];
        const struct match_row *row = &matcher->rows[tail->row];
        if (!matcher_is_taken(matcher, tail->file) && !row->is_ambiguous &&
            !match_tell_files(matcher, tail->row, row->file, tail->file, err))
            return false;
    }
    return true;
}

/* Keys are often file names, so "app.dll" says no more for that key than for another app.dll. */
static void dispute_keys(struct matcher *matcher)
{
    for (size_t i = 0; i < matcher->row_count; i++) {
        const struct match_row *row = &matcher->rows[i];
        const char *name = text_base_name(row->target);
        size_t file = row->way == BY_NOTHING ? matcher_find(matcher, name) : NO_INDEX;
        if (file == NO_INDEX || matcher->files[file].taker == NO_INDEX)
            continue;
        const struct match_row *taker = &matcher->rows[matcher->files[file].taker];
        bool is_doubtful = !match_lies_at(taker, file) || match_lies_at(row, file);
        if (taker->way == BY_KEY && is_doubtful &&
            text_same_caseless(text_base_name(taker->target), name))
            matcher_take(matcher, i, file, BY_KEY);
    }
}

bool match_by_tails(struct matcher *matcher, struct error *err)
{
    tails found = {0};
    bool ok = true;
    for (size_t i = 0; ok && i < matcher->row_count; i++) {
        const struct match_row *row = &matcher->rows[i];
        if (row->way == BY_NOTHING)
            ok = observer_go_on(matcher->observer, err) &&
                 add_tails(matcher, i, row->source, &found, err) &&
                 (row->target == row->source || add_tails(matcher, i, row->target, &found, err));
    }
    ok = ok && take_tails(matcher, &found, err);
    free(found.at);
    dispute_keys(matcher);
    return ok;
}
