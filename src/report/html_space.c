/* The directories and the files that take the most compressed space. */
#include "report/html.h"

#include "base/chars.h"
#include "base/map.h"
#include "base/text.h"

#include <string.h>

enum { MOST_SHOWN = 20 };

struct item {
    const char *path;
    size_t length; /* of the path; a directory's ends inside one of its files' */
    size_t files;
    uint64_t size, packed_size;
    bool is_passage; /* a directory whose files all lie in one subdirectory */
};

typedef VEC(struct item) item_list;

static int compare_items(const void *a, const void *b)
{
    const struct item *x = a, *y = b;
    if (x->is_passage != y->is_passage)
        return ORDER(x->is_passage, y->is_passage);
    if (x->packed_size != y->packed_size)
        return ORDER(y->packed_size, x->packed_size);
    int order = memcmp(x->path, y->path, LESSER(x->length, y->length));
    return order                    ? order
           : x->length != y->length ? ORDER(x->length, y->length)
                                    : ORDER(x->size, y->size);
}

static bool count_file(item_list *items, struct map *known, const struct outcome_file *file,
                       struct error *err)
{
    for (const char *at = strchr(file->path, '/'); at; at = strchr(at + 1, '/')) {
        struct item fresh = {.path = file->path, .length = (size_t)(at - file->path)};
        struct hash key = hash_of(fresh.path, fresh.length);
        size_t index = map_get(known, key);
        if (index >= items->count) {
            index = items->count;
            if (!VEC_PUSH(items, fresh, err) || !map_put(known, key, index, err))
                return false;
        }
        items->at[index].files++;
        items->at[index].size += file->size;
        items->at[index].packed_size += file->packed_size;
    }
    return true;
}

static bool list_directories(const struct outcome *outcome, item_list *items, struct error *err)
{
    struct map known = {0};
    bool ok = true;
    for (size_t i = 0; ok && i < outcome->files.count; i++)
        ok = count_file(items, &known, &outcome->files.at[i], err);
    for (size_t i = 0; ok && i < items->count; i++) {
        const struct item *item = &items->at[i];
        const char *slash = chars_find_last(item->path, item->length, '/');
        size_t parent =
            slash ? map_get(&known, hash_of(item->path, (size_t)(slash - item->path))) : NO_INDEX;
        if (parent != NO_INDEX && items->at[parent].files == item->files)
            items->at[parent].is_passage = true;
    }
    map_free(&known);
    return ok;
}

static bool list_files(const struct outcome *outcome, item_list *items, struct error *err)
{
    for (size_t i = 0; i < outcome->files.count; i++) {
        const struct outcome_file *file = &outcome->files.at[i];
        struct item item = {file->path, strlen(file->path), 0,
                            file->size, file->packed_size,  false};
        if (!VEC_PUSH(items, item, err))
            return false;
    }
    return true;
}

static void add_item(const struct item *item, uint64_t largest, struct buf *out)
{
    struct buf path = {0};
    buf_add(&path, item->path, item->length);
    buf_add_text(out, "<tr><td>");
    html_add_text(out, buf_text(&path));
    if (item->files)
        buf_printf(out, " <small>%s</small>", words_of_count(item->files, "file").text);
    buf_printf(out,
               "</td><td><div class=\"bar\"><i class=\"whole\" style=\"width:%s\"></i></div></td>"
               "<td>%s</td><td>%s</td></tr>\n",
               html_length(item->packed_size, largest).text, words_of_size(item->packed_size).text,
               words_of_size(item->size).text);
    out->failed |= path.failed;
    buf_free(&path);
}

static void add_table(item_list *items, const char *title, const char *heading, struct buf *out)
{
    mem_sort(items->at, items->count, sizeof *items->at, compare_items);
    size_t count = 0;
    while (count < items->count && !items->at[count].is_passage)
        count++;
    if (count == 0)
        return;
    buf_printf(out,
               "<section><h2>%s</h2>\n<table>\n"
               "<tr><th>%s</th><th></th><th>Packed</th><th>Size</th></tr>\n",
               title, heading);
    for (size_t i = 0; i < LESSER(count, MOST_SHOWN); i++)
        add_item(&items->at[i], items->at[0].packed_size, out);
    buf_add_text(out, "</table>\n");
    if (count > MOST_SHOWN)
        buf_printf(out, "<p>and %s more</p>\n", words_of_number(count - MOST_SHOWN).text);
    buf_add_text(out, "</section>\n");
}

bool html_add_space(const struct outcome *outcome, struct buf *out, struct error *err)
{
    item_list directories = {0}, files = {0};
    bool ok = list_directories(outcome, &directories, err) && list_files(outcome, &files, err);
    if (ok) {
        buf_add_text(out, "<div class=\"pair\">\n");
        add_table(&directories, "Largest directories", "Directory, with all below it", out);
        add_table(&files, "Largest files", "File", out);
        buf_add_text(out, "</div>\n");
    }
    free(directories.at);
    free(files.at);
    return ok;
}
