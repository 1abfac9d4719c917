#include "base/windows/win.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum {
    MOST_WAITS = 11, /* of 1, 2, 4 and so on milliseconds */
    RENAME_EX = 65,  /* FileRenameInformationEx, which these headers lack, and its flags */
    RENAME_REPLACE = 0x01,
    RENAME_WHILE_OPEN = 0x02,
};

bool win_wait(unsigned *waits)
{
    if (*waits == MOST_WAITS)
        return false;
    DWORD reason = GetLastError();
    Sleep(1U << (*waits)++);
    SetLastError(reason);
    return true;
}

bool win_is_absent(DWORD code)
{
    return code == ERROR_FILE_NOT_FOUND || code == ERROR_PATH_NOT_FOUND ||
           code == ERROR_DIRECTORY || code == ERROR_INVALID_DRIVE || code == ERROR_INVALID_NAME;
}

int win_open(const char *path, DWORD access, DWORD disposition, DWORD flags)
{
    struct win_path wide;
    if (!win_path_of(path, &wide))
        return -1;
    for (unsigned waits = 0;;) {
        HANDLE file = CreateFileW(wide.text, access, WIN_SHARE_ALL, NULL, disposition, flags, NULL);
        if (file != INVALID_HANDLE_VALUE || GetLastError() != ERROR_SHARING_VIOLATION ||
            !win_wait(&waits))
            return win_fd(file);
    }
}

static bool succeeded(NTSTATUS status)
{
    SetLastError(RtlNtStatusToDosError(status));
    return status >= 0;
}

int win_open_at(HANDLE directory, const wchar_t *name, DWORD access, ULONG disposition,
                ULONG options)
{
    UNICODE_STRING text;
    RtlInitUnicodeString(&text, name);
    OBJECT_ATTRIBUTES object = {.Length = sizeof object,
                                .RootDirectory = directory,
                                .ObjectName = &text,
                                .Attributes = OBJ_CASE_INSENSITIVE};
    IO_STATUS_BLOCK outcome;
    HANDLE file;
    NTSTATUS status =
        NtCreateFile(&file, access | FILE_READ_ATTRIBUTES | SYNCHRONIZE, &object, &outcome, NULL,
                     FILE_ATTRIBUTE_NORMAL, WIN_SHARE_ALL, disposition,
                     options | FILE_OPEN_REPARSE_POINT | FILE_SYNCHRONOUS_IO_NONALERT, NULL, 0);
    return succeeded(status) ? win_fd(file) : -1;
}

bool win_set_read_only(HANDLE file, bool is_read_only)
{
    FILE_BASIC_INFO now;
    if (!GetFileInformationByHandleEx(file, FileBasicInfo, &now, sizeof now))
        return false;
    if (is_read_only == !!(now.FileAttributes & FILE_ATTRIBUTE_READONLY))
        return true;
    /* Zeros leave a time, or all the attributes, as they are. */
    DWORD wanted = (now.FileAttributes ^ FILE_ATTRIBUTE_READONLY) & ~(DWORD)FILE_ATTRIBUTE_NORMAL;
    FILE_BASIC_INFO change = {.FileAttributes = wanted ? wanted : FILE_ATTRIBUTE_NORMAL};
    return SetFileInformationByHandle(file, FileBasicInfo, &change, sizeof change);
}

/* The first way also replaces a file that is open, but needs Windows 10 and NTFS. */
static bool rename_once(HANDLE file, HANDLE directory, const wchar_t *name)
{
    struct {
        ULONG flags;
        HANDLE directory;
        ULONG size;
        struct win_path name;
    } request;
    memset(&request, 0, offsetof(__typeof__(request), name));
    request.flags = RENAME_REPLACE | RENAME_WHILE_OPEN;
    request.directory = directory;
    request.size = (ULONG)(wcslen(name) * sizeof *name);
    memcpy(request.name.text, name, request.size + sizeof *name);
    IO_STATUS_BLOCK outcome;
    ULONG size = (ULONG)sizeof(FILE_RENAME_INFO) + request.size;
    if (NtSetInformationFile(file, &outcome, &request, size, (FILE_INFORMATION_CLASS)RENAME_EX) >=
        0)
        return true;
    request.flags = RENAME_REPLACE;
    NTSTATUS status = NtSetInformationFile(file, &outcome, &request, size, FileRenameInformation);
    /* A share may refuse a directory's handle. Without one, a bare name stays where the file is. */
    if (directory && status == (NTSTATUS)STATUS_INVALID_PARAMETER) {
        request.directory = NULL;
        status = NtSetInformationFile(file, &outcome, &request, size, FileRenameInformation);
    }
    return succeeded(status);
}

