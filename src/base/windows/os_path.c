#include "base/os_path.h"

#include "base/text.h"
#include "base/windows/win.h"

#include <pthread.h>
#include <string.h>

static bool has_drive(const char *path)
{
    return ((*path >= 'A' && *path <= 'Z') || (*path >= 'a' && *path <= 'z')) && path[1] == ':';
}

/* Changes a path in place, and returns where it now starts. */
static char *to_own_form(char *path)
{
    text_use_slashes(path);
    if (text_starts_with(path, "//?/UNC/")) {
        path[strlen("//?/UN")] = '/';
        return path + strlen("//?/UN");
    }
    bool is_marked = (text_starts_with(path, "//?/") || text_starts_with(path, "//./")) &&
                     has_drive(path + strlen("//?/"));
    return is_marked ? path + strlen("//?/") : path;
}

char *os_path_import(struct arena *arena, const char *path, struct error *err)
{
    /* C:name is in that drive's current directory. The dot gives the name a directory to follow. */
    bool is_within_drive = has_drive(path) && path[2] != '/' && path[2] != '\\';
    char *copy = is_within_drive
                     ? arena_printf(arena, err, "%.2s.%s%s", path, path[2] ? "/" : "", path + 2)
                     : arena_text(arena, path, err);
    return copy ? to_own_form(copy) : NULL;
}

size_t os_path_root(const char *path)
{
    if (has_drive(path))
        return path[2] == '/' ? 3 : 2;
    if (path[0] != '/' || path[1] != '/')
        return path[0] == '/';
    size_t size = 2;
    for (int names = 0; names < 2; names++) { /* the server and the share */
        size += strcspn(path + size, "/");
        size += path[size] == '/';
    }
    return size;
}

bool win_narrow(const wchar_t *wide, struct os_path *path)
{
    if (WideCharToMultiByte(CP_UTF8, 0, wide, -1, path->text, OS_PATH_SIZE, NULL, NULL))
        return true;
    SetLastError(ERROR_FILENAME_EXCED_RANGE);
    return false;
}

bool win_path_of(const char *path, struct win_path *wide)
{
    enum { ROOM_IN_FRONT = 6, ROOM = COUNT_OF(wide->text) - ROOM_IN_FRONT };
    wchar_t given[OS_PATH_SIZE], *full = wide->text + ROOM_IN_FRONT;
    /*
     * A name from a package, state or journal is checked for '/' alone. A '\' in it must not lead
     * to another directory, nor a ':' into a file's hidden stream.
     */
    if (strpbrk(path + (has_drive(path) ? 2 : 0), "\\:") ||
        !MultiByteToWideChar(CP_UTF8, MB_ERR_INVALID_CHARS, path, -1, given, OS_PATH_SIZE)) {
        SetLastError(strlen(path) < OS_PATH_SIZE ? ERROR_INVALID_NAME : ERROR_FILENAME_EXCED_RANGE);
        return false;
    }
    /* After \\?\ Windows takes each character as it is, so slashes and dots are settled first. */
    DWORD size = GetFullPathNameW(given, ROOM, full, NULL);
    if (size == 0 || size >= ROOM) {
        SetLastError(size ? ERROR_FILENAME_EXCED_RANGE : ERROR_INVALID_NAME);
        return false;
    }
    bool is_device = wcsncmp(full, L"\\\\.\\", 4) == 0 || wcsncmp(full, L"\\\\?\\", 4) == 0;
    bool is_share = !is_device && wcsncmp(full, L"\\\\", 2) == 0;
    const wchar_t *start = is_share ? L"\\\\?\\UNC\\" : L"\\\\?\\";
    const wchar_t *rest = full + (is_device ? 4 : is_share ? 2 : 0);
    wmemmove(wide->text + wcslen(start), rest, wcslen(rest) + 1);
    wmemcpy(wide->text, start, wcslen(start));
    return true;
}

static bool take_wide(const wchar_t *wide, struct os_path *path)
{
    if (!win_narrow(wide, path))
        return false;
    const char *own = to_own_form(path->text);
    size_t size = os_path_trimmed(own, strlen(own));
    memmove(path->text, own, size);
    path->text[size] = '\0';
    return true;
}

bool os_path_resolve(const char *path, struct os_path *resolved, struct error *err)
{
    int fd = win_open(path, FILE_READ_ATTRIBUTES, OPEN_EXISTING, FILE_FLAG_BACKUP_SEMANTICS);
    if (fd < 0)
        return FAIL_WINDOWS(err, "%s", path);
    struct win_path wide;
    DWORD room = COUNT_OF(wide.text);
    DWORD size = GetFinalPathNameByHandleW(win_handle(fd), wide.text, room, 0);
    os_close(fd);
    /* Some drivers cannot tell. The path is then absolute, but keeps its links. */
    return (((size > 0 && size < room) || win_path_of(path, &wide)) &&
            take_wide(wide.text, resolved)) ||
           FAIL_WINDOWS(err, "%s", path);
}

/* Written once, since callers keep the pointer as they keep that of getenv(). */
static struct os_path temporary;

static void find_temporary(void)
{
    wchar_t wide[MAX_PATH + 1];
    DWORD size = GetTempPathW(MAX_PATH + 1, wide);
    if (size == 0 || size > MAX_PATH || !take_wide(wide, &temporary))
        temporary = (struct os_path){"."};
}

const char *os_temporary_directory(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, find_temporary);
    return temporary.text;
}
