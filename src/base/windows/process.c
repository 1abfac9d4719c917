/* What the process has from the system: clocks, processors, random bytes and standard input. */
#define _CRT_RAND_S

#include "base/input.h"
#include "base/os_random.h"
#include "base/windows/win.h"

#include <limits.h>
#include <stdlib.h>

static int64_t ticks_of(FILETIME time)
{
    return (int64_t)((uint64_t)time.dwHighDateTime << 32 | time.dwLowDateTime);
}

int64_t os_now_ns(void)
{
    FILETIME now;
    GetSystemTimeAsFileTime(&now);
    return (ticks_of(now) - win_ticks(0)) * 100;
}

void os_pause_ms(unsigned milliseconds)
{
    Sleep(milliseconds);
}

/* Not FileTimeToLocalFileTime(), which takes today's summer time for that of any date. */
int64_t os_local_seconds(int64_t utc)
{
    uint64_t ticks = (uint64_t)win_ticks(utc);
    FILETIME time = {(DWORD)ticks, (DWORD)(ticks >> 32)};
    SYSTEMTIME universal, local;
    bool ok = FileTimeToSystemTime(&time, &universal) &&
              SystemTimeToTzSpecificLocalTime(NULL, &universal, &local) &&
              SystemTimeToFileTime(&local, &time);
    return ok ? ticks_of(time) / WIN_TICKS_A_SECOND - WIN_SECONDS_TO_1970 : utc;
}

unsigned os_local_codepage(void)
{
    return GetACP();
}

unsigned os_cpu_count(void)
{
    DWORD_PTR own = 0, all = 0;
    /* A process with threads in several groups of 64 processors has no one mask. */
    if (GetProcessAffinityMask(GetCurrentProcess(), &own, &all) && own != 0)
        return (unsigned)__builtin_popcountll(own);
    DWORD count = GetActiveProcessorCount(ALL_PROCESSOR_GROUPS);
    return GREATER(count, 1);
}

unsigned os_open_file_limit(void)
{
    return INT_MAX;
}

unsigned system_process_id(void)
{
    return GetCurrentProcessId();
}

bool os_random(void *data, size_t size, struct error *err)
{
    for (size_t i = 0; i < size; i++) {
        unsigned number;
        int reason = rand_s(&number);
        if (reason != 0)
            return FAIL_ERRNO(err, reason, "cannot get random bytes");
        ((uint8_t *)data)[i] = (uint8_t)number;
    }
    return true;
}

bool input_is_terminal(void)
{
    DWORD mode;
    return GetConsoleMode(GetStdHandle(STD_INPUT_HANDLE), &mode);
}

static void CALLBACK give_up(void *input, BOOLEAN is_timer)
{
    (void)is_timer;
    CancelIoEx(input, NULL);
}

/* Windows has no way to wait for a pipe but to read it, so a timer calls the read off. */
bool system_read_input(void *data, size_t size, size_t *got, bool *has_ended, struct error *err)
{
    enum { LARGEST_STEP = 1024 * 1024 };
    HANDLE input = GetStdHandle(STD_INPUT_HANDLE), timer = NULL;
    DWORD step = 0;
    bool is_timed = GetFileType(input) == FILE_TYPE_PIPE &&
                    !(PeekNamedPipe(input, NULL, 0, NULL, &step, NULL) && step > 0) &&
                    CreateTimerQueueTimer(&timer, NULL, give_up, input, SYSTEM_PATIENCE_MS,
                                          SYSTEM_PATIENCE_MS, WT_EXECUTEINTIMERTHREAD);
    bool ok = ReadFile(input, data, (DWORD)LESSER(size, LARGEST_STEP), &step, NULL);
    DWORD reason = GetLastError();
    if (is_timed)
        DeleteTimerQueueTimer(NULL, timer, INVALID_HANDLE_VALUE);
    *got = ok ? step : 0;
    /* A pipe's writer may send nothing and go on, and only then can one still look into it. */
    *has_ended = ok ? step == 0 && !PeekNamedPipe(input, NULL, 0, NULL, NULL, NULL)
                    : reason == ERROR_BROKEN_PIPE || reason == ERROR_HANDLE_EOF;
    SetLastError(reason);
    return ok || *has_ended || reason == ERROR_OPERATION_ABORTED ||
           FAIL_WINDOWS(err, INPUT_NAME ": cannot read it");
}
