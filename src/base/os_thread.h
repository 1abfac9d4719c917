/* Where the systems differ about threads. */
#ifndef BASE_OS_THREAD_H
#define BASE_OS_THREAD_H

#include <pthread.h>
#include <stdbool.h>
#include <stdint.h>

/* What a container lets the process use. Without a limit, each is its type's largest value. */
struct os_quota {
    unsigned cpus; /* rounded up */
    uint64_t memory;
};

/* `root` is "", or for a test a directory that stands for "/". Windows has no use for it. */
struct os_quota os_quota_below(const char *root);

/* Starts a thread that takes no signals, since those are the calling program's. */
bool os_thread_start(pthread_t *thread, const pthread_attr_t *attributes, void *(*run)(void *),
                     void *context);

/* A condition for timed waits, which a clock that is set back does not lengthen. */
void os_condition_init(pthread_cond_t *condition);

/* Waits for less than a second; false when the time ran out. */
bool os_condition_wait(pthread_cond_t *condition, pthread_mutex_t *lock, int32_t nanoseconds);

#endif
