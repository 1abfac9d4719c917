#include "base/os_path.h"

#include <errno.h>
#include <limits.h>
#include <stdlib.h>

_Static_assert(OS_PATH_SIZE >= PATH_MAX, "realpath() fills up to PATH_MAX bytes");

char *os_path_import(struct arena *arena, const char *path, struct error *err)
{
    return arena_text(arena, path, err);
}

size_t os_path_root(const char *path)
{
    return *path == '/';
}

bool os_path_resolve(const char *path, struct os_path *resolved, struct error *err)
{
    return realpath(path, resolved->text) || FAIL_ERRNO(err, errno, "%s", path);
}

const char *os_temporary_directory(void)
{
    const char *directory = getenv("TMPDIR");
    return directory && *directory ? directory : "/tmp";
}
