#include "layout/pattern.h"

#include "base/bytes.h"
#include "base/text.h"
#include "base/winname.h"

#include <string.h>

enum { LONGEST_PATTERN = 4096 }; /* bytes; no path is longer */

/* Where the key of a pattern's plain names starts: at the top of a path, or at any one name. */
enum { KEY_OF_TOP = 1, KEY_OF_NAME };

struct pattern {
    const char *glob; /* names joined by '/' */
    size_t earlier;   /* the latest pattern before it with the same key, or NO_INDEX */
    bool is_negated, is_anchored, only_directories;
};

/* The start of a path, up to `end`. */
struct part {
    const char *path, *name, *end; /* `name` is its last */
    bool is_directory;
};

static bool at_name_end(const char *text)
{
    return *text == '\0' || *text == '/';
}

static const char *next_name(const char *text)
{
    text += strcspn(text, "/");
    return *text ? text + 1 : text;
}

static bool is_globstar(const char *glob)
{
    return glob[0] == '*' && glob[1] == '*' && at_name_end(glob + 2);
}

/* The ']' that closes the set at `open`, or NULL when the '[' is an ordinary character. */
static const char *set_end(const char *open)
{
    const char *first = open + 1 + (open[1] == '!' || open[1] == '^');
    if (at_name_end(first))
        return NULL;
    const char *end = first + 1 + strcspn(first + 1, "]/");
    return *end == ']' ? end : NULL;
}

static bool set_holds(const char *at, const char *end, uint32_t character)
{
    bool negated = *at == '!' || *at == '^';
    uint32_t upper = text_upper(character), lower = text_lower(character);
    for (at += negated; at < end;) {
        uint32_t low = text_next(&at), high = low;
        if (*at == '-' && at + 1 < end) {
            at++;
            high = text_next(&at);
        }
        if ((upper >= low && upper <= high) || (lower >= low && lower <= high))
            return !negated;
    }
    return negated;
}

/* Steps past one character of the name, and what stands for it in the glob. */
static bool match_character(const char **glob, const char **name)
{
    uint32_t character = text_next(name);
    const char *open = *glob, *end = *open == '[' ? set_end(open) : NULL;
    if (end) {
        *glob = end + 1;
        return set_holds(open + 1, end, character);
    }
    uint32_t wanted = text_next(glob);
    return wanted == '?' || text_upper(wanted) == text_upper(character);
}

/*
 * After a mismatch only the latest star takes one more character: whatever an earlier one could
 * take, it can too. That keeps the time to the product of the lengths.
 */
static bool match_name(const char *glob, const char *name)
{
    const char *after_star = NULL, *retry = NULL;
    while (!at_name_end(name)) {
        if (*glob == '*') {
            after_star = ++glob;
            retry = name;
        } else if (at_name_end(glob) || !match_character(&glob, &name)) {
            if (!after_star)
                return false;
            text_next(&retry);
            glob = after_star;
            name = retry;
        }
    }
    return at_name_end(glob + strspn(glob, "*"));
}

/* The same walk one level up, with "**" for the star. Returns what is left of the glob, or NULL. */
static const char *match_names(const char *glob, const char *path, const char *end)
{
    const char *after_star = NULL, *retry = NULL;
    while (path < end) {
        if (is_globstar(glob)) {
            glob = after_star = next_name(glob);
            retry = path;
        } else if (*glob && match_name(glob, path)) {
            glob = next_name(glob);
            path = next_name(path);
        } else if (after_star) {
            glob = after_star;
            path = retry = next_name(retry);
        } else {
            return NULL;
        }
    }
    return glob;
}

static bool takes(const struct patterns *patterns, const struct pattern *pattern,
                  const struct part *part)
{
    if (pattern->only_directories && !part->is_directory)
        return false;
    if (!pattern->is_anchored)
        return match_name(pattern->glob, part->name);
    const char *rest = match_names(pattern->glob, part->path, part->end);
    if (!rest || !*rest)
        return rest != NULL;

    /* To take all that is in a directory is to take the directory, unless some is given back. */
    return part->is_directory && !patterns->has_negation && !pattern->only_directories &&
           strcmp(rest, "**") == 0;
}

/* Keys only narrow the search, so two names may share one, and a quick hash will do. */
static uint64_t key_with(uint64_t key, const char *name)
{
    const uint64_t odd = UINT64_C(0x9E3779B97F4A7C15);
    while (!at_name_end(name))
        key = (key ^ key >> 32 ^ text_upper(text_next(&name))) * odd;
    return (key ^ key >> 32) * odd;
}

