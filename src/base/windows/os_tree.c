/* Each name is opened from its directory's handle, so no junction can be swapped in on the way. */
#include "base/os_tree.h"

#include "base/os_write.h"
#include "base/text.h"
#include "base/windows/win.h"
#include "base/winname.h"

#include <stdio.h>
#include <string.h>

struct name {
    wchar_t text[WINNAME_MAX_LENGTH + 1];
};

/* These calls would make a stream of "a:b", and of "nul" a file that Explorer cannot remove. */
static bool widen(const char *text, size_t size, struct name *name)
{
    char copy[3 * WINNAME_MAX_LENGTH + 1];
    snprintf(copy, sizeof copy, "%.*s", (int)size, text);
    if (size < sizeof copy && !winname_fault(copy) &&
        MultiByteToWideChar(CP_UTF8, 0, copy, -1, name->text, COUNT_OF(name->text)))
        return true;
    SetLastError(ERROR_INVALID_NAME);
    return false;
}

static int open_in(int directory, const char *text, size_t size, DWORD access, ULONG disposition,
                   ULONG options)
{
    struct name name;
    return widen(text, size, &name)
               ? win_open_at(win_handle(directory), name.text, access, disposition, options)
               : -1;
}

static bool is_real_directory(int fd)
{
    FILE_BASIC_INFO basic;
    struct os_stat stat;
    return GetFileInformationByHandleEx(win_handle(fd), FileBasicInfo, &basic, sizeof basic) &&
           basic.FileAttributes & FILE_ATTRIBUTE_DIRECTORY &&
           (!(basic.FileAttributes & FILE_ATTRIBUTE_REPARSE_POINT) ||
            (win_describe(win_handle(fd), &stat) && stat.kind == OS_DIRECTORY));
}

/* LONGNA~1.TXT also leads to "Long name.txt", which a file of that name must not replace. */
static bool is_alias(struct os_tree tree, const char *path)
{
    const char *last = text_base_name(path);
    struct name name;
    struct os_path whole;
    struct win_path wide;
    struct error ignored;
    if (!strchr(last, '~') || !widen(last, strlen(last), &name) ||
        !os_path_set(&whole, &ignored, "%s/%s", tree.name, path) || !win_path_of(whole.text, &wide))
        return false;
    WIN32_FIND_DATAW entry;
    HANDLE search = FindFirstFileW(wide.text, &entry);
    if (search == INVALID_HANDLE_VALUE)
        return false;
    FindClose(search);
    return CompareStringOrdinal(entry.cFileName, -1, name.text, -1, TRUE) != CSTR_EQUAL;
}

static void close_parent(struct os_tree tree, int fd)
{
    if (fd != tree.fd)
        os_close(fd);
}

/* Opens the directory that holds `path`, one name at a time; -1 on failure. */
static int open_parent(struct os_tree tree, const char *path, struct error *err)
{
    int fd = tree.fd;
    for (const char *at = path, *slash; fd >= 0 && (slash = strchr(at, '/')); at = slash + 1) {
        int inner = open_in(fd, at, (size_t)(slash - at), FILE_TRAVERSE, FILE_OPEN, 0);
        close_parent(tree, fd);
        fd = inner;
        if (fd >= 0 && !is_real_directory(fd)) {
            os_close(fd);
            SetLastError(ERROR_DIRECTORY);
            fd = -1;
        }
    }
    if (fd < 0)
        win_error(err, "%s/%s: cannot open its directory", tree.name, path);
    return fd;
}

bool os_tree_make_directory(struct os_tree tree, const char *path, bool *is_made, struct error *err)
{
    int parent = open_parent(tree, path, err);
    if (parent < 0)
        return false;
    const char *name = text_base_name(path);
    int fd = open_in(parent, name, strlen(name), 0, FILE_CREATE, FILE_DIRECTORY_FILE);
    bool is_taken = fd < 0 && GetLastError() == ERROR_ALREADY_EXISTS;
    if (is_taken)
        fd = open_in(parent, name, strlen(name), 0, FILE_OPEN, 0);
    bool ok = fd >= 0 || is_taken || GetLastError() == ERROR_INVALID_NAME ||
              FAIL_WINDOWS(err, "%s/%s: cannot make the directory", tree.name, path);
    *is_made = fd >= 0 && is_real_directory(fd) && !is_alias(tree, path);
    os_close(fd);
    close_parent(tree, parent);
    return ok;
}

bool os_tree_stat(struct os_tree tree, const char *path, struct os_stat *stat, struct error *err)
{
    int parent = open_parent(tree, path, err);
    if (parent < 0)
        return false;
    const char *name = text_base_name(path);
    int fd = open_in(parent, name, strlen(name), 0, FILE_OPEN, 0);
    DWORD reason = GetLastError();
    *stat = (struct os_stat){.kind = reason == ERROR_FILE_NOT_FOUND ? OS_ABSENT : OS_SPECIAL};
    bool ok = fd >= 0 ? os_stat_fd(fd, path, stat, err)
                      : reason == ERROR_FILE_NOT_FOUND || reason == ERROR_INVALID_NAME ||
                            FAIL_WINDOWS(err, "%s/%s", tree.name, path);
    if (fd >= 0 && is_alias(tree, path))
        stat->kind = OS_SPECIAL;
    os_close(fd);
    close_parent(tree, parent);
    return ok;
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
        snprintf(file->draft, sizeof file->draft, ".cabgen-part-%u-%u-%u", system_process_id(), tag,
                 attempt++);
        file->fd = open_in(file->directory, file->draft, strlen(file->draft),
                           GENERIC_WRITE | DELETE, FILE_CREATE, FILE_NON_DIRECTORY_FILE);
    } while (file->fd < 0 && GetLastError() == ERROR_ALREADY_EXISTS);
    file->is_open = file->fd >= 0;
    if (!file->is_open) {
        win_error(err, "%s/%s: cannot create it", tree.name, path);
        close_parent(tree, file->directory);
    }
    return file->is_open;
}

bool os_tree_finish(struct os_tree_file *file, int64_t modified_s, struct error *err)
{
    FILE_BASIC_INFO times = {.LastWriteTime.QuadPart = win_ticks(modified_s)};
    if (!SetFileInformationByHandle(win_handle(file->fd), FileBasicInfo, &times, sizeof times))
        return FAIL_WINDOWS(err, "%s/%s: cannot set its date", file->tree.name, file->path);
    if (is_alias(file->tree, file->path))
        return FAIL(err,
                    "%s/%s: Windows has made this the short name of another file; extract again, "
                    "and it gets another name",
                    file->tree.name, file->path);
    struct name name;
    const char *last = text_base_name(file->path);
    if (!widen(last, strlen(last), &name) ||
        !win_rename(win_handle(file->fd), win_handle(file->directory), name.text))
        return FAIL_WINDOWS(err, "%s/%s: cannot put it in place", file->tree.name, file->path);
    close_parent(file->tree, file->directory);
    file->is_open = false;
    if (os_close_written(file->fd, file->path, err))
        return true;
    error_locate(err, "%s", file->tree.name);
    return false;
}

void os_tree_abandon(struct os_tree_file *file)
{
    if (!file->is_open)
        return;
    FILE_DISPOSITION_INFO removal = {TRUE};
    SetFileInformationByHandle(win_handle(file->fd), FileDispositionInfo, &removal, sizeof removal);
    os_close(file->fd);
    close_parent(file->tree, file->directory);
    file->is_open = false;
}
