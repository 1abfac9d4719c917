#include "base/os_path.h"

#include "base/winname.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

bool os_path_set(struct os_path *path, struct error *err, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    int size = vsnprintf(path->text, sizeof path->text, format, args);
    va_end(args);
    return (size >= 0 && (size_t)size < sizeof path->text) ||
           FAIL_ERRNO(err, ENAMETOOLONG, "%.200s...", path->text);
}

size_t os_path_trimmed(const char *path, size_t size)
{
    for (size_t root = os_path_root(path); size > root && path[size - 1] == '/';)
        size--;
    return size;
}

bool os_path_is_foreign(const char *path)
{
    return winname_has_drive(path) && os_path_root(path) == 0;
}

void os_path_to_parent(struct os_path *path)
{
    size_t size = os_path_trimmed(path->text, strlen(path->text));
    for (size_t root = os_path_root(path->text); size > root && path->text[size - 1] != '/';)
        size--;
    if (size == 0)
        path->text[size++] = '.';
    path->text[os_path_trimmed(path->text, size)] = '\0';
}
