/* Finds the names in a source that Windows cannot hold, alone or side by side. */
#include "base/map.h"

#include "base/findings.h"
#include "base/text.h"
#include "base/winname.h"
#include "source/source.h"

#include <string.h>

/* A file, or a directory above one. */
struct name {
    const struct source_file *file;
    const char *raw;   /* its location; its path where a map has parted the two */
    size_t length;     /* of its part of the file's path */
    size_t raw_length; /* of its part of that, which need not be composed */
};

struct check {
    struct observer *observer;
    bool is_mapped;
    VEC(struct name) names;
    struct map by_path; /* without regard to case, into `names` */
    struct map visited; /* directories, by location */
    struct buf path, location;
};

/* The length of `text` without its last name; 0 when that is its only one. */
static size_t parent_length(const char *text, size_t length)
{
    while (length && text[--length] != '/')
        continue;
    return length;
}

static void tell_clash(struct check *check, struct name name, struct name other)
{
    bool is_same_text =
        name.length == other.length && memcmp(name.file->path, other.file->path, name.length) == 0;
    finding_tell(check->observer, FIND_NAME_CLASH, buf_text(&check->location),
                 "it differs from %.*s only in %s, so Windows holds only one",
                 (int)other.raw_length, other.raw,
                 is_same_text ? "how Unicode composes its letters" : "letter case");
}

/* Whether the two lie in one directory. If not, the clash of their directories says it all. */
static bool are_siblings(struct name a, struct name b)
{
    size_t length = parent_length(a.raw, a.raw_length);
    return length == parent_length(b.raw, b.raw_length) && memcmp(a.raw, b.raw, length) == 0;
}

static bool check_name(struct check *check, struct name name, struct error *err)
{
    buf_cut(&check->path, 0);
    buf_cut(&check->location, 0);
    buf_add(&check->path, name.file->path, name.length);
    buf_add(&check->location, name.raw, name.raw_length);
    if (!buf_ok(&check->path, err) || !buf_ok(&check->location, err))
        return false;

    const char *fault = winname_fault(text_base_name(buf_text(&check->path)));
    if (fault)
        finding_tell(check->observer, FIND_BAD_NAME, buf_text(&check->location),
                     "Windows cannot hold it, as its name %s", fault);

    struct hash key = map_key_caseless(buf_text(&check->path));
    size_t other = map_get(&check->by_path, key);
    if (other != NO_INDEX && are_siblings(name, check->names.at[other])) {
        tell_clash(check, name, check->names.at[other]);
        return true;
    }
    return map_put(&check->by_path, key, check->names.count, err) &&
           VEC_PUSH(&check->names, name, err);
}

/* A location ends in as many names as the path has, so the two are cut back in step. */
static bool check_file(struct check *check, const struct source_file *file, struct error *err)
{
    const char *raw = check->is_mapped ? file->path : file->location;
    struct name name = {file, raw, strlen(file->path), strlen(raw)};
    while (check_name(check, name, err)) {
        name.length = parent_length(file->path, name.length);
        name.raw_length = parent_length(raw, name.raw_length);
        struct hash key = hash_of(raw, name.raw_length);
        if (name.length == 0 || map_get(&check->visited, key) != NO_INDEX)
            return true;
        if (!map_put(&check->visited, key, 0, err))
            break;
    }
    return false;
}

bool source_check_names(const struct source *source, const bool *chosen, struct observer *observer,
                        struct error *err)
{
    struct check check = {.observer = observer, .is_mapped = source->is_mapped};
    bool ok = true;
    for (size_t i = 0; ok && i < source->files.count; i++)
        if (!chosen || chosen[i])
            ok = observer_go_on(observer, err) && check_file(&check, &source->files.at[i], err);
    free(check.names.at);
    map_free(&check.by_path);
    map_free(&check.visited);
    buf_free(&check.path);
    buf_free(&check.location);
    return ok;
}
