#include "source/catalog.h"

#include "base/findings.h"
#include "base/winname.h"

#include <string.h>

enum { ROOT = 0, MOST_LINKS = 40 }; /* followed for one path, as on Linux */

struct catalog_node {
    struct catalog_entry entry;
    const char *name;
    size_t parent, first_child, sibling;
};

static struct hash child_key(size_t parent, const char *name, size_t length)
{
    return hash_pair(hash_of(&parent, sizeof parent), hash_of(name, length));
}

/* Steps to the next name other than ".", and returns its length; 0 at the end. */
static size_t next_name(const char **path)
{
    for (;; ++*path) {
        *path += strspn(*path, "/");
        size_t length = strcspn(*path, "/");
        if (length != 1 || **path != '.')
            return length;
    }
}

static bool is_dot_dot(const char *name, size_t length)
{
    return length == 2 && memcmp(name, "..", 2) == 0;
}

static bool is_absolute(const char *path)
{
    return *path == '/' || *path == '\\' || winname_has_drive(path);
}

static bool climbs(const char *path)
{
    for (size_t length; (length = next_name(&path)); path += length)
        if (is_dot_dot(path, length))
            return true;
    return false;
}

/* A new node is a directory until its own entry says otherwise. */
static bool add_node(struct catalog *catalog, size_t parent, const char *name, size_t length,
                     struct error *err)
{
    size_t index = catalog->nodes.count;
    if (index > SCAN_MOST_ENTRIES)
        return FAIL(err, "%s: it holds more than %d files and directories; pack a smaller archive",
                    catalog->name, SCAN_MOST_ENTRIES);
    struct catalog_node node = {
        .entry.kind = OS_DIRECTORY, .parent = parent, .first_child = NO_INDEX};
    node.name = arena_bytes(&catalog->arena, name, length, err);
    if (!node.name || !VEC_PUSH(&catalog->nodes, node, err))
        return false;
    if (index == ROOT)
        return true;
    catalog->nodes.at[index].sibling = catalog->nodes.at[parent].first_child;
    catalog->nodes.at[parent].first_child = index;
    return map_put(&catalog->by_name, child_key(parent, name, length), index, err);
}

static bool ensure_root(struct catalog *catalog, struct error *err)
{
    return catalog->nodes.count || add_node(catalog, NO_INDEX, "", 0, err);
}

static void tell_repeated(struct catalog *catalog, const char *path, const char *what)
{
    finding_tell(catalog->observer, FIND_REPEATED_ENTRY, catalog->name, "the entry %s %s", path,
                 what);
}

bool catalog_add(struct catalog *catalog, const char *path, struct catalog_entry entry,
                 struct error *err)
{
    if (is_absolute(path) || climbs(path)) {
        finding_tell(catalog->observer, FIND_ENTRY_OUTSIDE, catalog->name, "the entry %s %s", path,
                     is_absolute(path) ? "is an absolute path" : "has .. in its path");
        return true;
    }
    if (!ensure_root(catalog, err))
        return false;
    size_t at = ROOT, first_new = catalog->nodes.count;
    const char *name = path;
    for (size_t length; (length = next_name(&name)); name += length) {
        if (catalog->nodes.at[at].entry.kind != OS_DIRECTORY) {
            tell_repeated(catalog, path, "lies below one that is no directory");
            return true;
        }
        size_t child = map_get(&catalog->by_name, child_key(at, name, length));
        if (child == NO_INDEX && !add_node(catalog, at, name, length, err))
            return false;
        at = child == NO_INDEX ? catalog->nodes.count - 1 : child;
    }
    if (at < first_new) {
        if (entry.kind != OS_DIRECTORY || catalog->nodes.at[at].entry.kind != OS_DIRECTORY)
            tell_repeated(catalog, path, "is repeated");
        return true;
    }
    if (entry.target && !(entry.target = arena_text(&catalog->arena, entry.target, err)))
        return false;
    catalog->nodes.at[at].entry = entry;
    return true;
}

