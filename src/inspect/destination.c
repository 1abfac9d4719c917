#include "inspect/destination.h"

#include "base/os_path.h"
#include "base/text.h"
#include "publish/publish.h"

#include <string.h>

enum {
    LONGEST_PATH = 3000, /* leaves DIR a quarter of PATH_MAX */
    LONGEST_STEM = 200,  /* of a made-up name */
    MOST_ATTEMPTS = 100, /* to find one */
};

struct chooser {
    const struct subject *subject;
    struct os_tree tree;
    struct destination *destinations;
    struct arena *arena;

    /* By path, without regard to case: pack would refuse two spellings of one name. */
    struct map file_at, directory_at;
    os_names directories; /* as they were first spelt; NULL for one that cannot be made */

    struct map inputs;   /* the package's own files, by device and inode */
    const char **causes; /* for each file, why it is not at its path, or NULL */
};

static bool is_safe_name(const char *name, size_t length)
{
    for (size_t i = 0; i < length; i++)
        if ((unsigned char)name[i] < ' ' || name[i] == '\\' || name[i] == ':')
            return false;
    return length <= OS_LONGEST_NAME && strspn(name, ".") < length &&
           !text_starts_with(name, PUBLISH_HIDDEN_PREFIX);
}

static bool is_safe_path(const char *path)
{
    for (const char *name = path;; name += strcspn(name, "/") + 1) {
        size_t length = strcspn(name, "/");
        if (!is_safe_name(name, length))
            return false;
        if (!name[length])
            return name + length - path <= LONGEST_PATH;
    }
}

/* Makes a directory once, and puts its first spelling in `path`; an empty one if it cannot be. */
static bool enter(struct chooser *chooser, struct buf *path, struct error *err)
{
    struct hash key = map_key_caseless(buf_text(path));
    size_t index = map_get(&chooser->directory_at, key);
    if (index >= chooser->directories.count) {
        bool is_made = false;
        const char *copy = arena_text(chooser->arena, buf_text(path), err);
        index = chooser->directories.count;
        if (!copy ||
            (map_get(&chooser->file_at, key) == NO_INDEX &&
             !os_tree_make_directory(chooser->tree, copy, &is_made, err)) ||
            !VEC_PUSH(&chooser->directories, is_made ? copy : NULL, err) ||
            !map_put(&chooser->directory_at, key, index, err))
            return false;
    }
    buf_cut(path, 0);
    if (chooser->directories.at[index])
        buf_printf(path, "%s/", chooser->directories.at[index]);
    return true;
}

/* Gives the file this path, unless something that a file cannot replace is there. */
static bool claim(struct chooser *chooser, size_t file, const char *path, struct error *err)
{
    struct hash key = map_key_caseless(path);
    if (map_get(&chooser->file_at, key) != NO_INDEX ||
        map_get(&chooser->directory_at, key) != NO_INDEX)
        return true;
    struct os_stat stat;
    if (!os_tree_stat(chooser->tree, path, &stat, err))
        return false;
    if (stat.kind == OS_DIRECTORY || stat.kind == OS_SPECIAL)
        return true;
    if (stat.kind == OS_FILE && map_get(&chooser->inputs, os_identity(&stat)) != NO_INDEX)
        return FAIL(err, "%s/%s: it is part of the package; extract into another directory",
                    chooser->tree.name, path);
    chooser->destinations[file] = (struct destination){arena_text(chooser->arena, path, err), file};
    return chooser->destinations[file].path && map_put(&chooser->file_at, key, file, err);
}

static bool claim_own_path(struct chooser *chooser, size_t file, struct buf *path,
                           struct error *err)
{
    const char *rest = chooser->subject->model->files.at[file].source_path;
    chooser->causes[file] = "is not safe to write";
    if (!is_safe_path(rest))
        return true;
    size_t earlier = map_get(&chooser->file_at, map_key_caseless(rest));
    if (earlier != NO_INDEX) {
        chooser->causes[file] = "is also another file's";
        chooser->destinations[file].twin = earlier;
        return true;
    }
    chooser->causes[file] = "cannot be made";
    buf_cut(path, 0);
    for (const char *slash; (slash = strchr(rest, '/')); rest = slash + 1) {
        buf_add(path, rest, (size_t)(slash - rest));
        if (!buf_ok(path, err) || !enter(chooser, path, err))
            return false;
        if (!path->size)
            return buf_ok(path, err);
    }
    buf_add_text(path, rest);
    return buf_ok(path, err) && claim(chooser, file, buf_text(path), err);
}

