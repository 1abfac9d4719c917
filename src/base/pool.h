/*
 * All of cabgen's threads. The owner submits jobs and waits for them in the order it wants their
 * results. It is itself thread 0 and runs jobs while it waits, so a pool of one starts no thread.
 */
#ifndef BASE_POOL_H
#define BASE_POOL_H

#include "base/observer.h"
#include "base/os_thread.h"

struct pool;

enum { POOL_MOST_AFTER = 2 };

/* Part of the caller's own struct, which must stay in place until pool_wait() returns. */
struct pool_job {
    void (*run)(void *context, unsigned thread);
    void *context;
    bool is_urgent; /* it goes before those that are not, since others wait for it */
    struct pool_job *after[POOL_MOST_AFTER]; /* each NULL, or a job that must end first */

    /* The pool's own. */
    enum { JOB_IDLE, JOB_WAITING, JOB_READY, JOB_RUNNING } state;
    unsigned waits;
    struct pool_job *next;
    struct pool_link {
        struct pool_job *job;
        struct pool_link *next;
    } links[POOL_MOST_AFTER], *followers;
};

/* One for each CPU, but no more than the quota has time for, or memory at any level. */
unsigned pool_usual_threads(unsigned cpus, struct os_quota quota);

/*
 * 0 threads: the usual number. A low limit on open files gives fewer. The observer must outlive the
 * pool.
 */
struct pool *pool_new(unsigned threads, const struct observer *observer, struct error *err);

/* Every job must have been waited for. */
void pool_free(struct pool *pool);

unsigned pool_threads(const struct pool *pool);

/* An `after` that has ended, or has not been submitted, holds nothing up. */
void pool_submit(struct pool *pool, struct pool_job *job);

/* Returns at once for a job that has ended or was never submitted. */
void pool_wait(struct pool *pool, struct pool_job *job);

/*
 * For a long job to call now and then, with the bytes it has done since: false when it should give
 * up, because the run was cancelled or pool_stop() was called.
 */
bool pool_go_on(struct pool *pool, unsigned thread, uint64_t bytes, struct error *err);

/* Makes pool_go_on() fail from now on, so that the owner can unwind quickly after a failure. */
void pool_stop(struct pool *pool);

typedef bool pool_step(void *context, size_t index, unsigned thread, struct error *err);

/*
 * Runs `step` for each index below `count`, in parallel, and fails with the first failure. What
 * the steps give to pool_go_on() is reported as progress of `stage` towards `total`.
 */
bool pool_each(struct pool *pool, size_t count, pool_step *step, void *context, const char *stage,
               uint64_t total, struct error *err);

#endif
