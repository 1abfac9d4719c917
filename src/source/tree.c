/* Walks a directory tree, one whole listing at a time, so that one descriptor is enough. */
#include "base/map.h"

#include "base/findings.h"
#include "base/text.h"
#include "source/scan.h"

#include <string.h>

/* A directory that is or will be listed. */
struct branch {
    const char *location, *path;
    struct hash identity;
    size_t parent;
};

static bool holds(const struct walk *walk, struct hash identity, size_t directory)
{
    for (; directory != NO_INDEX; directory = walk->branches.at[directory].parent)
        if (hash_equal(walk->branches.at[directory].identity, identity))
            return true;
    return map_get(&walk->above_root, identity) != NO_INDEX;
}

static bool add_directory(struct walk *walk, size_t parent, const struct source_file *entry,
                          struct error *err)
{
    const char *location = entry->location;
    const struct branch branch = {location, entry->path, os_identity(&entry->stat), parent};
    if (!holds(walk, branch.identity, parent))
        return VEC_PUSH(&walk->branches, branch, err) &&
               VEC_PUSH(&walk->scan->source->directories, location, err);
    finding_tell(walk->scan->observer, FIND_LINK_LOOP, location,
                 "it leads to a directory above itself, so the tree has no end");
    return true;
}

/* A link to one of these is a loop too, and may lead through a whole disk before it closes. */
static bool find_above_root(struct walk *walk, const char *root, struct error *err)
{
    struct source_file above = {.location = root};
    for (;;) {
        struct error why;
        above.location = arena_path(&walk->scan->source->arena, above.location, "..", err);
        if (!above.location)
            return false;
        if (!walk->tree->describe(walk->tree->context, &above, &why) ||
            above.stat.kind != OS_DIRECTORY || holds(walk, os_identity(&above.stat), NO_INDEX))
            return true;
        if (!map_put(&walk->above_root, os_identity(&above.stat), 0, err))
            return false;
    }
}

static void tell_unusable(const struct walk *walk, const char *location, enum os_kind kind)
{
    if (kind == OS_SPECIAL)
        finding_tell(walk->scan->observer, FIND_SPECIAL_FILE, location,
                     "it is a FIFO, socket or device, which cannot be packed");
    else
        finding_tell(walk->scan->observer, FIND_BROKEN_LINK, location,
                     "the link leads to nothing %s, or round in a loop",
                     walk->scan->source->is_archive ? "within the archive" : "that can be read");
}

bool walk_count(struct walk *walk, struct error *err)
{
    if (++walk->entry_count > SCAN_MOST_ENTRIES)
        return FAIL(err, "%s: it holds more than %d files and directories; name some in Exclude",
                    walk->tree->root, SCAN_MOST_ENTRIES);
    return observer_go_on(walk->scan->observer, err);
}

bool walk_skips(const struct walk *walk, const struct source_file *entry)
{
    const char *prefix = walk->scan->options->skip_prefix;
    if (prefix && text_starts_with(text_base_name(entry->location), prefix))
        finding_tell(walk->scan->observer, FIND_LEFT_OUT, entry->location,
                     "it is no part of the source, as names that start with %s are cabgen's own",
                     prefix);
    else if (map_get(&walk->skipped, os_identity(&entry->stat)) != NO_INDEX)
        finding_tell(walk->scan->observer, FIND_LEFT_OUT, entry->location,
                     "it is no part of the source, as it is an input or output of this command, or "
                     "a link to one");
    else
        return false;
    return true;
}

static bool take(struct walk *walk, size_t parent, const struct source_file *entry,
                 struct error *err)
{
    const struct patterns *exclude = walk->scan->options->exclude;
    enum os_kind kind = entry->stat.kind;
    if (*entry->path && exclude &&
        patterns_match(exclude, entry->path, kind == OS_DIRECTORY || kind == OS_LINK))
        return true;
    /* A directory that the user names is walked, even if it is also the output. */
    if ((parent != NO_INDEX || kind != OS_DIRECTORY) && walk_skips(walk, entry))
        return true;
    if (kind == OS_FILE)
        return VEC_PUSH(&walk->scan->source->files, *entry, err);
    if (kind == OS_DIRECTORY)
        return add_directory(walk, parent, entry, err);
    tell_unusable(walk, entry->location, kind);
    return true;
}

static bool visit(struct walk *walk, size_t parent, const char *name, struct error *err)
{
    struct arena *arena = &walk->scan->source->arena;
    const struct branch *branch = &walk->branches.at[parent];
    struct source_file entry = {.location = arena_path(arena, branch->location, name, err)};
    if (!entry.location || !walk->tree->describe(walk->tree->context, &entry, err))
        return false;

    /* Most paths are the end of their location, and then take no memory of their own. */
    size_t above = strlen(branch->path), length = above + (above > 0) + strlen(name);
    size_t whole = strlen(entry.location);
    entry.path = entry.location + whole - LESSER(length, whole);
    if (length > whole || strncmp(entry.path, branch->path, above) != 0)
        entry.path = arena_path(arena, branch->path, name, err);
    if (entry.path && !text_is_ascii(name))
        entry.path = text_compose(arena, entry.path, err);
    return entry.path && take(walk, parent, &entry, err);
}

static bool list_directory(struct walk *walk, size_t index, struct error *err)
{
    struct branch branch = walk->branches.at[index];
    struct arena arena = {0};
    os_names names = {0};
    bool ok = walk->tree->list(walk->tree->context, branch.location, &arena, &names, err);
    if (ok && !names.count && *branch.path)
        ok = VEC_PUSH(&walk->scan->source->empty_directories, branch.path, err);
    for (size_t i = 0; ok && i < names.count; i++)
        ok = walk_count(walk, err) && visit(walk, index, names.at[i], err);
    free(names.at);
    arena_free(&arena);
    return ok;
}

bool walk_take(struct walk *walk, const struct source_file *entry, struct error *err)
{
    walk->branches.count = 0;
    map_free(&walk->above_root);
    bool ok = take(walk, NO_INDEX, entry, err) &&
              (!walk->branches.count || find_above_root(walk, entry->location, err));
    for (size_t i = 0; ok && i < walk->branches.count; i++)
        ok = list_directory(walk, i, err);
    return ok;
}

bool walk_open(struct walk *walk, const struct scan *scan, const struct tree *tree,
               struct error *err)
{
    *walk = (struct walk){.scan = scan, .tree = tree};
    for (size_t i = 0; i < scan->options->skip_count; i++)
        if (scan->options->skip[i].kind != OS_ABSENT &&
            !map_put(&walk->skipped, os_identity(&scan->options->skip[i]), i, err))
            return false;
    return true;
}

void walk_free(struct walk *walk)
{
    free(walk->branches.at);
    map_free(&walk->skipped);
    map_free(&walk->above_root);
    *walk = (struct walk){0};
}
