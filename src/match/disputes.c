/* Tells what matching could not decide, with the line that decides it. */
#include "base/findings.h"
#include "match/matcher.h"

#include <string.h>

enum { MOST_LISTED = 10 };

bool match_tell_ambiguous(struct observer *observer, const char *place, struct buf *message,
                          const char *key, const char *path, struct error *err)
{
    const char *quote = strpbrk(path, ";'") || *path == ' ' ? "\"" : "";
    struct buf remedy = {0};
    buf_printf(&remedy, "say which with a line such as `%s = %s%s%s` under [Sources] in the layout",
               key, quote, path, quote);
    bool ok = buf_ok(message, err) && buf_ok(&remedy, err);
    if (ok) {
        struct finding finding = finding_of(FIND_AMBIGUOUS_SOURCE);
        finding.place = place;
        finding.message = buf_text(message);
        finding.remedy = buf_text(&remedy);
        observer_tell(observer, &finding);
    }
    buf_free(&remedy);
    buf_free(message);
    return ok;
}

static bool tell_dispute(struct matcher *matcher, const char *place, struct buf *message,
                         size_t row, size_t file, struct error *err)
{
    return match_tell_ambiguous(matcher->observer, place, message,
                                matcher->model->files.at[row].key, matcher->paths[file], err);
}

bool match_tell_files(struct matcher *matcher, size_t row, size_t file, size_t other,
                      struct error *err)
{
    struct buf message = {0};
    buf_printf(&message, "several files could be the source of this row: %s", matcher->paths[file]);
    for (size_t count = 1; other != NO_INDEX && count < MOST_LISTED; count++) {
        buf_printf(&message, ", %s", matcher->paths[other]);
        other = matcher->files[other].twin;
    }
    matcher->rows[row].is_ambiguous = true;
    return tell_dispute(matcher, matcher->model->files.at[row].key, &message, row, file, err);
}

static int compare_indexes(const void *a, const void *b)
{
    return ORDER(*(const size_t *)a, *(const size_t *)b);
}

static bool tell_rows(struct matcher *matcher, size_t file, struct error *err)
{
    size_t listed[MOST_LISTED] = {0}, count = 0;
    for (size_t row = matcher->files[file].taker; row != NO_INDEX; row = matcher->rows[row].next) {
        matcher->rows[row].is_ambiguous = true;
        listed[count++ % MOST_LISTED] = row;
    }
    size_t shown = LESSER(count, MOST_LISTED);
    mem_sort(listed, shown, sizeof *listed, compare_indexes);

    struct buf message = {0};
    buf_add_text(&message, "it could be the source of several rows");
    for (size_t i = 0; i < shown; i++)
        buf_printf(&message, "%s %s (%s)", i ? "," : ":", matcher->model->files.at[listed[i]].key,
                   matcher->rows[listed[i]].source);
    if (count > shown)
        buf_printf(&message, " and %zu more", count - shown);
    return tell_dispute(matcher, matcher->paths[file], &message, listed[0], file, err);
}

/* Rows share a file only where a whole path leads each of them to it. */
static bool is_disputed(const struct matcher *matcher, size_t file)
{
    size_t first = matcher->files[file].taker;
    if (matcher->rows[first].next == NO_INDEX)
        return false;
    for (size_t row = first; row != NO_INDEX; row = matcher->rows[row].next)
        if (!match_lies_at(&matcher->rows[row], file) || !match_are_alike(matcher, first, row))
            return true;
    return false;
}

bool match_tell_disputes(struct matcher *matcher, struct error *err)
{
    bool ok = true;
    for (size_t file = 0; ok && file < matcher->file_count; file++) {
        size_t row = matcher->files[file].taker, twin = matcher->files[file].twin;
        if (row != NO_INDEX && is_disputed(matcher, file))
            ok = tell_rows(matcher, file, err);
        else if (twin != NO_INDEX)
            for (; ok && row != NO_INDEX; row = matcher->rows[row].next)
                ok = match_tell_files(matcher, row, file, twin, err);
    }
    return ok;
}
