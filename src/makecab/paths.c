#include "makecab/paths.h"

#include "base/chars.h"
#include "base/findings.h"
#include "base/input.h"
#include "base/text.h"
#include "base/winname.h"
#include "makecab/workshop.h"

enum { LARGEST_LIST = 256 * 1024 * 1024, READ_STEP = 65536 };
enum { IS_FILE, IS_DIRECTORY }; /* in the low bit of a name's entry, below its input's index */

void paths_free(struct paths *paths)
{
    for (size_t i = 0; i < paths->trees.count; i++)
        source_free(&paths->trees.at[i]);
    free(paths->trees.at);
    free(paths->inputs.at);
    map_free(&paths->names);
    lookup_free(&paths->lookup);
}

/* Tells the failure that `err` holds as a finding, so that one run shows all of them. */
static bool tell_failure(const struct paths *paths, const char *place, const struct error *err)
{
    if (err->kind == ERROR_FAILED)
        finding_tell(paths->delivery->observer, FIND_MEMBER_REFUSED, place, "%s", err->text);
    return err->kind == ERROR_FAILED;
}

/* Takes a path with '/', and its directories. Only directories may be taken twice. */
static bool claim(struct paths *paths, char *name, struct error *err)
{
    for (char *start = name, *end = name; end; start = end ? end + 1 : NULL) {
        end = strchr(start, '/');
        if (end)
            *end = '\0';
        const char *fault = winname_fault(start);
        if (fault)
            return FAIL(err, "Windows cannot hold it, as the name '%s' %s; rename it", start,
                        fault);
        struct hash key = map_key_caseless(name);
        size_t other = map_get(&paths->names, key);
        if (other != NO_INDEX && (!end || other % 2 == IS_FILE) && other / 2 < paths->inputs.count)
            return FAIL(err,
                        "the name %s is taken by %s; give each file once, and none that "
                        "differ only in case",
                        name, paths->inputs.at[other / 2].path);
        if (!map_put(&paths->names, key, 2 * paths->inputs.count + (end ? IS_DIRECTORY : IS_FILE),
                     err))
            return false;
        if (end)
            *end = '\\';
    }
    return true;
}

static bool add_file(struct paths *paths, char *name, const struct source_file *file,
                     struct error *err)
{
    if (!name)
        return false;
    if (!workshop_check_member(name, file->stat.size, err) || !claim(paths, name, err))
        return tell_failure(paths, file->location, err);
    const struct build_input input = {
        .name = name,
        .path = file->location,
        .source = file,
        .date = LESSER(file->stat.modified_s, paths->latest_date),
    };
    return delivery_protect(paths->delivery, &file->stat, err) &&
           VEC_PUSH(&paths->inputs, input, err);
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

static bool read_list(struct paths *paths, const char *name, struct buf *bytes, struct error *err)
{
    if (strcmp(name, "-") != 0) {
        struct os_stat stat;
        return (name = os_path_import(paths->lookup.arena, name, err)) &&
               os_read_file(name, LARGEST_LIST, bytes, err) && os_stat(name, &stat, err) &&
               delivery_protect(paths->delivery, &stat, err);
    }
    for (size_t got = READ_STEP; got == READ_STEP; buf_cut(bytes, bytes->size - READ_STEP + got)) {
        if (bytes->size > LARGEST_LIST)
            return FAIL(err, INPUT_NAME ": it is too long for a list; give one path a line");
        uint8_t *room = buf_extend(bytes, READ_STEP);
        if (!buf_ok(bytes, err) ||
            !input_read(room, READ_STEP, &got, paths->delivery->observer, err))
            return false;
    }
    return true;
}

/* No name on Windows holds a quote or ends in a blank, so those belong to the list. */
static char *trim(char *line)
{
    size_t length = strlen(line);
    while (length && strchr(" \t", line[length - 1]))
        length--;
    bool is_quoted = length > 1 && line[0] == '"' && line[length - 1] == '"';
    line[length - is_quoted] = '\0';
    return line + is_quoted;
}

static bool add_list(struct paths *paths, const char *name, struct error *err)
{
    struct buf bytes = {0}, text = {0};
    bool is_unicode;
    bool ok = read_list(paths, name, &bytes, err) &&
              codepage_read_saved(bytes.data, bytes.size, &text, &is_unicode, err) &&
              (strlen(buf_text(&text)) == text.size ||
               FAIL(err, "%s: the list holds a NUL; give one path a line", name));
    char *rest = (char *)text.data;
    for (size_t number = 1; ok && rest; number++) {
        char *end = rest + strcspn(rest, "\r\n");
        bool is_crlf = end[0] == '\r' && end[1] == '\n';
        const char *line = trim(chars_take(&rest, "\r\n"));
        rest = is_crlf ? end + 2 : rest;
        ok = observer_go_on(paths->delivery->observer, err) &&
             (!*line || add_path(paths, line, err) ||
              tell_failure(paths, place_printf("%s:%zu", name, number).text, err));
    }
    buf_free(&bytes);
    buf_free(&text);
    return ok;
}

bool paths_add(struct paths *paths, const char *operand, struct error *err)
{
    if (operand[0] == '@' && operand[1])
        return add_list(paths, operand + 1, err);
    return add_path(paths, operand, err) || tell_failure(paths, NULL, err);
}
