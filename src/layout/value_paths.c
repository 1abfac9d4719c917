/* The values that are paths, or lists of patterns. */
#include "layout/value.h"

#include "base/text.h"
#include "layout/ini.h"

#include <string.h>

bool value_check_item(const char *item, struct error *err)
{
    const char *brace = strrchr(item, '{');
    if (brace && !strchr(brace, '}'))
        return FAIL(err, "\"%.80s\": braces do not list choices; write each pattern in full", item);
    if ((strchr(item, ';') && !strstr(item, "[;]")) || strstr(item, " *."))
        return FAIL(err,
                    "\"%.80s\" looks like several patterns; put commas between them, or write "
                    "[;] or [ ] for that character",
                    item);
    return !strchr(item, '"') ||
           FAIL(err, "\"%.80s\" has a stray quote; put quotes around a whole pattern", item);
}

bool value_patterns(char *list, struct patterns *patterns, struct arena *arena, struct error *err)
{
    while (list) {
        bool was_quoted;
        const char *item = ini_next_item(&list, &was_quoted);
        if (*item == '!' && patterns->list.count == 0)
            return FAIL(err, "\"%.80s\" gives back what no pattern took; put * before it", item);
        if (*item && !((was_quoted || value_check_item(item, err)) &&
                       patterns_add(patterns, arena, item, err)))
            return false;
    }
    return true;
}

bool value_inner_path(const char *key, char *path, const char *root, struct error *err)
{
    bool leaves = *path == '/' || *path == '\\' || strchr(path, ':') == path + 1;
    char *out = path;
    for (const char *name = path, *next; *name && !leaves; name = next) {
        size_t length = strcspn(name, "/\\");
        next = name + length + (name[length] != '\0');
        leaves = length == 2 && text_starts_with(name, "..");
        if (length == 0 || (length == 1 && *name == '.'))
            continue;
        if (out > path)
            *out++ = '/';
        memmove(out, name, length);
        out += length;
    }
    *out = '\0';
    return (!leaves && *path) ||
           FAIL(err, "%.80s is not a path below %s; write it without a drive, a leading / or ..",
                key, root);
}

bool value_directory(const char *key, char *path, struct error *err)
{
    if (*path != '.' || path[1 + strspn(path + 1, "/\\")])
        return value_inner_path(key, path, "the product's directory", err);
    *path = '\0';
    return true;
}
