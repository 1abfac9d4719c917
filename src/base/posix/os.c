#include "base/os.h"

#include "base/os_system.h"
#include "base/posix/posix.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#ifdef __APPLE__
#define st_mtim st_mtimespec
#define st_ctim st_ctimespec
#endif

static int64_t nanoseconds(struct timespec time)
{
    return (int64_t)time.tv_sec * 1000000000 + time.tv_nsec;
}

struct os_stat posix_describe(const struct stat *raw)
{
    enum os_kind kind = S_ISREG(raw->st_mode)   ? OS_FILE
                        : S_ISDIR(raw->st_mode) ? OS_DIRECTORY
                        : S_ISLNK(raw->st_mode) ? OS_LINK
                                                : OS_SPECIAL;
    return (struct os_stat){
        .kind = kind,
        .mode = raw->st_mode & 07777,
        .attributes = OS_ARCHIVE | (raw->st_mode & S_IWUSR ? 0 : OS_READ_ONLY),
        .owner = raw->st_uid,
        .group = raw->st_gid,
        .size = (uint64_t)raw->st_size,
        .device = (uint64_t)raw->st_dev,
        .inode = raw->st_ino,
        .modified_s = raw->st_mtim.tv_sec,
        .modified_ns = (uint32_t)raw->st_mtim.tv_nsec,
        .changed_ns = nanoseconds(raw->st_ctim),
    };
}

static bool stat_path(const char *path, int flags, struct os_stat *stat, struct error *err)
{
    struct stat raw;
    *stat = (struct os_stat){.kind = OS_ABSENT};
    if (fstatat(AT_FDCWD, path, &raw, flags) != 0)
        return errno == ENOENT || errno == ENOTDIR || FAIL_ERRNO(err, errno, "%s", path);
    *stat = posix_describe(&raw);
    return true;
}

bool os_stat(const char *path, struct os_stat *stat, struct error *err)
{
    return stat_path(path, 0, stat, err);
}

bool os_stat_link(const char *path, struct os_stat *stat, struct error *err)
{
    return stat_path(path, AT_SYMLINK_NOFOLLOW, stat, err);
}

bool os_stat_fd(int fd, const char *name, struct os_stat *stat, struct error *err)
{
    struct stat raw;
    if (fstat(fd, &raw) != 0)
        return FAIL_ERRNO(err, errno, "%s", name);
    *stat = posix_describe(&raw);
    return true;
}

int posix_open(const char *path, int flags, mode_t mode)
{
    int fd = open(path, flags, mode);
    while (fd < 0 && errno == EINTR)
        fd = open(path, flags, mode);
    return fd;
}

int system_open(const char *path, struct error *err)
{
    enum { FLAGS = O_RDONLY | O_CLOEXEC | O_NOCTTY };
    int fd = posix_open(path, FLAGS | O_NONBLOCK, 0);
    /* A file server such as Samba holds a lease on it, and has now been told to give it up. */
    if (fd < 0 && errno == EWOULDBLOCK)
        fd = posix_open(path, FLAGS, 0);
    if (fd < 0)
        error_set_errno(err, errno, "%s: cannot open it", path);
    return fd;
}

void os_close(int fd)
{
    if (fd >= 0)
        close(fd);
}

bool os_read_some(int fd, const char *name, uint64_t offset, void *data, size_t size, size_t *got,
                  struct error *err)
{
    for (*got = 0; *got < size;) {
        ssize_t step = pread(fd, (char *)data + *got, size - *got, (off_t)(offset + *got));
        if (step == 0)
            break;
        if (step > 0)
            *got += (size_t)step;
        else if (errno != EINTR)
            return FAIL_ERRNO(err, errno, "%s: cannot read it", name);
    }
    return true;
}

bool os_write(int fd, const char *name, uint64_t offset, const void *data, size_t size,
              struct error *err)
{
    for (size_t done = 0; done < size;) {
        ssize_t step = pwrite(fd, (const char *)data + done, size - done, (off_t)(offset + done));
        if (step > 0)
            done += (size_t)step;
        else if (step == 0 || errno != EINTR)
            return FAIL_ERRNO(err, step ? errno : ENOSPC, "%s: cannot write it", name);
    }
    return true;
}

bool system_list(const char *path, struct arena *arena, os_names *names, struct error *err)
{
    DIR *directory = opendir(path);
    if (!directory)
        return FAIL_ERRNO(err, errno, "%s: cannot list it", path);
    bool ok = true;
    while (ok) {
        errno = 0;
        /* cppcheck-suppress readdirCalled ; no other thread has this stream */
        const struct dirent *entry = readdir(directory);
        if (!entry) {
            ok = errno == 0 || FAIL_ERRNO(err, errno, "%s: cannot list it", path);
            break;
        }
        if (strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0) {
            const char *name = arena_text(arena, entry->d_name, err);
            ok = name && VEC_PUSH(names, name, err);
        }
    }
    closedir(directory);
    return ok;
}

int os_scratch(const char *directory, struct error *err)
{
    if (!directory || !*directory)
        directory = os_temporary_directory();
    int fd = -1;
#ifdef O_TMPFILE
    fd = open(directory, O_TMPFILE | O_RDWR | O_CLOEXEC, 0600);
    if (fd >= 0)
        return fd;
#endif

    /* Not every file system has O_TMPFILE. */
    struct buf path = {0};
    buf_printf(&path, "%s/.cabgen-XXXXXX", directory);
    if (buf_ok(&path, err)) {
        fd = mkostemp((char *)path.data, O_CLOEXEC);
        if (fd >= 0)
            unlink(buf_text(&path));
        else
            error_set_errno(err, errno, "%s: cannot make a temporary file in it", directory);
    }
    buf_free(&path);
    return fd;
}
