#include "base/os_tree.h"

#include "base/os_write.h"
#include "base/posix/posix.h"
#include "base/text.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* O_PATH also opens a directory that may be passed through but not listed. */
#ifndef O_PATH
#define O_PATH O_RDONLY
#endif

enum { DIRECTORY_FLAGS = O_PATH | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC };

static bool is_refused_name(int number)
{
    return number == ENAMETOOLONG || number == EINVAL || number == EILSEQ;
}

/* Opens the directory that holds `path`, one name at a time; -1 on failure. */
static int open_parent(struct os_tree tree, const char *path, struct error *err)
{
    int fd = openat(tree.fd, ".", DIRECTORY_FLAGS), number = errno;
    for (const char *at = path, *slash; fd >= 0 && (slash = strchr(at, '/')); at = slash + 1) {
        char name[OS_LONGEST_NAME + 2];
        snprintf(name, sizeof name, "%.*s", (int)(slash - at), at);
        int inner = openat(fd, name, DIRECTORY_FLAGS);
        number = errno;
        close(fd);
        fd = inner;
    }
    if (fd < 0)
        error_set_errno(err, number, "%s/%s: cannot open its directory", tree.name, path);
    return fd;
}

bool os_tree_make_directory(struct os_tree tree, const char *path, bool *is_made, struct error *err)
{
    int parent = open_parent(tree, path, err);
    if (parent < 0)
        return false;
    *is_made = mkdirat(parent, text_base_name(path), 0777) == 0;
    int number = errno;
    struct stat raw;
    if (!*is_made && number == EEXIST)
        *is_made = fstatat(parent, text_base_name(path), &raw, AT_SYMLINK_NOFOLLOW) == 0 &&
                   S_ISDIR(raw.st_mode);
    close(parent);
    return *is_made || number == EEXIST || is_refused_name(number) ||
           FAIL_ERRNO(err, number, "%s/%s: cannot make the directory", tree.name, path);
}

bool os_tree_stat(struct os_tree tree, const char *path, struct os_stat *stat, struct error *err)
{
    struct stat raw;
    if (fstatat(tree.fd, path, &raw, AT_SYMLINK_NOFOLLOW) == 0) {
        *stat = posix_describe(&raw);
        return true;
    }
    *stat = (struct os_stat){.kind = errno == ENOENT ? OS_ABSENT : OS_SPECIAL};
    return errno == ENOENT || is_refused_name(errno) ||
           FAIL_ERRNO(err, errno, "%s/%s", tree.name, path);
}

bool os_tree_create(struct os_tree_file *file, struct os_tree tree, const char *path, unsigned tag,
                    struct error *err)
{
    *file = (struct os_tree_file){.tree = tree, .path = path};
    file->directory = open_parent(tree, path, err);
    if (file->directory < 0)
        return false;
    unsigned attempt = 0;
    do {
        snprintf(file->draft, sizeof file->draft, ".cabgen-part-%d-%u-%u", (int)getpid(), tag,
                 attempt++);
        file->fd =
            openat(file->directory, file->draft, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    } while (file->fd < 0 && (errno == EEXIST || errno == EINTR));
    file->is_open = file->fd >= 0;
    if (!file->is_open) {
        error_set_errno(err, errno, "%s/%s: cannot create it", tree.name, path);
        close(file->directory);
    }
    return file->is_open;
}

bool os_tree_finish(struct os_tree_file *file, int64_t modified_s, struct error *err)
{
    const struct timespec times[] = {{.tv_nsec = UTIME_OMIT}, {.tv_sec = (time_t)modified_s}};
    if (futimens(file->fd, times) != 0)
        return FAIL_ERRNO(err, errno, "%s/%s: cannot set its date", file->tree.name, file->path);
    int fd = file->fd;
    file->fd = -1;
    if (!os_close_written(fd, file->path, err)) {
        error_locate(err, "%s", file->tree.name);
        return false;
    }
    if (renameat(file->directory, file->draft, file->directory, text_base_name(file->path)) != 0)
        return FAIL_ERRNO(err, errno, "%s/%s: cannot put it in place", file->tree.name, file->path);
    close(file->directory);
    file->is_open = false;
    return true;
}

void os_tree_abandon(struct os_tree_file *file)
{
    if (!file->is_open)
        return;
    os_close(file->fd);
    unlinkat(file->directory, file->draft, 0);
    close(file->directory);
    file->is_open = false;
}
