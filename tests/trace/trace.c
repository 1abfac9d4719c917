/*
 * Linked into a build of the program with --wrap, for scripts/bench. At the end it writes to the
 * file CABGEN_TRACE what the calling thread asked of the pool, with times in CPU nanoseconds:
 *
 *   submit SERIAL TIME URGENT AFTER...   a job, known by the number of its line, from 0
 *   wait   SERIAL JOB
 *   each   SERIAL TIME...                a parallel loop, with the time of each step
 *   end    SERIAL
 *
 * SERIAL is what the calling thread used since the line before, outside the jobs that it ran.
 */
#include "base/pool.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

struct event {
    enum { SUBMIT, WAIT, EACH } kind;
    size_t line, count;
    uint64_t serial, *times;
    const struct event *others[POOL_MOST_AFTER];
    bool is_urgent;
    void (*run)(void *context, unsigned thread);
    pool_step *step;
    void *context;
    struct event *next;
};

static struct event *first, *last;
static uint64_t serial_since;

static uint64_t thread_time(void)
{
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (uint64_t)now.tv_sec * 1000000000 + (uint64_t)now.tv_nsec;
}

static struct event *add_event(struct event event)
{
    uint64_t now = thread_time();
    struct event *added = malloc(sizeof *added);
    event.times = calloc(event.count + 1, sizeof *event.times);
    if (!added || !event.times)
        abort();
    event.line = last ? last->line + 1 : 0;
    event.serial = now - serial_since;
    *added = event;
    *(last ? &last->next : &first) = added;
    last = added;
    serial_since = thread_time();
    return added;
}

static void run_job(void *context, unsigned thread)
{
    const struct event *event = context;
    uint64_t start = thread_time();
    event->run(event->context, thread);
    event->times[0] = thread_time() - start;
}

static bool run_step(void *context, size_t index, unsigned thread, struct error *err)
{
    const struct event *event = context;
    uint64_t start = thread_time();
    bool ok = event->step(event->context, index, thread, err);
    event->times[index] = thread_time() - start;
    return ok;
}

static const struct event *submission_of(const struct pool_job *job)
{
    return job && job->run == run_job ? job->context : NULL;
}

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): the linker's names */
__typeof__(pool_submit) __real_pool_submit, __wrap_pool_submit;
__typeof__(pool_wait) __real_pool_wait, __wrap_pool_wait;
__typeof__(pool_each) __real_pool_each, __wrap_pool_each;

void __wrap_pool_submit(struct pool *pool, struct pool_job *job)
{
    struct event *event = add_event((struct event){SUBMIT, .count = 1, .is_urgent = job->is_urgent,
                                                   .run = job->run, .context = job->context});
    for (size_t i = 0; i < POOL_MOST_AFTER; i++)
        event->others[i] = submission_of(job->after[i]);
    job->run = run_job;
    job->context = event;
    __real_pool_submit(pool, job);
}

void __wrap_pool_wait(struct pool *pool, struct pool_job *job)
{
    if (!submission_of(job))
        return;
    add_event((struct event){WAIT, .others = {submission_of(job)}});
    __real_pool_wait(pool, job);
    serial_since = thread_time();
}

bool __wrap_pool_each(struct pool *pool, size_t count, pool_step *step, void *context,
                      const char *stage, uint64_t total, struct error *err)
{
    struct event *event =
        add_event((struct event){EACH, .count = count, .step = step, .context = context});
    bool ok = __real_pool_each(pool, count, run_step, event, stage, total, err);
    serial_since = thread_time();
    return ok;
}
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */

__attribute__((destructor)) static void write_trace(void)
{
    static const char *const names[] = {"submit", "wait", "each"};
    uint64_t serial = thread_time() - serial_since;
    const char *path = getenv("CABGEN_TRACE");
    FILE *file = path ? fopen(path, "w") : NULL;
    if (!file)
        return;
    for (const struct event *event = first; event; event = event->next) {
        fprintf(file, "%s %" PRIu64, names[event->kind], event->serial);
        for (size_t i = 0; i < event->count; i++)
            fprintf(file, " %" PRIu64, event->times[i]);
        if (event->kind == SUBMIT)
            fprintf(file, " %d", event->is_urgent);
        for (size_t i = 0; i < POOL_MOST_AFTER; i++)
            if (event->others[i])
                fprintf(file, " %zu", event->others[i]->line);
        fputc('\n', file);
    }
    fprintf(file, "end %" PRIu64 "\n", serial);
    fclose(file);
}
