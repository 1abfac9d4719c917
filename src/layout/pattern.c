#include "layout/pattern.h"

#include "base/text.h"
#include "base/winname.h"

#include <string.h>

enum { LONGEST_PATTERN = 4096 }; /* bytes; no path is longer */

struct pattern {
    const char *glob; /* names joined by '/' */
    bool is_negated, is_anchored, only_directories;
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

/* Judges the part of `path` before `end`, whose last name starts at `name`. */
static bool takes(const struct patterns *patterns, const struct pattern *pattern, const char *path,
                  const char *name, const char *end, bool is_directory)
{
    if (pattern->only_directories && !is_directory)
        return false;
    if (!pattern->is_anchored)
        return match_name(pattern->glob, name);
    const char *rest = match_names(pattern->glob, path, end);
    if (!rest || !*rest)
        return rest != NULL;

    /* To take all that is in a directory is to take the directory, unless some is given back. */
    return is_directory && !patterns->has_negation && !pattern->only_directories &&
           strcmp(rest, "**") == 0;
}

/* The deepest level that any pattern speaks of decides, and there the last pattern. */
bool patterns_match(const struct patterns *patterns, const char *path, bool is_directory)
{
    if (patterns->list.count == 0)
        return false;
    for (const char *end = path + strlen(path);; is_directory = true) {
        const char *slash = memrchr(path, '/', (size_t)(end - path));
        for (size_t i = patterns->list.count; i-- > 0;) {
            const struct pattern *pattern = &patterns->list.at[i];
            if (takes(patterns, pattern, path, slash ? slash + 1 : path, end, is_directory))
                return !pattern->is_negated;
        }
        if (!slash)
            return false;
        end = slash;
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
    return VEC_PUSH(&patterns->list, pattern, err);
}

void patterns_free(struct patterns *patterns)
{
    free(patterns->list.at);
    *patterns = (struct patterns){0};
}