/* Puts the entry that a hard link names in its place; NO_INDEX if there is none. */
static size_t resolve_hard_link(const struct catalog *catalog, size_t at)
{
    for (unsigned hops = 0; at != NO_INDEX && catalog->nodes.at[at].entry.is_hard_link; hops++) {
        const char *name = catalog->nodes.at[at].entry.target;
        if (hops == MOST_LINKS || is_absolute(name))
            return NO_INDEX;
        at = ROOT;
        for (size_t length; at != NO_INDEX && (length = next_name(&name)); name += length)
            at = map_get(&catalog->by_name, child_key(at, name, length));
    }
    return at != NO_INDEX && catalog->nodes.at[at].entry.kind != OS_DIRECTORY ? at : NO_INDEX;
}

/* The node that `path` leads to with all links followed, or NO_INDEX. It never leaves the root. */
static size_t resolve(const struct catalog *catalog, const char *path)
{
    const struct catalog_node *nodes = catalog->nodes.at;
    const char *waiting[MOST_LINKS]; /* what is left of each path that met a link */
    size_t at = ROOT, depth = 0, hops = 0;
    while (at != NO_INDEX) {
        size_t length = next_name(&path), directory = at;
        if (length == 0 && depth == 0)
            break;
        if (length == 0) {
            path = waiting[--depth];
            continue;
        }
        if (nodes[at].entry.kind != OS_DIRECTORY)
            return NO_INDEX;
        at = is_dot_dot(path, length) ? nodes[at].parent
                                      : map_get(&catalog->by_name, child_key(at, path, length));
        path += length;
        if (at == NO_INDEX || nodes[at].entry.kind != OS_LINK)
            continue;
        const struct catalog_entry *link = &nodes[at].entry;
        if (hops++ == MOST_LINKS || link->is_hard_link || !*link->target || *link->target == '/')
            return NO_INDEX;
        waiting[depth++] = path;
        path = link->target;
        at = directory;
    }
    return at;
}

static int compare_names(const void *a, const void *b)
{
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

static bool list(void *context, const char *location, struct arena *arena, os_names *names,
                 struct error *err)
{
    (void)arena;
    const struct catalog *catalog = context;
    const struct catalog_node *nodes = catalog->nodes.at;
    size_t child = nodes[resolve(catalog, location + strlen(catalog->name))].first_child;
    for (; child != NO_INDEX; child = nodes[child].sibling)
        if (!VEC_PUSH(names, nodes[child].name, err))
            return false;
    mem_sort(names->at, names->count, sizeof *names->at, compare_names);
    return true;
}

static bool describe(void *context, struct source_file *file, struct error *err)
{
    const struct catalog *catalog = context;
    const char *path = file->location + strlen(catalog->name);
    if (strlen(path) > CATALOG_LONGEST_PATH + 1)
        return FAIL(err, "%.200s...: links make this path longer than %d bytes; remove some",
                    file->location, CATALOG_LONGEST_PATH);
    size_t at = resolve(catalog, path);
    file->stat = (struct os_stat){.kind = OS_LINK};
    if (at == NO_INDEX)
        return true;
    const struct catalog_entry *entry = &catalog->nodes.at[at].entry;
    file->stat.kind = entry->kind;
    file->stat.size = entry->size;
    file->stat.modified_s = entry->modified_s;
    file->stat.inode = entry->kind == OS_DIRECTORY ? at : 0;
    file->spool = catalog->spool;
    file->offset = entry->offset;
    return true;
}

bool catalog_scan(struct catalog *catalog, const struct scan *scan, struct error *err)
{
    if (!ensure_root(catalog, err))
        return false;
    for (size_t i = 0; i < catalog->nodes.count; i++) {
        size_t original = resolve_hard_link(catalog, i);
        if (original != NO_INDEX && original != i)
            catalog->nodes.at[i].entry = catalog->nodes.at[original].entry;
        if (!observer_go_on(scan->observer, err))
            return false;
    }

    /* What is to be skipped lies on disk, and so do the directories that a source lists. */
    struct source_options options = *scan->options;
    options.skip_count = 0;
    bool ok = scan_tree(&(struct scan){scan->source, &options, scan->observer},
                        &(struct tree){catalog->name, catalog, list, describe}, err);
    scan->source->directories.count = 0;
    return ok;
}

void catalog_free(struct catalog *catalog)
{
    free(catalog->nodes.at);
    map_free(&catalog->by_name);
    arena_free(&catalog->arena);
}
