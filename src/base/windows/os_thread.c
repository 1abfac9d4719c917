#include "base/os_thread.h"

#include "base/windows/win.h"

#include <limits.h>
#include <time.h>

/* JOBOBJECT_CPU_RATE_CONTROL_INFORMATION, which MinGW's headers may lack. */
struct cpu_rate {
    DWORD flags, rate;
};

enum { RATE_CLASS = 15, RATE_IS_CAPPED = 0x1 | 0x4, WHOLE_RATE = 10000 };

/* A container is a job object. Its CPU rate is a share of all the machine's processors. */
struct os_quota os_quota_below(const char *root)
{
    (void)root;
    struct os_quota quota = {UINT_MAX, UINT64_MAX};
    JOBOBJECT_EXTENDED_LIMIT_INFORMATION limits = {0};
    if (QueryInformationJobObject(NULL, JobObjectExtendedLimitInformation, &limits, sizeof limits,
                                  NULL)) {
        if (limits.BasicLimitInformation.LimitFlags & JOB_OBJECT_LIMIT_JOB_MEMORY)
            quota.memory = limits.JobMemoryLimit;
        if (limits.BasicLimitInformation.LimitFlags & JOB_OBJECT_LIMIT_PROCESS_MEMORY)
            quota.memory = LESSER(quota.memory, limits.ProcessMemoryLimit);
    }
    struct cpu_rate cpu = {0};
    DWORD all = GetActiveProcessorCount(ALL_PROCESSOR_GROUPS);
    if (QueryInformationJobObject(NULL, (JOBOBJECTINFOCLASS)RATE_CLASS, &cpu, sizeof cpu, NULL) &&
        (cpu.flags & RATE_IS_CAPPED) == RATE_IS_CAPPED && cpu.rate && all)
        quota.cpus = (cpu.rate * all + WHOLE_RATE - 1) / WHOLE_RATE;
    return quota;
}

bool os_thread_start(pthread_t *thread, const pthread_attr_t *attributes, void *(*run)(void *),
                     void *context)
{
    return pthread_create(thread, attributes, run, context) == 0;
}

/* winpthreads has no steady clock for conditions, but it can wait for a span of time. */
void os_condition_init(pthread_cond_t *condition)
{
    pthread_cond_init(condition, NULL);
}

bool os_condition_wait(pthread_cond_t *condition, pthread_mutex_t *lock, int32_t nanoseconds)
{
    const struct timespec span = {.tv_nsec = nanoseconds};
    return pthread_cond_timedwait_relative_np(condition, lock, &span) == 0;
}
