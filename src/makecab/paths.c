#include "makecab/paths.h"

#include "base/chars.h"
#include "base/findings.h"
#include "base/text.h"
#include "base/winname.h"
#include "makecab/path_list.h"
#include "makecab/workshop.h"

void paths_free(struct paths *paths)
{
    for (size_t i = 0; i < paths->trees.count; i++)
        source_free(&paths->trees.at[i]);
    free(paths->trees.at);
    free(paths->inputs.at);
    map_free(&paths->files);
    map_free(&paths->directories);
    lookup_free(&paths->lookup);
}

/* Tells the failure that `err` holds as a finding, so that one run shows all of them. */
static bool tell_failure(const struct paths *paths, const char *place, const struct error *err)
{
    if (err->kind == ERROR_FAILED)
        finding_tell(paths->delivery->observer, FIND_MEMBER_REFUSED, place, "%s", err->text);
    return err->kind == ERROR_FAILED;
}

/* A file's name may be no other's and no directory's, but files share their directories. */
static bool check_name(struct paths *paths, const char *name, bool is_file, struct error *err)
{
    const char *base = text_base_name(name), *fault = winname_fault(base);
    if (fault)
        return FAIL(err, "Windows cannot hold it, as the name '%s' %s; rename it", base, fault);
    size_t other = map_get(&paths->files, map_key_caseless(name));
    if (other == NO_INDEX && is_file)
        other = map_get(&paths->directories, map_key_caseless(name));
    return other == NO_INDEX ||
           FAIL(err,
                "the name %s is taken by %s; give each file once, and none that differ only in "
                "case",
                name, paths->inputs.at[other].path);
}

static bool check_names(struct paths *paths, char *name, struct error *err)
{
    bool ok = true;
    for (char *slash = strchr(name, '/'); ok && slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        ok = check_name(paths, name, false, err);
        *slash = '/';
    }
    return ok && check_name(paths, name, true, err);
}

/* Takes a path with '/' and its directories for the next input, and gives it backslashes. */
static bool claim(struct paths *paths, char *name, struct error *err)
{
    bool ok = map_put(&paths->files, map_key_caseless(name), paths->inputs.count, err);
    for (char *slash; ok && (slash = strrchr(name, '/'));) {
        *slash = '\0';
        ok = map_put(&paths->directories, map_key_caseless(name), paths->inputs.count, err);
        *slash = '\\';
    }
    return ok;
}

static bool add_file(struct paths *paths, char *name, const struct source_file *file,
                     struct error *err)
{
    if (!name)
        return false;
    if (!workshop_check_member(name, file->stat.size, err) || !check_names(paths, name, err))
        return tell_failure(paths, file->location, err);
    const struct build_input input = {
        .name = name,
        .path = file->location,
        .source = file,
        .date = LESSER(file->stat.modified_s, paths->latest_date),
    };
    return claim(paths, name, err) && VEC_PUSH(&paths->inputs, input, err);
}

/* The scanner's remedies speak of a layout, and there is none here. */
static void pass_on(void *context, const struct finding *finding)
{
    struct finding changed = *finding;
    changed.remedy = "remove it, or list the files to pack with @FILE";
    observer_tell(context, &changed);
}

static bool is_cancelled(void *context)
{
    struct error unused;
    return !observer_go_on(context, &unused);
}

static bool tell_empty_directories(const struct source *tree, struct observer *observer,
                                   struct error *err)
{
    const os_names *directories = &tree->directories;
    struct map parents = {0};
    struct habit empty = {0};
    bool ok = true;
    for (size_t i = 1; ok && i < directories->count + tree->files.count; i++) {
        const char *path = i < directories->count ? directories->at[i]
                                                  : tree->files.at[i - directories->count].location;
        ok = map_put(&parents, hash_of(path, (size_t)(text_base_name(path) - path - 1)), 0, err);
    }
    for (size_t i = 0; ok && i < directories->count; i++)
        if (map_get(&parents, hash_of(directories->at[i], strlen(directories->at[i]))) == NO_INDEX)
            habit_add(&empty, directories->at[i]);
    habit_tell(&empty, observer, FIND_DIRECTORY_NOT_STORED, NULL,
               "is empty, and a cabinet holds only files");
    map_free(&parents);
    return ok;
}

