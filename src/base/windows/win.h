/* What the files of this directory share: wide paths, handles, errors and patience. */
#ifndef BASE_WINDOWS_WIN_H
#define BASE_WINDOWS_WIN_H

#define WIN32_LEAN_AND_MEAN
#include <wchar.h>
#include <windows.h>
#include <winternl.h>

/* The name is one of cabgen's own kinds of error. */
#undef ERROR_CANCELLED

#include "base/os_system.h"

/* Others may read, write, rename and remove what cabgen has open, as they may elsewhere. */
#define WIN_SHARE_ALL (FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE)

/* Windows keeps a handle's value within 32 bits, and INVALID_HANDLE_VALUE is -1. */
static inline HANDLE win_handle(int fd)
{
    return LongToHandle(fd);
}

static inline int win_fd(HANDLE handle)
{
    return HandleToLong(handle);
}

/* An absolute path that starts with \\?\, to which the limit of 260 characters does not apply. */
struct win_path {
    wchar_t text[2 * OS_PATH_SIZE];
};

/* These fail as Windows' own calls do, with the reason in GetLastError(). */
bool win_path_of(const char *path, struct win_path *wide);
bool win_narrow(const wchar_t *wide, struct os_path *path);
bool win_describe(HANDLE handle, struct os_stat *stat);
HANDLE win_find_first(const char *directory, WIN32_FIND_DATAW *entry);

/* CreateFileW() on one of cabgen's paths, with patience. It returns a descriptor or -1. */
int win_open(const char *path, DWORD access, DWORD disposition, DWORD flags);

/* Opens what is at `name`, never where it leads. Without `directory`, the name starts with \??\. */
int win_open_at(HANDLE directory, const wchar_t *name, DWORD access, ULONG disposition,
                ULONG options);

/*
 * Gives a file that is open for DELETE a name as above, in place of what has it, with patience.
 * A `directory` must be the one that the file is in.
 */
bool win_rename(HANDLE file, HANDLE directory, const wchar_t *name);

/* Sets or clears the attribute of a file that is open to read and write its attributes. */
bool win_set_read_only(HANDLE file, bool is_read_only);

bool win_is_absent(DWORD code);

/*
 * Virus scanners and indexers hold a new file for a moment. This waits, a little longer each time,
 * and returns false once about two seconds have gone by. `waits` starts at 0.
 */
bool win_wait(unsigned *waits);

/* Like error_set_errno(), for the reason in GetLastError(). */
void win_error(struct error *err, const char *format, ...) PRINTF_LIKE(2, 3);
#define FAIL_WINDOWS(err, ...) (win_error(err, __VA_ARGS__), false)

/* Windows counts tenths of a microsecond from 1601. */
#define WIN_TICKS_A_SECOND INT64_C(10000000)
#define WIN_SECONDS_TO_1970 INT64_C(11644473600)

static inline int64_t win_ticks(int64_t seconds)
{
    return (seconds + WIN_SECONDS_TO_1970) * WIN_TICKS_A_SECOND;
}

#endif
