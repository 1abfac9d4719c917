/* What the process has from the system: clocks, processors, random bytes and standard input. */
#include "base/input.h"
#include "base/os_random.h"
#include "base/os_system.h"

#include <errno.h>
#include <limits.h>
#include <poll.h>
#include <sched.h>
#include <sys/random.h>
#include <time.h>
#include <unistd.h>

int64_t os_now_ns(void)
{
    struct timespec now = {0};
    clock_gettime(CLOCK_REALTIME, &now);
    return (int64_t)now.tv_sec * 1000000000 + now.tv_nsec;
}

void os_pause_ms(unsigned milliseconds)
{
    (void)poll(NULL, 0, (int)LESSER(milliseconds, INT_MAX));
}

int64_t os_local_seconds(int64_t utc)
{
    const time_t instant = (time_t)utc;
    struct tm local;
    tzset();
    return localtime_r(&instant, &local) ? utc + local.tm_gmtoff : utc;
}

unsigned os_local_codepage(void)
{
    return 0;
}

unsigned os_cpu_count(void)
{
#ifdef CPU_COUNT
    cpu_set_t set;
    if (sched_getaffinity(0, sizeof set, &set) == 0 && CPU_COUNT(&set) > 0)
        return (unsigned)CPU_COUNT(&set);
#endif
    long count = sysconf(_SC_NPROCESSORS_ONLN);
    return count > 0 ? (unsigned)count : 1;
}

unsigned os_open_file_limit(void)
{
    long limit = sysconf(_SC_OPEN_MAX);
    return limit > 0 && limit < INT_MAX ? (unsigned)limit : INT_MAX;
}

unsigned system_process_id(void)
{
    return (unsigned)getpid();
}

bool os_random(void *data, size_t size, struct error *err)
{
    return getentropy(data, size) == 0 || FAIL_ERRNO(err, errno, "cannot get random bytes");
}

bool input_is_terminal(void)
{
    return isatty(STDIN_FILENO);
}

bool system_read_input(void *data, size_t size, size_t *got, bool *has_ended, struct error *err)
{
    int ready = poll(&(struct pollfd){.fd = STDIN_FILENO, .events = POLLIN}, 1, SYSTEM_PATIENCE_MS);
    ssize_t step = ready > 0 ? read(STDIN_FILENO, data, size) : -1;
    *got = step > 0 ? (size_t)step : 0;
    *has_ended = step == 0;
    return step >= 0 || ready == 0 || errno == EINTR || errno == EAGAIN ||
           FAIL_ERRNO(err, errno, INPUT_NAME ": cannot read it");
}
