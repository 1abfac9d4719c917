#include "package/finder.h"

#include "base/chars.h"
#include "base/os_path.h"
#include "base/text.h"

#include <string.h>

#define DIGITS "0123456789"

enum {
    HOME_DEPTH = 3,          /* levels in a DiskDirectory that can be found again */
    HOME_ENTRIES = 100000,   /* looked at in that search, so a vast tree does not hold it up */
    LONGEST_DISK_NUMBER = 5, /* digits; DiskId has two bytes */
};

static struct hash name_key(const char *directory, struct hash name)
{
    return hash_pair(map_key(directory), name);
}

static const char *full_path(struct finder *finder, const char *path, struct error *err)
{
    return *path ? arena_path(&finder->arena, finder->directory, path, err) : finder->directory;
}

static bool index_name(struct finder *finder, const char *directory, size_t index,
                       struct error *err)
{
    const char *name = finder->names.at[index];
    const char *composed = text_is_ascii(name) ? name : text_compose(&finder->arena, name, err);
    if (!composed)
        return false;
    struct hash loose = name_key(directory, map_key_caseless(composed));
    return map_put(&finder->name_by_key, name_key(directory, map_key(name)), index, err) &&
           (map_get(&finder->name_by_key, loose) != NO_INDEX ||
            map_put(&finder->name_by_key, loose, index, err));
}

static bool list_once(struct finder *finder, const char *directory, struct error *err)
{
    if (map_get(&finder->listed, map_key(directory)) != NO_INDEX)
        return true;
    const char *path = full_path(finder, directory, err);
    struct os_stat stat;
    size_t first = finder->names.count;
    if (!path || !map_put(&finder->listed, map_key(directory), 0, err) ||
        !os_stat(path, &stat, err) ||
        (stat.kind == OS_DIRECTORY && !os_list(path, &finder->arena, &finder->names, err)))
        return false;
    for (size_t i = first; i < finder->names.count; i++)
        if (!index_name(finder, directory, i, err))
            return false;
    return true;
}

/* Only what a listing holds can be found, and no listing holds "..". */
static bool descend(struct finder *finder, struct buf *path, const char *name, bool *is_there,
                    struct error *err)
{
    const char *directory = buf_text(path);
    if (!list_once(finder, directory, err))
        return false;
    size_t index = map_get(&finder->name_by_key, name_key(directory, map_key(name)));
    if (index == NO_INDEX)
        index = map_get(&finder->name_by_key, name_key(directory, map_key_caseless(name)));
    *is_there = index != NO_INDEX;
    if (*is_there)
        buf_printf(path, "%s%s", path->size ? "/" : "", finder->names.at[index]);
    return buf_ok(path, err);
}

static bool take_file(struct finder *finder, const char *path, struct found *found,
                      struct error *err)
{
    const char *full = full_path(finder, path, err);
    if (!full || !os_stat(full, &found->stat, err))
        return false;
    if (found->stat.kind == OS_FILE)
        found->path = full + strlen(full) - strlen(path);
    return true;
}

bool finder_find(struct finder *finder, const char *home, const char *name, struct found *found,
                 struct error *err)
{
    *found = (struct found){0};
    struct buf path = {0};
    buf_add_text(&path, home);
    char *names = mem_text(name, err), *rest = names;
    bool is_there = true, ok = names && buf_ok(&path, err);
    while (ok && is_there && rest)
        ok = descend(finder, &path, chars_take(&rest, "/\\"), &is_there, err);
    ok = ok && (!is_there || take_file(finder, buf_text(&path), found, err));
    free(names);
    buf_free(&path);
    return ok;
}

/* Steps to the next run of digits. Its value is 0 when it is too long to number a disk. */
static bool next_number(const char **text, size_t *length, unsigned *value)
{
    *text += *length;
    *text += strcspn(*text, DIGITS);
    *length = strspn(*text, DIGITS);
    *value = *length <= LONGEST_DISK_NUMBER ? (unsigned)strtoull(*text, NULL, 10) : 0;
    return *length > 0;
}

