/* Makes the tree from SOURCE as it is, or from the items of [Map], looking only where they lead. */
#include "base/findings.h"
#include "base/text.h"
#include "source/scan.h"

#include <string.h>

/* An entry that the start of an item has led to. */
struct lead {
    struct source_file entry;
    const char *rest; /* of the item */
    bool by_wildcard;
    size_t above; /* the lead whose listing held it, if ** led here; else NO_INDEX */
};

struct gatherer {
    struct walk walk;
    struct source *source;
    const struct layout_mapping *mapping;
    VEC(struct lead) leads;
    size_t match_count;
    VEC(const char *) places; /* for each file: the line that named it */
    struct map by_path;       /* of files, without regard to case */
    struct map listed;        /* the directories that wildcards have looked into */
};

static bool describe(const struct gatherer *gatherer, struct source_file *entry, struct error *err)
{
    const struct tree *tree = gatherer->walk.tree;
    return tree->describe(tree->context, entry, err);
}

static bool is_loop(const struct gatherer *gatherer, const struct lead *lead)
{
    for (size_t at = lead->above; at != NO_INDEX; at = gatherer->leads.at[at].above)
        if (os_same_file(&gatherer->leads.at[at].entry.stat, &lead->entry.stat))
            return true;
    return false;
}

/* Completes `lead` with the entry of that name in `directory`, and keeps it if it can go on. */
static bool add_lead(struct gatherer *gatherer, const char *directory, const char *name,
                     struct lead lead, struct error *err)
{
    lead.entry.location = arena_path(&gatherer->source->arena, directory, name, err);
    if (!lead.entry.location || !describe(gatherer, &lead.entry, err))
        return false;
    if (lead.entry.stat.kind != OS_DIRECTORY)
        return *lead.rest || VEC_PUSH(&gatherer->leads, lead, err);
    return is_loop(gatherer, &lead) ||
           (lead.by_wildcard && walk_skips(&gatherer->walk, &lead.entry)) ||
           VEC_PUSH(&gatherer->leads, lead, err);
}

/* Several items may look into one directory, which is still one input. */
static bool note_listed(struct gatherer *gatherer, const char *directory, struct error *err)
{
    return map_get(&gatherer->listed, map_key(directory)) != NO_INDEX ||
           (map_put(&gatherer->listed, map_key(directory), 0, err) &&
            VEC_PUSH(&gatherer->source->directories, directory, err));
}

/* Gives a lead like `model` to each entry of the directory that `glob` takes. */
static bool add_listed(struct gatherer *gatherer, const char *directory, const char *glob,
                       struct lead model, struct error *err)
{
    const struct tree *tree = gatherer->walk.tree;
    struct arena arena = {0};
    struct patterns patterns = {0};
    os_names names = {0};
    const char *anchored = arena_printf(&arena, err, "/%s", glob);
    bool ok = anchored && patterns_add(&patterns, &arena, anchored, err) &&
              tree->list(tree->context, directory, &arena, &names, err) &&
              note_listed(gatherer, directory, err);
    for (size_t i = 0; ok && i < names.count; i++) {
        const char *name = text_compose(&arena, names.at[i], err);
        ok = name && walk_count(&gatherer->walk, err) &&
             (!patterns_match(&patterns, name, false) ||
              add_lead(gatherer, directory, names.at[i], model, err));
    }
    free(names.at);
    patterns_free(&patterns);
    arena_free(&arena);
    return ok;
}

/* A name is first tried as it is written, which needs no listing and allows "..". */
static bool follow_name(struct gatherer *gatherer, const char *directory, const char *name,
                        const char *rest, struct error *err)
{
    struct lead next = {.rest = rest, .above = NO_INDEX};
    struct source_file exact = {.location =
                                    arena_path(&gatherer->source->arena, directory, name, err)};
    if (!exact.location)
        return false;
    next.by_wildcard = strpbrk(name, "*?") != NULL;
    struct error why;
    if (!next.by_wildcard && describe(gatherer, &exact, &why) && exact.stat.kind != OS_LINK)
        return add_lead(gatherer, directory, name, next, err);
    return strcmp(name, "..") == 0 || add_listed(gatherer, directory, name, next, err);
}

/* A directory that is named gives its contents; one that a wildcard finds keeps its name too. */
static bool take_match(struct gatherer *gatherer, struct lead lead, struct error *err)
{
    struct arena *arena = &gatherer->source->arena;
    gatherer->match_count++;
    lead.entry.path = gatherer->mapping->directory;
    if (lead.entry.stat.kind != OS_DIRECTORY || lead.by_wildcard) {
        const char *name = text_compose(arena, text_base_name(lead.entry.location), err);
        lead.entry.path = name ? arena_path(arena, lead.entry.path, name, err) : NULL;
    }
    return lead.entry.path && walk_take(&gatherer->walk, &lead.entry, err);
}

