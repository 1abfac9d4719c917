/* Walks a directory tree, one whole listing at a time, so that one descriptor is enough. */
#include "base/map.h"
#include "base/text.h"
#include "source/scan.h"

#include <string.h>

/* One for each of source->directories. */
struct branch {
    struct hash identity;
    size_t parent;
};

struct walk {
    const struct scan *scan;
    size_t root_length; /* of a location's part before the path */
    VEC(struct branch) branches;
    struct map skipped;
    size_t entry_count;
};

static struct hash identity_of(const struct os_stat *stat)
{
    const uint64_t numbers[] = {stat->device, stat->inode};
    return hash_of(numbers, sizeof numbers);
}

static bool add_directory(struct walk *walk, size_t parent, const char *location,
                          const struct os_stat *stat, struct error *err)
{
    const struct branch branch = {identity_of(stat), parent};
    os_names *directories = &walk->scan->source->directories;
    for (size_t above = parent; above != NO_INDEX; above = walk->branches.at[above].parent)
        if (hash_equal(walk->branches.at[above].identity, branch.identity)) {
            observer_say(walk->scan->observer, SEVERITY_ERROR, "link-loop", location,
                         "remove the link, or name it in Exclude",
                         "it leads back to %s, so the tree has no end", directories->at[above]);
            return true;
        }
    return VEC_PUSH(&walk->branches, branch, err) && VEC_PUSH(directories, location, err);
}

static void tell_unusable(const struct walk *walk, const char *location, enum os_kind kind)
{
    if (kind == OS_SPECIAL)
        observer_say(walk->scan->observer, SEVERITY_ERROR, "special-file", location,
                     "remove it, or name it in Exclude",
                     "it is a FIFO, socket or device, which cannot be packed");
    else
        observer_say(walk->scan->observer, SEVERITY_ERROR, "broken-link", location,
                     "mend or remove the link, or name it in Exclude",
                     "the symbolic link leads to nothing that can be read, or round in a loop");
}

/* Leaves the kind OS_LINK for a link that cannot be followed. */
static bool stat_entry(const char *location, struct os_stat *stat, struct error *err)
{
    struct os_stat target;
    if (!os_stat_link(location, stat, err))
        return false;
    if (stat->kind != OS_LINK)
        return true;
    struct error why;
    if (os_stat(location, &target, &why) && target.kind != OS_ABSENT)
        *stat = target;
    return true;
}

static bool visit(struct walk *walk, size_t parent, const char *name, struct error *err)
{
    const struct scan *scan = walk->scan;
    struct source *source = scan->source;
    if (++walk->entry_count > SCAN_MOST_ENTRIES)
        return FAIL(err, "%s: it holds more than %d files and directories; name some in Exclude",
                    source->directories.at[0], SCAN_MOST_ENTRIES);
    struct source_file file = {
        .location = arena_path(&source->arena, source->directories.at[parent], name, err)};
    file.path = file.location ? scan_compose(scan, file.location + walk->root_length, err) : NULL;
    if (!file.path || !stat_entry(file.location, &file.stat, err))
        return false;

    enum os_kind kind = file.stat.kind;
    if (scan_passes_over(scan, file.path, kind == OS_DIRECTORY || kind == OS_LINK) ||
        map_get(&walk->skipped, identity_of(&file.stat)) != NO_INDEX)
        return true;
    if (kind == OS_FILE)
        return VEC_PUSH(&source->files, file, err);
    if (kind == OS_DIRECTORY)
        return add_directory(walk, parent, file.location, &file.stat, err);
    if (kind == OS_ABSENT)
        return FAIL(err, "%s: it vanished while it was listed; run again when nothing writes there",
                    file.location);
    tell_unusable(walk, file.location, kind);
    return true;
}

static bool list_directory(struct walk *walk, size_t index, struct error *err)
{
    struct arena arena = {0};
    os_names names = {0};
    bool ok = os_list(walk->scan->source->directories.at[index], &arena, &names, err);
    for (size_t i = 0; ok && i < names.count; i++)
        ok = observer_go_on(walk->scan->observer, err) && visit(walk, index, names.at[i], err);
    free(names.at);
    arena_free(&arena);
    return ok;
}

bool scan_tree(const struct scan *scan, const char *root, const struct os_stat *stat,
               struct error *err)
{
    size_t length = strlen(root);
    struct walk walk = {.scan = scan, .root_length = length + (root[length - 1] != '/')};
    const char *location = arena_text(&scan->source->arena, root, err);
    bool ok = location && add_directory(&walk, NO_INDEX, location, stat, err);
    for (size_t i = 0; ok && i < scan->options->skip_count; i++)
        if (scan->options->skip[i].kind != OS_ABSENT)
            ok = map_put(&walk.skipped, identity_of(&scan->options->skip[i]), i, err);
    for (size_t i = 0; ok && i < walk.branches.count; i++)
        ok = list_directory(&walk, i, err);
    free(walk.branches.at);
    map_free(&walk.skipped);
    return ok;
}