bool finder_place(struct finder *finder, struct error *err)
{
    struct os_path resolved;
    if (!os_path_resolve(finder->directory, &resolved, err))
        return false;
    const char *path = resolved.text, *name = path + strlen(path);
    for (int levels = 1; levels <= HOME_DEPTH && name > path + os_path_root(path); levels++) {
        const char *end = name;
        name = chars_find_last(path, (size_t)(end - path), '/');
        if (!name)
            break;
        const char *number = NULL, *at = name;
        size_t length = 0;
        for (unsigned value; next_number(&at, &length, &value) && at < end;)
            if (value && (!number || finder->own_disk != 1)) {
                number = at;
                finder->own_disk = value;
            }
        if (!number)
            continue;
        struct arena *arena = &finder->arena;
        finder->up = arena_printf(arena, err, "%.*s", 3 * levels - 1, "../../..");
        finder->before = arena_bytes(arena, name, (size_t)(number - name), err);
        finder->after = arena_text(arena, number + strspn(number, DIGITS), err);
        return finder->up && finder->before && finder->after;
    }
    return true;
}

bool finder_find_beside(struct finder *finder, unsigned disk, const char *name, struct found *found,
                        struct error *err)
{
    *found = (struct found){0};
    if (!finder->own_disk || disk == finder->own_disk)
        return true;
    const char *home = arena_printf(&finder->arena, err, "%s%s%u%s", finder->up, finder->before,
                                    disk, finder->after);
    return home && finder_find(finder, home, name, found, err);
}

static bool add_home(struct finder *finder, const char *path, struct error *err)
{
    size_t length = 0;
    unsigned disk;
    for (const char *at = path; next_number(&at, &length, &disk);)
        if (disk && !VEC_PUSH(&finder->homes, ((struct finder_home){path, disk}), err))
            return false;
    return true;
}

struct search {
    struct finder *finder;
    struct map sources; /* of the source tree, where lib2 is no second disk */
    os_names directories;
    size_t entries_left;
};

/* Whatever cannot be read here is a stranger's, and no disk. */
static bool search_directory(struct search *search, const char *directory, struct error *err)
{
    struct finder *finder = search->finder;
    os_names names = {0};
    const char *full = full_path(finder, directory, err);
    bool ok = full && (os_list(full, &finder->arena, &names, err) || err->kind == ERROR_FAILED);
    for (size_t i = 0; ok && i < names.count && search->entries_left; i++) {
        search->entries_left--;
        struct os_stat stat;
        const char *path = arena_path(&finder->arena, directory, names.at[i], err);
        full = path ? full_path(finder, path, err) : NULL;
        ok = full && (os_stat(full, &stat, err) || err->kind == ERROR_FAILED);
        if (ok && stat.kind == OS_DIRECTORY && names.at[i][0] != '.' &&
            map_get(&search->sources, map_key_caseless(path)) == NO_INDEX)
            ok = VEC_PUSH(&search->directories, path, err) && add_home(finder, path, err);
    }
    free(names.at);
    return ok;
}

static int compare_homes(const void *a, const void *b)
{
    const struct finder_home *x = a, *y = b;
    return x->disk != y->disk ? ORDER(x->disk, y->disk) : strcmp(x->path, y->path);
}

bool finder_list_homes(struct finder *finder, struct error *err)
{
    if (finder->has_homes)
        return true;
    finder->has_homes = true;
    struct search search = {.finder = finder, .entries_left = HOME_ENTRIES};
    bool ok = VEC_PUSH(&search.directories, "", err);
    for (size_t i = 0; ok && finder->model && i < finder->model->directories.count; i++)
        ok = map_put(&search.sources,
                     map_key_caseless(finder->model->directories.at[i].source_path), i, err);
    size_t next = 0;
    for (int level = 0; level < HOME_DEPTH; level++)
        for (size_t end = search.directories.count; ok && next < end && search.entries_left; next++)
            ok = search_directory(&search, search.directories.at[next], err);
    mem_sort(finder->homes.at, finder->homes.count, sizeof *finder->homes.at, compare_homes);
    map_free(&search.sources);
    free(search.directories.at);
    return ok;
}

bool finder_find_below(struct finder *finder, unsigned disk, const char *name, struct found *found,
                       struct error *err)
{
    *found = (struct found){0};
    if (!finder_list_homes(finder, err))
        return false;
    size_t low = 0;
    for (size_t high = finder->homes.count; low < high;) {
        size_t middle = low + (high - low) / 2;
        if (finder->homes.at[middle].disk < disk)
            low = middle + 1;
        else
            high = middle;
    }
    for (; low < finder->homes.count && finder->homes.at[low].disk == disk && !found->path; low++)
        if (!finder_find(finder, finder->homes.at[low].path, name, found, err))
            return false;
    return true;
}

void finder_close(struct finder *finder)
{
    free(finder->homes.at);
    free(finder->names.at);
    map_free(&finder->listed);
    map_free(&finder->name_by_key);
    arena_free(&finder->arena);
}
