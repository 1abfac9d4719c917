#include "base/os.h"

#include "base/bytes.h"
#include "base/os_random.h"
#include "base/windows/win.h"

#include <inttypes.h>
#include <string.h>

enum { LARGEST_STEP = 16 * 1024 * 1024 }; /* network drives refuse much larger ones */

/* Symbolic links and junctions stand for another name. Cloud and deduplicated files do not. */
static bool is_link(HANDLE handle)
{
    FILE_ATTRIBUTE_TAG_INFO tag;
    return !GetFileInformationByHandleEx(handle, FileAttributeTagInfo, &tag, sizeof tag) ||
           IsReparseTagNameSurrogate(tag.ReparseTag);
}

static bool identify(HANDLE handle, struct os_stat *stat)
{
    FILE_ID_INFO id;
    BY_HANDLE_FILE_INFORMATION older;
    if (GetFileInformationByHandleEx(handle, FileIdInfo, &id, sizeof id)) {
        /* On ReFS the number has 128 bits, and its lower half alone is not unique. */
        const uint8_t *number = id.FileId.Identifier;
        stat->device = id.VolumeSerialNumber ^ load_le64(number + 8);
        stat->inode = load_le64(number);
    } else if (GetFileInformationByHandle(handle, &older)) {
        stat->device = older.dwVolumeSerialNumber;
        stat->inode = (uint64_t)older.nFileIndexHigh << 32 | older.nFileIndexLow;
    } else {
        return false;
    }
    if (stat->inode != 0 && stat->inode != UINT64_MAX)
        return true;

    /* Some network drives number no file, and all would pass for one. */
    struct win_path name;
    DWORD size = GetFinalPathNameByHandleW(handle, name.text, COUNT_OF(name.text), VOLUME_NAME_NT);
    if (size > 0 && size < COUNT_OF(name.text))
        stat->inode = load_le64(hash_of(name.text, size * sizeof *name.text).bytes);
    return size > 0;
}

bool win_describe(HANDLE handle, struct os_stat *stat)
{
    FILE_BASIC_INFO basic;
    FILE_STANDARD_INFO standard;
    *stat = (struct os_stat){.kind = OS_SPECIAL};
    if (!GetFileInformationByHandleEx(handle, FileBasicInfo, &basic, sizeof basic) ||
        !GetFileInformationByHandleEx(handle, FileStandardInfo, &standard, sizeof standard) ||
        !identify(handle, stat)) {
        DWORD reason = GetLastError(), type = GetFileType(handle);
        SetLastError(reason);
        return type == FILE_TYPE_CHAR || type == FILE_TYPE_PIPE;
    }
    DWORD attributes = basic.FileAttributes;
    stat->kind = attributes & FILE_ATTRIBUTE_REPARSE_POINT && is_link(handle) ? OS_LINK
                 : attributes & FILE_ATTRIBUTE_DIRECTORY                      ? OS_DIRECTORY
                                                                              : OS_FILE;
    stat->attributes = attributes & (OS_READ_ONLY | OS_HIDDEN | OS_SYSTEM | OS_ARCHIVE);
    stat->mode = attributes & FILE_ATTRIBUTE_READONLY ? 0444 : 0666;
    stat->size = (uint64_t)standard.EndOfFile.QuadPart;
    stat->modified_s = basic.LastWriteTime.QuadPart / WIN_TICKS_A_SECOND - WIN_SECONDS_TO_1970;
    stat->modified_ns = (uint32_t)(basic.LastWriteTime.QuadPart % WIN_TICKS_A_SECOND) * 100;
    /* A file system without change times, such as FAT, gives 0. */
    int64_t changed = GREATER(basic.ChangeTime.QuadPart, win_ticks(0)) - win_ticks(0);
    stat->changed_ns = changed <= INT64_MAX / 100 ? changed * 100 : 0;
    return true;
}

bool os_stat_fd(int fd, const char *name, struct os_stat *stat, struct error *err)
{
    return win_describe(win_handle(fd), stat) || FAIL_WINDOWS(err, "%s", name);
}

static bool stat_path(const char *path, DWORD flags, struct os_stat *stat, struct error *err)
{
    *stat = (struct os_stat){.kind = OS_ABSENT};
    int fd =
        win_open(path, FILE_READ_ATTRIBUTES, OPEN_EXISTING, FILE_FLAG_BACKUP_SEMANTICS | flags);
    if (fd < 0)
        return win_is_absent(GetLastError()) || FAIL_WINDOWS(err, "%s", path);
    bool ok = os_stat_fd(fd, path, stat, err);
    os_close(fd);
    return ok;
}

bool os_stat(const char *path, struct os_stat *stat, struct error *err)
{
    return stat_path(path, 0, stat, err);
}