/* A row whose path is its key goes first, since it has no other name to fall back on. */
static bool claim_own_paths(struct chooser *chooser, struct error *err)
{
    const struct subject *subject = chooser->subject;
    struct buf path = {0};
    bool ok = true;
    for (int round = 0; round < 2; round++)
        for (size_t i = 0; ok && i < subject->model->files.count; i++) {
            const struct model_file *file = &subject->model->files.at[i];
            bool goes_first = subject->package.is_bare || strcmp(file->key, file->source_path) == 0;
            if (subject->package.files[i].is_present && goes_first == (round == 0))
                ok = observer_go_on(subject->observer, err) &&
                     claim_own_path(chooser, i, &path, err);
        }
    buf_free(&path);
    return ok;
}

static bool share_paths_of_equals(struct chooser *chooser, struct error *err)
{
    const struct subject *subject = chooser->subject;
    struct destination *all = chooser->destinations;
    size_t count = subject->model->files.count;
    bool *wanted = arena_new(chooser->arena, count, sizeof *wanted, err);
    if (!wanted)
        return false;
    for (size_t i = 0; i < count; i++)
        if (all[i].twin != i &&
            subject->package.files[i].size == subject->package.files[all[i].twin].size)
            wanted[i] = wanted[all[i].twin] = true;
    struct hash *hashes = package_hash_files(&subject->package, wanted, subject->pool, err);
    if (!hashes)
        return false;
    for (size_t i = 0; i < count; i++)
        if (!hash_equal(hashes[i], (struct hash){{0}}) &&
            hash_equal(hashes[i], hashes[all[i].twin]))
            all[i].path = all[all[i].twin].path;
    free(hashes);
    return true;
}

static bool claim_made_up_name(struct chooser *chooser, size_t file, struct error *err)
{
    char stem[LONGEST_STEM + 1] = "";
    const char *key = chooser->subject->model->files.at[file].key;
    for (size_t i = 0; i < LONGEST_STEM && key[i]; i++)
        stem[i] =
            (char)(key[i] > ' ' && key[i] < 0x7F && !strchr("\\/:*?\"<>|", key[i]) ? key[i] : '_');
    /* Windows holds no name that ends in a dot. */
    if (*stem && stem[strlen(stem) - 1] == '.')
        stem[strlen(stem) - 1] = '_';
    for (size_t attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {
        struct place_text name = place_printf("%zu-%s", file + 1 + attempt, stem);
        if (!claim(chooser, file, name.text, err))
            return false;
        if (chooser->destinations[file].path)
            return true;
    }
    return FAIL(err, "%s: it has no free name for %s; extract into an empty directory",
                chooser->tree.name, key);
}

static bool claim_other_name(struct chooser *chooser, size_t index, struct error *err)
{
    const struct subject *subject = chooser->subject;
    const struct model_file *file = &subject->model->files.at[index];
    const struct destination *destination = &chooser->destinations[index];
    if (!strchr(file->key, '/') && is_safe_path(file->key) &&
        !claim(chooser, index, file->key, err))
        return false;
    enum finding_kind kind = destination->path ? FIND_EXTRACTED_BY_KEY : FIND_EXTRACTED_RENAMED;
    if (!destination->path && !claim_made_up_name(chooser, index, err))
        return false;
    finding_tell(subject->observer, kind, place_of_file(subject, index).text,
                 "its path %.1000s %s, so it is written as %s", file->source_path,
                 chooser->causes[index], destination->path);
    return true;
}

bool destinations_choose(const struct subject *subject, struct os_tree tree,
                         struct destination *destinations, struct arena *arena, struct error *err)
{
    size_t count = subject->model->files.count;
    struct chooser chooser = {subject, tree, destinations, .arena = arena};
    for (size_t i = 0; i < count; i++)
        destinations[i] = (struct destination){.twin = i};
    chooser.causes = arena_new(arena, count, sizeof *chooser.causes, err);
    bool ok = chooser.causes && package_identify_files(&subject->package, &chooser.inputs, err) &&
              claim_own_paths(&chooser, err) && share_paths_of_equals(&chooser, err);
    for (size_t i = 0; ok && i < count; i++)
        if (subject->package.files[i].is_present && !destinations[i].path)
            ok = observer_go_on(subject->observer, err) && claim_other_name(&chooser, i, err);
    map_free(&chooser.file_at);
    map_free(&chooser.directory_at);
    map_free(&chooser.inputs);
    free(chooser.directories.at);
    return ok;
}
