/* What is the same on every system. The rest is in posix/ and windows/. */
#include "base/os_tree.h"

bool os_tree_append(struct os_tree_file *file, const void *data, size_t size, struct error *err)
{
    file->size += size;
    if (os_write(file->fd, file->path, file->size - size, data, size, err))
        return true;
    error_locate(err, "%s", file->tree.name);
    return false;
}