static struct hash key_for_map(uint64_t key)
{
    struct hash hash = {{0}};
    store_le64(hash.bytes, key ^ key >> 32);
    return hash;
}

static bool is_plain(const char *name)
{
    return *name && at_name_end(name + strcspn(name, "*?[/"));
}

static uint64_t key_of(const struct pattern *pattern)
{
    if (!pattern->is_anchored)
        return is_plain(pattern->glob) ? key_with(KEY_OF_NAME, pattern->glob) : KEY_OF_TOP;
    uint64_t key = KEY_OF_TOP;
    for (const char *name = pattern->glob; is_plain(name); name = next_name(name))
        key = key_with(key, name);
    return key;
}

/* Raises `latest`, which counts from 1, to the last pattern with that key that takes the part. */
static void try_key(const struct patterns *patterns, uint64_t key, const struct part *part,
                    size_t *latest)
{
    for (size_t i = map_get(&patterns->latest, key_for_map(key)); i != NO_INDEX && i >= *latest;
         i = patterns->list.at[i].earlier)
        if (takes(patterns, &patterns->list.at[i], part))
            *latest = i + 1;
}

static const struct pattern *last_to_take(const struct patterns *patterns, const struct part *part)
{
    size_t latest = 0;
    uint64_t key = KEY_OF_TOP;
    try_key(patterns, key, part, &latest);
    for (const char *name = part->path; name < part->end; name = next_name(name)) {
        key = key_with(key, name);
        try_key(patterns, key, part, &latest);
    }
    try_key(patterns, key_with(KEY_OF_NAME, part->name), part, &latest);
    return latest ? &patterns->list.at[latest - 1] : NULL;
}

/* The deepest level that any pattern speaks of decides, and there the last pattern. */
bool patterns_match(const struct patterns *patterns, const char *path, bool is_directory)
{
    if (patterns->list.count == 0)
        return false;
    for (struct part part = {path, NULL, path + strlen(path), is_directory};;) {
        for (part.name = part.end; part.name > path && part.name[-1] != '/';)
            part.name--;
        const struct pattern *pattern = last_to_take(patterns, &part);
        if (pattern || part.name == path)
            return pattern && !pattern->is_negated;
        part.end = part.name - 1;
        part.is_directory = true;
    }
}

/* Rewrites the glob in place, with single forward slashes and no "." names. */
static bool tidy(char *glob, struct pattern *pattern)
{
    text_use_slashes(glob);
    const char *slash = strchr(glob, '/');
    pattern->is_anchored = slash && (slash[strspn(slash, "/")] || text_starts_with(glob, "./"));
    pattern->only_directories = slash && glob[strlen(glob) - 1] == '/';

    char *out = glob;
    for (const char *name = glob, *next; *name; name = next) {
        size_t length = strcspn(name, "/");
        next = next_name(name);
        if (length == 2 && text_starts_with(name, ".."))
            return false;
        if (length == 0 || (length == 1 && *name == '.'))
            continue;
        if (out > glob)
            *out++ = '/';
        memmove(out, name, length);
        out += length;
    }
    *out = '\0';
    return out > glob;
}

bool patterns_add(struct patterns *patterns, struct arena *arena, const char *text,
                  struct error *err)
{
    if (strlen(text) > LONGEST_PATTERN)
        return FAIL(err, "a pattern is longer than %d bytes; put commas between patterns",
                    LONGEST_PATTERN);
    struct pattern pattern = {.is_negated = *text == '!'};
    char *glob = text_compose(arena, text + pattern.is_negated, err);
    if (!glob)
        return false;
    if (winname_has_drive(glob))
        return FAIL(err, "the pattern \"%s\" names a drive; write it as a path below SOURCE", text);
    if (!tidy(glob, &pattern))
        return FAIL(err, "the pattern \"%s\" names nothing below SOURCE; write one such as bin/**",
                    text);
    pattern.glob = glob;
    patterns->has_negation |= pattern.is_negated;
    struct hash key = key_for_map(key_of(&pattern));
    pattern.earlier = map_get(&patterns->latest, key);
    return VEC_PUSH(&patterns->list, pattern, err) &&
           map_put(&patterns->latest, key, patterns->list.count - 1, err);
}

void patterns_free(struct patterns *patterns)
{
    free(patterns->list.at);
    map_free(&patterns->latest);
    *patterns = (struct patterns){0};
}
