/* What is the same on every system. The rest is in posix/ and windows/. */
#include "base/os_write.h"

#include "base/os_system.h"

#include <string.h>

enum { UNIQUE_ATTEMPTS = 1000 };

int os_create(const char *path, const char *name, struct error *err)
{
    bool is_taken;
    return system_create(path, name, &is_taken, err);
}

/* Not mkstemp(), whose files ignore the umask. */
int os_create_unique(const char *directory, const char *prefix, struct os_path *path,
                     const char *name, struct error *err)
{
    int fd = -1;
    bool is_taken = true;
    for (unsigned attempt = 0; is_taken && attempt <= UNIQUE_ATTEMPTS; attempt++) {
        if (!os_path_set(path, err, "%s/%s%u-%u", directory, prefix, system_process_id(), attempt))
            return -1;
        fd = system_create(path->text, name, &is_taken, err);
    }
    return fd;
}

static enum os_kind kind_of(const char *path)
{
    struct os_stat stat;
    struct error ignored;
    return os_stat(path, &stat, &ignored) ? stat.kind : OS_ABSENT;
}

static bool make_directory(const char *path, unsigned *made, struct error *err)
{
    enum os_kind kind = kind_of(path);
    if (kind != OS_ABSENT)
        return kind == OS_DIRECTORY ||
               FAIL(err, "%s: it is not a directory; move it away, or choose another place", path);
    bool is_made;
    if (!system_make_directory(path, &is_made, err))
        return false;
    *made += is_made;
    return true;
}

bool os_make_directories(const char *path, unsigned *made, struct error *err)
{
    *made = 0;
    if (kind_of(path) == OS_DIRECTORY)
        return true;
    struct os_path part;
    if (!os_path_set(&part, err, "%s", path))
        return false;
    for (size_t end = os_path_root(path); path[end];) {
        end += strspn(path + end, "/");
        end += strcspn(path + end, "/");
        part.text[end] = '\0';
        if (!make_directory(part.text, made, err)) {
            os_path_to_parent(&part);
            os_prune_directories(part.text, *made);
            *made = 0;
            return false;
        }
        part.text[end] = path[end];
    }
    return true;
}

void os_prune_directories(const char *path, unsigned count)
{
    struct os_path part;
    struct error ignored;
    if (count == 0 || !os_path_set(&part, &ignored, "%s", path))
        return;
    for (; count > 0 && system_remove_directory(part.text); count--)
        os_path_to_parent(&part);
}
