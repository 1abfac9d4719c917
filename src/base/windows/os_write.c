#include "base/os_write.h"

#include "base/os_random.h"
#include "base/windows/win.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

#define LOCK_NAME ".cabgen-lock"

/* For a call on a name itself, be it a file's, a directory's or a link's. */
enum { ITSELF = FILE_FLAG_BACKUP_SEMANTICS | FILE_FLAG_OPEN_REPARSE_POINT };

int system_create(const char *path, const char *name, bool *is_taken, struct error *err)
{
    int fd = win_open(path, GENERIC_WRITE, CREATE_NEW, FILE_FLAG_OPEN_REPARSE_POINT);
    *is_taken = fd < 0 && GetLastError() == ERROR_FILE_EXISTS;
    if (fd < 0)
        win_error(err, "%s: cannot create it", name);
    return fd;
}

bool os_close_written(int fd, const char *name, struct error *err)
{
    return CloseHandle(win_handle(fd)) || FAIL_WINDOWS(err, "%s: cannot write it", name);
}

void os_start_writeback(int fd)
{
    (void)fd;
}

bool os_sync(int fd, const char *name, struct error *err)
{
    /* The last two: this file system has no way to flush such a file. */
    return FlushFileBuffers(win_handle(fd)) || GetLastError() == ERROR_INVALID_FUNCTION ||
           GetLastError() == ERROR_NOT_SUPPORTED ||
           FAIL_WINDOWS(err, "%s: cannot flush it to the disk", name);
}

/* A flush takes a handle that may write, which not every file system gives for a directory. */
bool os_sync_path(const char *path, const char *name, struct error *err)
{
    int fd = win_open(path, FILE_APPEND_DATA, OPEN_EXISTING, FILE_FLAG_BACKUP_SEMANTICS);
    bool ok = fd >= 0 ? os_sync(fd, name, err)
                      : FAIL_WINDOWS(err, "%s: cannot flush it to the disk", name);
    os_close(fd);
    struct os_stat stat;
    struct error ignored;
    return ok || (os_stat(path, &stat, &ignored) && stat.kind == OS_DIRECTORY);
}

/* Only an administrator may flush a whole volume. */
bool os_can_sync_all(void)
{
    return false;
}

bool os_sync_all(int fd, const char *name, struct error *err)
{
    (void)fd;
    return FAIL_ERRNO(err, ENOSYS, "%s: cannot flush it to the disk", name);
}

bool os_rename(const char *from, const char *to, const char *name, struct error *err)
{
    struct win_path target;
    int fd = win_path_of(to, &target) ? win_open(from, DELETE, OPEN_EXISTING, ITSELF) : -1;
    target.text[1] = L'?';
    bool ok = (fd >= 0 && win_rename(win_handle(fd), NULL, target.text)) ||
              FAIL_WINDOWS(err, "%s: cannot replace it", name);
    os_close(fd);
    return ok;
}

bool os_try_link(const char *from, const char *to)
{
    (void)from;
    (void)to;
    return false;
}

static bool set_read_only(const char *path, bool is_read_only)
{
    int fd = win_open(path, FILE_READ_ATTRIBUTES | FILE_WRITE_ATTRIBUTES, OPEN_EXISTING, ITSELF);
    bool ok = fd >= 0 && win_set_read_only(win_handle(fd), is_read_only);
    os_close(fd);
    return ok;
}

/* A new file takes its rights from its directory. */
void os_copy_owner(const char *path, const struct os_stat *old)
{
    (void)path;
    (void)old;
}

bool os_set_mode(const char *path, unsigned mode, const char *name, struct error *err)
{
    return set_read_only(path, !(mode & 0200)) ||
           FAIL_WINDOWS(err, "%s: cannot keep its permissions", name);
}

/* Windows denies the removal of what is read-only, of a directory, and of a file that is mapped. */
static bool remove_file(const char *path)
{
    struct win_path wide;
    if (!win_path_of(path, &wide))
        return false;
    for (unsigned waits = 0; !DeleteFileW(wide.text);) {
        DWORD reason = GetLastError();
        if (reason != ERROR_ACCESS_DENIED && reason != ERROR_SHARING_VIOLATION)
            return win_is_absent(reason);
        DWORD attributes = GetFileAttributesW(wide.text);
        if (attributes == INVALID_FILE_ATTRIBUTES)
            attributes = 0;
        if (attributes & FILE_ATTRIBUTE_READONLY && waits == 0)
            (void)set_read_only(path, false);
        SetLastError(reason);
        /* A link to a directory goes as a directory does. */
        if (attributes & FILE_ATTRIBUTE_DIRECTORY)
            return attributes & FILE_ATTRIBUTE_REPARSE_POINT && RemoveDirectoryW(wide.text);
        if (!win_wait(&waits))
            return false;
    }
    return true;
}

bool os_remove(const char *path, struct error *err)
{
    return remove_file(path) || FAIL_WINDOWS(err, "%s: cannot remove it", path);
}

bool system_make_directory(const char *path, bool *is_made, struct error *err)
{
    struct win_path wide;
    *is_made = win_path_of(path, &wide) && CreateDirectoryW(wide.text, NULL);
    return *is_made || GetLastError() == ERROR_ALREADY_EXISTS ||
           FAIL_WINDOWS(err, "%s: cannot make the directory", path);
}

