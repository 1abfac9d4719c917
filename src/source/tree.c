/* Walks a directory tree, one whole listing at a time, so that one descriptor is enough. */
#include "base/map.h"

#include "base/findings.h"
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
    const struct tree *tree;
    size_t root_length; /* of a location's part before the path */
    VEC(struct branch) branches;
    struct map skipped, above_root; /* by identity */
    size_t entry_count;
};

static bool holds(const struct walk *walk, struct hash identity, size_t directory)
{
    for (; directory != NO_INDEX; directory = walk->branches.at[directory].parent)
        if (hash_equal(walk->branches.at[directory].identity, identity))
            return true;
    return map_get(&walk->above_root, identity) != NO_INDEX;
}

static bool add_directory(struct walk *walk, size_t parent, const char *location,
                          const struct os_stat *stat, struct error *err)
{
    const struct branch branch = {os_identity(stat), parent};
    if (!holds(walk, branch.identity, parent))
        return VEC_PUSH(&walk->branches, branch, err) &&
               VEC_PUSH(&walk->scan->source->directories, location, err);
    finding_tell(walk->scan->observer, FIND_LINK_LOOP, location,
                 "it leads to a directory above itself, so the tree has no end");
    return true;
}

/* A link to one of these is a loop too, and may lead through a whole disk before it closes. */
static bool find_above_root(struct walk *walk, struct error *err)
{
    struct source_file above = {.location = walk->tree->root};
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

static bool is_passed_over(const struct walk *walk, const struct source_file *file)
{
    const struct source_options *options = walk->scan->options;
    bool may_be_directory = file->stat.kind == OS_DIRECTORY || file->stat.kind == OS_LINK;
    return (options->skip_prefix &&
            text_starts_with(text_base_name(file->path), options->skip_prefix)) ||
           (options->exclude && patterns_match(options->exclude, file->path, may_be_directory)) ||
           map_get(&walk->skipped, os_identity(&file->stat)) != NO_INDEX;
}

static bool visit(struct walk *walk, size_t parent, const char *name, struct error *err)
{
    struct source *source = walk->scan->source;
    if (++walk->entry_count > SCAN_MOST_ENTRIES)
        return FAIL(err, "%s: it holds more than %d files and directories; name some in Exclude",
                    source->directories.at[0], SCAN_MOST_ENTRIES);
    struct source_file file = {
        .location = arena_path(&source->arena, source->directories.at[parent], name, err)};
    if (!file.location || !walk->tree->describe(walk->tree->context, &file, err))
        return false;
    file.path = file.location + walk->root_length;
    if (!text_is_ascii(file.path) && !(file.path = text_compose(&source->arena, file.path, err)))
        return false;

    enum os_kind kind = file.stat.kind;
    if (is_passed_over(walk, &file))
        return true;
    if (kind == OS_FILE)
        return VEC_PUSH(&source->files, file, err);
    if (kind == OS_DIRECTORY)
        return add_directory(walk, parent, file.location, &file.stat, err);
    tell_unusable(walk, file.location, kind);
    return true;
}

static bool list_directory(struct walk *walk, size_t index, struct error *err)
{
    struct arena arena = {0};
    os_names names = {0};
    bool ok = walk->tree->list(walk->tree->context, walk->scan->source->directories.at[index],
                               &arena, &names, err);
    for (size_t i = 0; ok && i < names.count; i++)
        ok = observer_go_on(walk->scan->observer, err) && visit(walk, index, names.at[i], err);
    free(names.at);
    arena_free(&arena);
    return ok;
}

bool scan_tree(const struct scan *scan, const struct tree *tree, struct error *err)
{
    size_t length = strlen(tree->root);
    struct walk walk = {
        .scan = scan, .tree = tree, .root_length = length + (tree->root[length - 1] != '/')};
    struct source_file root = {.location = arena_text(&scan->source->arena, tree->root, err)};
    bool ok = root.location && tree->describe(tree->context, &root, err) &&
              add_directory(&walk, NO_INDEX, root.location, &root.stat, err) &&
              find_above_root(&walk, err);
    for (size_t i = 0; ok && i < scan->options->skip_count; i++)
        if (scan->options->skip[i].kind != OS_ABSENT)
            ok = map_put(&walk.skipped, os_identity(&scan->options->skip[i]), i, err);
    for (size_t i = 0; ok && i < walk.branches.count; i++)
        ok = list_directory(&walk, i, err);
    free(walk.branches.at);
    map_free(&walk.skipped);
    map_free(&walk.above_root);
    return ok;
}