bool os_stat_link(const char *path, struct os_stat *stat, struct error *err)
{
    return stat_path(path, FILE_FLAG_OPEN_REPARSE_POINT, stat, err);
}

int system_open(const char *path, struct error *err)
{
    int fd = win_open(path, GENERIC_READ, OPEN_EXISTING, FILE_FLAG_BACKUP_SEMANTICS);
    if (fd < 0)
        win_error(err, "%s: cannot open it", path);
    return fd;
}

void os_close(int fd)
{
    DWORD reason = GetLastError();
    if (fd >= 0)
        CloseHandle(win_handle(fd));
    SetLastError(reason);
}

static OVERLAPPED at_offset(uint64_t offset)
{
    return (OVERLAPPED){.Offset = (DWORD)offset, .OffsetHigh = (DWORD)(offset >> 32)};
}

bool os_read_some(int fd, const char *name, uint64_t offset, void *data, size_t size, size_t *got,
                  struct error *err)
{
    for (*got = 0; *got < size;) {
        OVERLAPPED place = at_offset(offset + *got);
        DWORD step = 0, wanted = (DWORD)LESSER(size - *got, LARGEST_STEP);
        if (!ReadFile(win_handle(fd), (char *)data + *got, wanted, &step, &place))
            return GetLastError() == ERROR_HANDLE_EOF ||
                   FAIL_WINDOWS(err, "%s: cannot read it", name);
        if (step == 0)
            break;
        *got += step;
    }
    return true;
}

bool os_write(int fd, const char *name, uint64_t offset, const void *data, size_t size,
              struct error *err)
{
    for (size_t done = 0; done < size;) {
        OVERLAPPED place = at_offset(offset + done);
        DWORD step = 0, wanted = (DWORD)LESSER(size - done, LARGEST_STEP);
        bool ok = WriteFile(win_handle(fd), (const char *)data + done, wanted, &step, &place);
        if (ok && step == 0)
            SetLastError(ERROR_DISK_FULL);
        if (!ok || step == 0)
            return FAIL_WINDOWS(err, "%s: cannot write it", name);
        done += step;
    }
    return true;
}

HANDLE win_find_first(const char *directory, WIN32_FIND_DATAW *entry)
{
    struct win_path wide;
    if (!win_path_of(directory, &wide))
        return INVALID_HANDLE_VALUE;
    size_t size = wcslen(wide.text);
    size -= wide.text[size - 1] == L'\\';
    if (size + 3 > COUNT_OF(wide.text)) {
        SetLastError(ERROR_FILENAME_EXCED_RANGE);
        return INVALID_HANDLE_VALUE;
    }
    wmemcpy(wide.text + size, L"\\*", 3);
    return FindFirstFileExW(wide.text, FindExInfoBasic, entry, FindExSearchNameMatch, NULL, 0);
}

bool system_list(const char *path, struct arena *arena, os_names *names, struct error *err)
{
    WIN32_FIND_DATAW entry;
    HANDLE search = win_find_first(path, &entry);
    /* An empty drive has not even "." to find. */
    if (search == INVALID_HANDLE_VALUE)
        return GetLastError() == ERROR_FILE_NOT_FOUND ||
               FAIL_WINDOWS(err, "%s: cannot list it", path);
    bool ok = true;
    do {
        struct os_path own;
        if (wcscmp(entry.cFileName, L".") == 0 || wcscmp(entry.cFileName, L"..") == 0)
            continue;
        ok = win_narrow(entry.cFileName, &own) || FAIL_WINDOWS(err, "%s: cannot list it", path);
        const char *name = ok ? arena_text(arena, own.text, err) : NULL;
        ok = name && VEC_PUSH(names, name, err);
    } while (ok && FindNextFileW(search, &entry));
    ok = ok &&
         (GetLastError() == ERROR_NO_MORE_FILES || FAIL_WINDOWS(err, "%s: cannot list it", path));
    FindClose(search);
    return ok;
}

/* It has a name, but Windows removes it with its handle, and so even when the process is killed. */
int os_scratch(const char *directory, struct error *err)
{
    if (!directory || !*directory)
        directory = os_temporary_directory();
    uint64_t number;
    struct os_path path;
    if (!os_random(&number, sizeof number, err) ||
        !os_path_set(&path, err, "%s/.cabgen-%016" PRIx64, directory, number))
        return -1;
    int fd = win_open(path.text, GENERIC_READ | GENERIC_WRITE, CREATE_NEW,
                      FILE_ATTRIBUTE_TEMPORARY | FILE_FLAG_DELETE_ON_CLOSE);
    if (fd < 0)
        win_error(err, "%s: cannot make a temporary file in it", directory);
    return fd;
}