/* RemoveDirectoryW() would take a junction away, whatever lies behind it. */
bool system_remove_directory(const char *path)
{
    struct win_path wide;
    struct os_stat stat;
    struct error ignored;
    return os_stat_link(path, &stat, &ignored) &&
           (stat.kind == OS_ABSENT ||
            (stat.kind == OS_DIRECTORY && win_path_of(path, &wide) && RemoveDirectoryW(wide.text)));
}

bool os_make_unique_directory(struct os_path *path, struct error *err)
{
    char *end = path->text + strlen(path->text) - strlen("XXXXXX");
    for (bool is_made = false; !is_made;) {
        unsigned number;
        if (!os_random(&number, sizeof number, err))
            return false;
        snprintf(end, sizeof "XXXXXX", "%06x", number & 0xFFFFFF);
        if (!system_make_directory(path->text, &is_made, err))
            return false;
    }
    return true;
}

/* Whether a run has this lock's file. */
static bool is_held(const char *path)
{
    struct win_path wide;
    if (!win_path_of(path, &wide))
        return false;
    int fd = win_fd(CreateFileW(wide.text, GENERIC_READ, WIN_SHARE_ALL, NULL, OPEN_EXISTING,
                                FILE_FLAG_OPEN_REPARSE_POINT, NULL));
    os_close(fd);
    return fd < 0 && GetLastError() == ERROR_SHARING_VIOLATION;
}

bool os_remove_flat_directory(const char *path, struct error *err)
{
    WIN32_FIND_DATAW entry;
    HANDLE search = win_find_first(path, &entry);
    if (search == INVALID_HANDLE_VALUE)
        return win_is_absent(GetLastError()) || FAIL_WINDOWS(err, "%s: cannot remove it", path);
    /* What cannot be removed here makes the directory's removal fail. */
    bool is_locked = false;
    do {
        struct os_path name, inner;
        if (!win_narrow(entry.cFileName, &name) || !name.text[strspn(name.text, ".")] ||
            !os_path_set(&inner, err, "%s/%s", path, name.text))
            continue;
        if (strcmp(name.text, LOCK_NAME) == 0 && is_held(inner.text))
            is_locked = true;
        else
            (void)remove_file(inner.text);
    } while (FindNextFileW(search, &entry));
    FindClose(search);
    if (is_locked)
        return FAIL(err, "%s: cannot remove it while it is locked", path);
    /* A removed file can keep its name until the last program has closed it. */
    for (unsigned waits = 0; !system_remove_directory(path);)
        if (!win_wait(&waits))
            return FAIL_WINDOWS(err, "%s: cannot remove it", path);
    return true;
}

int os_open_directory(const char *path, struct error *err)
{
    struct os_stat stat;
    int fd = win_open(path, FILE_TRAVERSE | FILE_READ_ATTRIBUTES, OPEN_EXISTING,
                      FILE_FLAG_BACKUP_SEMANTICS);
    if (fd >= 0 && win_describe(win_handle(fd), &stat)) {
        if (stat.kind == OS_DIRECTORY)
            return fd;
        error_set_errno(err, ENOTDIR, "%s: cannot open the directory", path);
    } else {
        win_error(err, "%s: cannot open the directory", path);
    }
    os_close(fd);
    return -1;
}

/* While Windows removes the file of the run before, it denies access to that name. */
static int take_lock(const char *path)
{
    struct win_path wide;
    if (!win_path_of(path, &wide))
        return -1;
    for (unsigned waits = 0;;) {
        int fd =
            win_fd(CreateFileW(wide.text, GENERIC_READ | GENERIC_WRITE, 0, NULL, OPEN_ALWAYS,
                               FILE_FLAG_OPEN_REPARSE_POINT | FILE_FLAG_DELETE_ON_CLOSE, NULL));
        bool is_passing =
            GetLastError() == ERROR_ACCESS_DENIED || GetLastError() == ERROR_DELETE_PENDING;
        if (fd >= 0 || !is_passing || !win_wait(&waits))
            return fd;
    }
}

/*
 * Windows cannot lock a directory, so a file in it that nobody else may open stands for the lock.
 * It goes with its handle. A run that only reads may not make it, and so holds no lock.
 */
int os_lock_directory(const char *path, bool shared, enum os_lock *result, struct error *err)
{
    struct os_path name;
    int directory =
        os_path_set(&name, err, "%s/" LOCK_NAME, path) ? os_open_directory(path, err) : -1;
    if (directory < 0)
        return -1;
    int lock = shared ? -1 : take_lock(name.text);
    bool is_busy =
        shared ? is_held(name.text) : lock < 0 && GetLastError() == ERROR_SHARING_VIOLATION;
    *result = is_busy ? OS_LOCK_BUSY : OS_LOCKED;
    if (shared || is_busy)
        return directory;
    if (lock < 0)
        win_error(err, "%s: cannot lock the directory", path);
    os_close(directory);
    return lock;
}

/* The lock's file keeps the directory from being empty, be it this run's or the next one's. */
void os_unlock_directory(int fd, const char *path, unsigned made)
{
    os_close(fd);
    os_prune_directories(path, made);
}
