#include "base/os_thread.h"

#include <time.h>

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
