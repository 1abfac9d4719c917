#include "base/os_write.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

enum { UNIQUE_ATTEMPTS = 1000 };

static int create(const char *path)
{
    return (int)TEMP_FAILURE_RETRY(open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666));
}

int os_create(const char *path, const char *name, struct error *err)
{
    int fd = create(path);
    if (fd < 0)
        error_set_errno(err, errno, "%s: cannot create it", name);
    return fd;
}

/* Not mkstemp(), whose files ignore the umask. */
int os_create_unique(const char *directory, const char *prefix, struct os_path *path,
                     const char *name, struct error *err)
{
    for (unsigned attempt = 0;; attempt++) {
        if (!os_path_set(path, err, "%s/%s%ld-%u", directory, prefix, (long)getpid(), attempt))
            return -1;
        int fd = create(path->text);
        if (fd >= 0)
            return fd;
        if (errno != EEXIST || attempt == UNIQUE_ATTEMPTS) {
            error_set_errno(err, errno, "%s: cannot create it", name);
            return -1;
        }
    }
}

bool os_close_written(int fd, const char *name, struct error *err)
{
    return close(fd) == 0 || errno == EINTR || FAIL_ERRNO(err, errno, "%s: cannot write it", name);
}

void os_start_writeback(int fd)
{
    (void)sync_file_range(fd, 0, 0, SYNC_FILE_RANGE_WRITE);
}

bool os_sync(int fd, const char *name, struct error *err)
{
    /* EINVAL: this file system has no way to sync such a file. */
    return TEMP_FAILURE_RETRY(fsync(fd)) == 0 || errno == EINVAL ||
           FAIL_ERRNO(err, errno, "%s: cannot flush it to the disk", name);
}

bool os_sync_path(const char *path, const char *name, struct error *err)
{
    int fd = (int)TEMP_FAILURE_RETRY(open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK));
    if (fd < 0)
        return FAIL_ERRNO(err, errno, "%s: cannot flush it to the disk", name);
    bool ok = os_sync(fd, name, err);
    close(fd);
    return ok;
}

bool os_sync_all(int fd, const char *name, struct error *err)
{
    return syncfs(fd) == 0 || FAIL_ERRNO(err, errno, "%s: cannot flush it to the disk", name);
}

bool os_rename(const char *from, const char *to, const char *name, struct error *err)
{
    return rename(from, to) == 0 || FAIL_ERRNO(err, errno, "%s: cannot replace it", name);
}

bool os_try_link(const char *from, const char *to)
{
    return linkat(AT_FDCWD, from, AT_FDCWD, to, 0) == 0;
}

bool os_set_mode(const char *path, unsigned mode, const char *name, struct error *err)
{
    /* File systems without modes, such as FAT, refuse with one of these. */
    return chmod(path, mode & ACCESSPERMS) == 0 || errno == EPERM || errno == ENOTSUP ||
           FAIL_ERRNO(err, errno, "%s: cannot keep its permissions", name);
}

bool os_remove(const char *path, struct error *err)
{
    return unlink(path) == 0 || errno == ENOENT ||
           FAIL_ERRNO(err, errno, "%s: cannot remove it", path);
}

static bool make_directory(const char *path, unsigned *made, struct error *err)
{
    struct stat raw;
    if (stat(path, &raw) == 0)
        return S_ISDIR(raw.st_mode) ||
               FAIL(err, "%s: it is not a directory; move it away, or choose another place", path);
    if (mkdir(path, 0777) != 0)
        return errno == EEXIST || FAIL_ERRNO(err, errno, "%s: cannot make the directory", path);
    ++*made;
    return true;
}

bool os_make_directories(const char *path, unsigned *made, struct error *err)
{
    *made = 0;
    struct stat raw;
    if (stat(path, &raw) == 0 && S_ISDIR(raw.st_mode))
        return true;
    struct os_path part;
    if (!os_path_set(&part, err, "%s", path))
        return false;
    for (size_t end = 0; path[end];) {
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

bool os_make_unique_directory(struct os_path *path, struct error *err)
{
    return mkdtemp(path->text) ||
           FAIL_ERRNO(err, errno, "%s: cannot make the directory", path->text);
}

void os_prune_directories(const char *path, unsigned count)
{
    struct os_path part;
    struct error ignored;
    if (count == 0 || !os_path_set(&part, &ignored, "%s", path))
        return;
    for (; count > 0 && (rmdir(part.text) == 0 || errno == ENOENT); count--)
        os_path_to_parent(&part);
}

bool os_remove_flat_directory(const char *path, struct error *err)
{
    DIR *directory = opendir(path);
    if (!directory)
        return errno == ENOENT || FAIL_ERRNO(err, errno, "%s: cannot remove it", path);
    /* What cannot be removed here, "." and ".." apart, makes rmdir() fail. */
    /* cppcheck-suppress readdirCalled ; no other thread has this stream */
    for (const struct dirent *entry; (entry = readdir(directory));)
        (void)unlinkat(dirfd(directory), entry->d_name, 0);
    closedir(directory);
    return rmdir(path) == 0 || FAIL_ERRNO(err, errno, "%s: cannot remove it", path);
}

int os_open_directory(const char *path, struct error *err)
{
    int fd = (int)TEMP_FAILURE_RETRY(open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC));
    if (fd < 0)
        error_set_errno(err, errno, "%s: cannot open the directory", path);
    return fd;
}

enum os_lock os_lock(int fd, bool shared)
{
    if (TEMP_FAILURE_RETRY(flock(fd, (shared ? LOCK_SH : LOCK_EX) | LOCK_NB)) == 0)
        return OS_LOCKED;
    return errno == EWOULDBLOCK ? OS_LOCK_BUSY : OS_LOCK_UNSUPPORTED;
}

bool os_can_sync_all(void)
{
    return true;
}

int os_lock_directory(const char *path, bool shared, enum os_lock *result, struct error *err)
{
    int fd = os_open_directory(path, err);
    if (fd >= 0)
        *result = os_lock(fd, shared);
    return fd;
}

void os_unlock_directory(int fd, const char *path, unsigned made)
{
    os_prune_directories(path, made);
    if (fd >= 0)
        close(fd);
}
