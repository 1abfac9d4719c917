#include "base/os_write.h"

#include "base/os_system.h"
#include "base/posix/posix.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

int system_create(const char *path, const char *name, bool *is_taken, struct error *err)
{
    int fd = posix_open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    *is_taken = fd < 0 && errno == EEXIST;
    if (fd < 0)
        error_set_errno(err, errno, "%s: cannot create it", name);
    return fd;
}

bool os_close_written(int fd, const char *name, struct error *err)
{
    return close(fd) == 0 || errno == EINTR || FAIL_ERRNO(err, errno, "%s: cannot write it", name);
}

void os_start_writeback(int fd)
{
#ifdef SYNC_FILE_RANGE_WRITE
    (void)sync_file_range(fd, 0, 0, SYNC_FILE_RANGE_WRITE);
#else
    (void)fd;
#endif
}

bool os_sync(int fd, const char *name, struct error *err)
{
#ifdef F_FULLFSYNC
    /* On macOS, fsync() stops at the drive's cache. */
    if (fcntl(fd, F_FULLFSYNC) == 0)
        return true;
#endif
    int status = fsync(fd);
    while (status != 0 && errno == EINTR)
        status = fsync(fd);
    /* EINVAL: this file system has no way to sync such a file. */
    return status == 0 || errno == EINVAL ||
           FAIL_ERRNO(err, errno, "%s: cannot flush it to the disk", name);
}

bool os_sync_path(const char *path, const char *name, struct error *err)
{
    int fd = posix_open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK, 0);
    if (fd < 0)
        return FAIL_ERRNO(err, errno, "%s: cannot flush it to the disk", name);
    bool ok = os_sync(fd, name, err);
    close(fd);
    return ok;
}

#ifdef __linux__
bool os_can_sync_all(void)
{
    return true;
}

bool os_sync_all(int fd, const char *name, struct error *err)
{
    return syncfs(fd) == 0 || FAIL_ERRNO(err, errno, "%s: cannot flush it to the disk", name);
}
#else
bool os_can_sync_all(void)
{
    return false;
}

bool os_sync_all(int fd, const char *name, struct error *err)
{
    (void)fd;
    return FAIL_ERRNO(err, ENOSYS, "%s: cannot flush it to the disk", name);
}
#endif

bool os_rename(const char *from, const char *to, const char *name, struct error *err)
{
    return rename(from, to) == 0 || FAIL_ERRNO(err, errno, "%s: cannot replace it", name);
}

bool os_try_link(const char *from, const char *to)
{
    return linkat(AT_FDCWD, from, AT_FDCWD, to, 0) == 0;
}

void os_copy_owner(const char *path, const struct os_stat *old)
{
    /* Only root may give a file away, but its owner may choose among their own groups. */
    if (lchown(path, old->owner, old->group) != 0)
        (void)!lchown(path, (uid_t)-1, old->group);
}

bool os_set_mode(const char *path, unsigned mode, const char *name, struct error *err)
{
    /* File systems without modes, such as FAT, refuse with one of these. */
    return chmod(path, mode & 0777) == 0 || errno == EPERM || errno == ENOTSUP ||
           FAIL_ERRNO(err, errno, "%s: cannot keep its permissions", name);
}

bool os_remove(const char *path, struct error *err)
{
    return unlink(path) == 0 || errno == ENOENT ||
           FAIL_ERRNO(err, errno, "%s: cannot remove it", path);
}

bool system_make_directory(const char *path, bool *is_made, struct error *err)
{
    *is_made = mkdir(path, 0777) == 0;
    return *is_made || errno == EEXIST ||
           FAIL_ERRNO(err, errno, "%s: cannot make the directory", path);
}

bool system_remove_directory(const char *path)
{
    return rmdir(path) == 0 || errno == ENOENT;
}

bool os_make_unique_directory(struct os_path *path, struct error *err)
{
    return mkdtemp(path->text) ||
           FAIL_ERRNO(err, errno, "%s: cannot make the directory", path->text);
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
    int fd = posix_open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC, 0);
    if (fd < 0)
        error_set_errno(err, errno, "%s: cannot open the directory", path);
    return fd;
}

static enum os_lock lock(int fd, bool shared)
{
    while (flock(fd, (shared ? LOCK_SH : LOCK_EX) | LOCK_NB) != 0)
        if (errno != EINTR)
            return errno == EWOULDBLOCK ? OS_LOCK_BUSY : OS_LOCK_UNSUPPORTED;
    return OS_LOCKED;
}

int os_lock_directory(const char *path, bool shared, enum os_lock *result, struct error *err)
{
    int fd = os_open_directory(path, err);
    if (fd >= 0)
        *result = lock(fd, shared);
    return fd;
}

/* Under the lock, since another run must not lose a directory that it has just locked. */
void os_unlock_directory(int fd, const char *path, unsigned made)
{
    os_prune_directories(path, made);
    os_close(fd);
}