static bool add_tree(struct paths *paths, const char *name, const char *location, struct error *err)
{
    struct arena *arena = paths->lookup.arena;
    struct observer *observer = paths->delivery->observer;
    struct observer relay = {.finding = pass_on, .cancelled = is_cancelled, .context = observer};
    struct source *tree = VEC_ADD(&paths->trees, err);
    /* To the scanner, "-" is standard input. */
    location = strcmp(location, "-") == 0
                   ? "./-"
                   : arena_bytes(arena, location, os_path_trimmed(location, strlen(location)), err);
    bool ok = tree && location && source_scan(tree, location, &paths->options, &relay, err) &&
              tell_empty_directories(tree, observer, err);
    for (size_t i = 0; ok && i < tree->files.count; i++)
        ok = add_file(paths, arena_path(arena, name, tree->files.at[i].path, err),
                      &tree->files.at[i], err);
    return ok;
}

/* The path without empty names and ".", in composed form. */
static char *name_of(struct arena *arena, const char *path, struct error *err)
{
    char *rest = text_compose(arena, path, err);
    char *name = rest ? arena_new(arena, strlen(rest) + 1, 1, err) : NULL;
    for (char *end = name; name && rest;) {
        const char *part = chars_take(&rest, "/");
        if (strcmp(part, "..") == 0) {
            error_set(err, ERROR_FAILED,
                      "%s has .. in it, which a member's name must not; run cabgen in a directory "
                      "above it",
                      path);
            return NULL;
        }
        if (*part && strcmp(part, ".") != 0)
            end = chars_put(chars_put(end, "/", end > name), part, strlen(part));
    }
    return name;
}

static bool add_path(struct paths *paths, const char *written, struct error *err)
{
    struct arena *arena = paths->lookup.arena;
    if (!*written)
        return FAIL(err, "a PATH is empty; name a file or a directory");
    if (*written == '/' || *written == '\\' || winname_has_drive(written))
        return FAIL(err,
                    "%s is absolute, and members are named by their paths; run cabgen in the "
                    "directory that the names should start from",
                    written);
    struct source_file *file = arena_new(arena, 1, sizeof *file, err);
    char *name;
    if (!file || !lookup_find(&paths->lookup, written, file, err) ||
        !(name = name_of(arena, file->path, err)))
        return false;
    if (file->stat.kind == OS_DIRECTORY)
        return add_tree(paths, name, file->location, err);
    if (file->stat.kind == OS_FILE)
        return add_file(paths, name, file, err);
    return file->stat.kind == OS_ABSENT
               ? FAIL(err, "%s is not there; check the path", written)
               : FAIL(err, "%s is a FIFO, socket or device; leave it out", written);
}

static bool add_list(struct paths *paths, const char *name, struct error *err)
{
    struct observer *observer = paths->delivery->observer;
    struct path_list list;
    bool ok = path_list_open(&list, name, paths->lookup.arena, observer, err) &&
              delivery_protect(paths->delivery, &list.stat, err);
    for (const char *path; ok && (path = path_list_next(&list));)
        ok = observer_go_on(observer, err) &&
             (add_path(paths, path, err) ||
              tell_failure(paths, place_printf("%s:%zu", name, list.line).text, err));
    path_list_free(&list);
    return ok;
}

bool paths_add(struct paths *paths, const char *operand, struct error *err)
{
    if (operand[0] == '@' && operand[1])
        return add_list(paths, operand + 1, err);
    return add_path(paths, operand, err) || tell_failure(paths, NULL, err);
}
