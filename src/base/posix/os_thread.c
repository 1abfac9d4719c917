#include "base/os_thread.h"

#include <signal.h>
#include <time.h>

bool os_thread_start(pthread_t *thread, const pthread_attr_t *attributes, void *(*run)(void *),
                     void *context)
{
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    bool is_started = pthread_create(thread, attributes, run, context) == 0;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return is_started;
}

#ifdef __APPLE__
void os_condition_init(pthread_cond_t *condition)
{
    pthread_cond_init(condition, NULL);
}

bool os_condition_wait(pthread_cond_t *condition, pthread_mutex_t *lock, int32_t nanoseconds)
{
    const struct timespec span = {.tv_nsec = nanoseconds};
    return pthread_cond_timedwait_relative_np(condition, lock, &span) == 0;
}
#else
void os_condition_init(pthread_cond_t *condition)
{
    pthread_condattr_t attributes;
    pthread_condattr_init(&attributes);
    pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC);
    pthread_cond_init(condition, &attributes);
    pthread_condattr_destroy(&attributes);
}

bool os_condition_wait(pthread_cond_t *condition, pthread_mutex_t *lock, int32_t nanoseconds)
{
    enum { SECOND_NS = 1000 * 1000 * 1000 };
    struct timespec until;
    clock_gettime(CLOCK_MONOTONIC, &until);
    until.tv_sec += (until.tv_nsec + nanoseconds) / SECOND_NS;
    until.tv_nsec = (until.tv_nsec + nanoseconds) % SECOND_NS;
    return pthread_cond_timedwait(condition, lock, &until) == 0;
}
#endif