static bool follow(struct gatherer *gatherer, size_t index, struct error *err)
{
    struct lead lead = gatherer->leads.at[index];
    const char *start = lead.rest + strspn(lead.rest, "/"), *rest = start + strcspn(start, "/");
    const char *name = arena_bytes(&gatherer->source->arena, start, (size_t)(rest - start), err);
    if (!name)
        return false;
    if (!*name)
        return take_match(gatherer, lead, err);
    bool is_globstar = strcmp(name, "**") == 0;
    if (!is_globstar && strcmp(name, ".") != 0)
        return follow_name(gatherer, lead.entry.location, name, rest, err);

    /* Both stand for the directory itself, and ** before more names for each one below it too. */
    struct lead deeper = {.rest = start, .by_wildcard = true, .above = index};
    lead.rest = rest;
    return VEC_PUSH(&gatherer->leads, lead, err) &&
           (!is_globstar || !rest[strspn(rest, "/")] ||
            add_listed(gatherer, lead.entry.location, "*", deeper, err));
}

static void tell_clash(const struct gatherer *gatherer, const char *place,
                       const struct source_file *file, size_t other)
{
    const struct source_file *earlier = &gatherer->source->files.at[other];
    finding_tell(gatherer->walk.scan->observer, FIND_MAP_CLASH, place,
                 "%s and %s, which %s names, both need the path %s", file->location,
                 earlier->location, gatherer->places.at[other], earlier->path);
}

/* Of the files that the latest item gave, keeps those whose path is free. */
static bool claim_paths(struct gatherer *gatherer, struct error *err)
{
    struct source_file *files = gatherer->source->files.at;
    size_t end = gatherer->source->files.count;
    for (size_t i = gatherer->places.count; i < end; i++) {
        struct hash key = map_key_caseless(files[i].path);
        size_t other = map_get(&gatherer->by_path, key), kept = gatherer->places.count;
        if (other == NO_INDEX) {
            files[kept] = files[i];
            if (!map_put(&gatherer->by_path, key, kept, err) ||
                !VEC_PUSH(&gatherer->places, gatherer->mapping->place, err))
                return false;
        } else if (strcmp(files[other].location, files[i].location) != 0) {
            tell_clash(gatherer, gatherer->mapping->place, &files[i], other);
        }
    }
    gatherer->source->files.count = gatherer->places.count;
    return true;
}

static bool gather_item(struct gatherer *gatherer, struct source_file root, struct error *err)
{
    const struct layout_mapping *mapping = gatherer->mapping;
    gatherer->leads.count = gatherer->match_count = 0;
    struct lead first = {root, mapping->item, false, NO_INDEX};
    bool ok = VEC_PUSH(&gatherer->leads, first, err);
    for (size_t i = 0; ok && i < gatherer->leads.count; i++)
        ok = walk_count(&gatherer->walk, err) && follow(gatherer, i, err);
    if (ok && !gatherer->match_count)
        finding_tell(gatherer->walk.scan->observer, FIND_MAP_UNMATCHED, mapping->place,
                     "%s matches nothing in %s", mapping->item, root.location);
    return ok && claim_paths(gatherer, err);
}

/* Notes the directories of a path in `used`, and tells if a file has the path of one. */
static bool note_directories(struct gatherer *gatherer, const struct source_file *file,
                             const char *place, struct map *used, struct error *err)
{
    char *path = mem_text(file->path, err);
    bool ok = path != NULL;
    for (char *slash; ok && (slash = strrchr(path, '/'));) {
        *slash = '\0';
        struct hash key = map_key_caseless(path);
        if (map_get(used, key) != NO_INDEX)
            break;
        if (map_get(&gatherer->by_path, key) != NO_INDEX)
            tell_clash(gatherer, place, file, map_get(&gatherer->by_path, key));
        ok = map_put(used, key, 0, err);
    }
    free(path);
    return ok;
}

/* One item may fill a directory that another left empty, or put a file where another needs one. */
static bool join_directories(struct gatherer *gatherer, struct error *err)
{
    struct source *source = gatherer->source;
    struct map used = {0};
    bool ok = true;
    for (size_t i = 0; ok && i < gatherer->places.count; i++)
        ok = note_directories(gatherer, &source->files.at[i], gatherer->places.at[i], &used, err);
    size_t kept = 0;
    for (size_t i = 0; ok && i < source->empty_directories.count; i++) {
        struct hash key = map_key_caseless(source->empty_directories.at[i]);
        if (map_get(&used, key) == NO_INDEX)
            source->empty_directories.at[kept++] = source->empty_directories.at[i];
        ok = map_put(&used, key, 0, err);
    }
    source->empty_directories.count = kept;
    map_free(&used);
    return ok;
}

bool scan_tree(const struct scan *scan, const struct tree *tree, struct error *err)
{
    struct gatherer gatherer = {.source = scan->source};
    struct source_file root = {"", .location = arena_text(&scan->source->arena, tree->root, err)};
    bool ok = root.location && walk_open(&gatherer.walk, scan, tree, err) &&
              describe(&gatherer, &root, err);
    if (ok && scan->source->is_mapped) {
        for (size_t i = 0; ok && i < scan->options->map->count; i++) {
            gatherer.mapping = &scan->options->map->at[i];
            ok = gather_item(&gatherer, root, err);
        }
        ok = ok && join_directories(&gatherer, err);
    } else {
        ok = ok && walk_take(&gatherer.walk, &root, err);
    }
    walk_free(&gatherer.walk);
    free(gatherer.leads.at);
    free(gatherer.places.at);
    map_free(&gatherer.by_path);
    map_free(&gatherer.listed);
    return ok;
}