/* Elsewhere a read-only file can be replaced. One that stays after all keeps the attribute. */
static bool rename_over_read_only(HANDLE file, HANDLE directory, const wchar_t *name)
{
    struct os_stat stat;
    int old = win_open_at(directory, name, FILE_WRITE_ATTRIBUTES, FILE_OPEN, 0);
    bool is_cleared = old >= 0 && win_describe(win_handle(old), &stat) && stat.kind == OS_FILE &&
                      stat.attributes & OS_READ_ONLY && win_set_read_only(win_handle(old), false);
    os_close(old);
    if (is_cleared && rename_once(file, directory, name))
        return true;
    old = is_cleared ? win_open_at(directory, name, FILE_WRITE_ATTRIBUTES, FILE_OPEN, 0) : -1;
    if (old >= 0)
        (void)win_set_read_only(win_handle(old), true);
    os_close(old);
    SetLastError(ERROR_ACCESS_DENIED);
    return false;
}

bool win_rename(HANDLE file, HANDLE directory, const wchar_t *name)
{
    for (unsigned waits = 0; !rename_once(file, directory, name);) {
        DWORD reason = GetLastError();
        if (reason == ERROR_ACCESS_DENIED && rename_over_read_only(file, directory, name))
            break;
        if ((reason != ERROR_ACCESS_DENIED && reason != ERROR_SHARING_VIOLATION) ||
            !win_wait(&waits))
            return false;
    }
    return true;
}

/* The usual reasons get the words and the remedy that they have on other systems. */
static int errno_of(DWORD code)
{
    switch (code) {
    case ERROR_FILE_EXISTS:
    case ERROR_ALREADY_EXISTS:
        return EEXIST;
    case ERROR_DISK_FULL:
    case ERROR_HANDLE_DISK_FULL:
        return ENOSPC;
    case ERROR_NOT_ENOUGH_MEMORY:
    case ERROR_OUTOFMEMORY:
        return ENOMEM;
    case ERROR_WRITE_PROTECT:
        return EROFS;
    case ERROR_FILENAME_EXCED_RANGE:
        return ENAMETOOLONG;
    case ERROR_DIR_NOT_EMPTY:
        return ENOTEMPTY;
    case ERROR_CRC:
    case ERROR_IO_DEVICE:
        return EIO;
    default:
        return win_is_absent(code) && code != ERROR_INVALID_NAME ? ENOENT : 0;
    }
}

static const char *words_of(DWORD code, struct os_path *room)
{
    if (code == ERROR_SHARING_VIOLATION || code == ERROR_LOCK_VIOLATION)
        return "another program has it open; close that program, then run again";
    if (code == ERROR_ACCESS_DENIED)
        return "Permission denied; check the permissions, and that no program has it open";
    if (code == ERROR_INVALID_NAME)
        return "Windows cannot hold such a name; check the path";
    wchar_t wide[512];
    DWORD size = FormatMessageW(FORMAT_MESSAGE_FROM_SYSTEM | FORMAT_MESSAGE_IGNORE_INSERTS |
                                    FORMAT_MESSAGE_MAX_WIDTH_MASK,
                                NULL, code, 0, wide, (DWORD)COUNT_OF(wide), NULL);
    while (size > 0 && wcschr(L" .\r\n", wide[size - 1]))
        wide[--size] = L'\0';
    if (size == 0 || !win_narrow(wide, room))
        snprintf(room->text, sizeof room->text, "Windows error %u", (unsigned)code);
    return room->text;
}

void win_error(struct error *err, const char *format, ...)
{
    DWORD code = GetLastError();
    char what[ERROR_TEXT_SIZE];
    va_list args;
    va_start(args, format);
    vsnprintf(what, sizeof what, format, args);
    va_end(args);
    struct os_path room;
    if (errno_of(code))
        error_set_errno(err, errno_of(code), "%s", what);
    else
        error_set(err, ERROR_FAILED, "%s: %s", what, words_of(code, &room));
}
