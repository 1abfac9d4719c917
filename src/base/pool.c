#include "base/pool.h"

#include "base/mem.h"
#include "base/os.h"

#include <stdatomic.h>

enum {
    MOST_THREADS = 256,
    FILES_PER_THREAD = 4, /* that a job may hold open */
    OWNER_FILES = 16,
    MEMORY_PER_THREAD = 64 * 1024 * 1024, /* lzx-best needs the most, with its share of chunks */
    OWNER_MEMORY = 64 * 1024 * 1024,
    STACK_SIZE = 1024 * 1024,
    POLL_NS = 50 * 1000 * 1000, /* how often a waiting owner asks whether to stop */
};

struct worker {
    struct pool *pool;
    pthread_t thread;
    unsigned number;
};

struct queue {
    struct pool_job *first, *last;
};

struct pool {
    const struct observer *observer;
    pthread_mutex_t lock;
    pthread_cond_t work, ended;
    struct queue urgent, others; /* of the jobs that are ready */
    const struct pool_job *awaited;
    bool closing;
    atomic_bool stopped;

    const char *stage; /* NULL outside pool_each() */
    uint64_t total;
    _Atomic uint64_t done;

    unsigned threads;
    struct worker workers[]; /* the first is the owner */
};

static void make_ready(struct pool *pool, struct pool_job *job)
{
    struct queue *queue = job->is_urgent ? &pool->urgent : &pool->others;
    job->state = JOB_READY;
    job->next = NULL;
    *(queue->first ? &queue->last->next : &queue->first) = job;
    queue->last = job;
    pthread_cond_signal(&pool->work);
}

static struct pool_job *take(struct pool *pool)
{
    struct queue *queue = pool->urgent.first ? &pool->urgent : &pool->others;
    struct pool_job *job = queue->first;
    if (job)
        queue->first = job->next;
    return job;
}

/* Called with the lock held, which it gives up meanwhile. */
static void run(struct pool *pool, struct pool_job *job, unsigned thread)
{
    job->state = JOB_RUNNING;
    pthread_mutex_unlock(&pool->lock);
    job->run(job->context, thread);
    pthread_mutex_lock(&pool->lock);
    for (const struct pool_link *link = job->followers; link; link = link->next)
        if (--link->job->waits == 0)
            make_ready(pool, link->job);
    job->state = JOB_IDLE;
    if (job->followers || job == pool->awaited)
        pthread_cond_signal(&pool->ended);
}

static void *work(void *context)
{
    const struct worker *worker = context;
    struct pool *pool = worker->pool;
    pthread_mutex_lock(&pool->lock);
    while (!pool->closing) {
        struct pool_job *job = take(pool);
        if (job)
            run(pool, job, worker->number);
        else
            pthread_cond_wait(&pool->work, &pool->lock);
    }
    pthread_mutex_unlock(&pool->lock);
    return NULL;
}

/* The output does not depend on the count, so a thread that cannot start only costs time. */
static void start_workers(struct pool *pool, unsigned wanted)
{
    pthread_attr_t attributes;
    if (pthread_attr_init(&attributes) != 0)
        return;
    pthread_attr_setstacksize(&attributes, STACK_SIZE);
    for (; pool->threads < wanted; pool->threads++) {
        struct worker *worker = &pool->workers[pool->threads];
        *worker = (struct worker){.pool = pool, .number = pool->threads};
        if (!os_thread_start(&worker->thread, &attributes, work, worker))
            break;
    }
    pthread_attr_destroy(&attributes);
}

unsigned pool_usual_threads(unsigned cpus, struct os_quota quota)
{
    uint64_t fit = (quota.memory - LESSER(quota.memory, OWNER_MEMORY)) / MEMORY_PER_THREAD;
    return (unsigned)LESSER(LESSER(cpus, quota.cpus), GREATER(fit, 1));
}

struct pool *pool_new(unsigned threads, const struct observer *observer, struct error *err)
{
    threads = threads ? threads : pool_usual_threads(os_cpu_count(), os_quota_below(""));
    unsigned files = os_open_file_limit();
    unsigned most =
        files > OWNER_FILES + FILES_PER_THREAD ? (files - OWNER_FILES) / FILES_PER_THREAD : 1;
    threads = LESSER(threads, LESSER(most, MOST_THREADS));
    struct pool *pool = mem_new(1, sizeof *pool + threads * sizeof(struct worker), err);
    if (!pool)
        return NULL;
    pool->observer = observer;
    pool->lock = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
    pool->work = (pthread_cond_t)PTHREAD_COND_INITIALIZER;
    os_condition_init(&pool->ended);
    pool->threads = 1;
    start_workers(pool, threads);
    return pool;
}

void pool_free(struct pool *pool)
{
    if (!pool)
        return;
    pthread_mutex_lock(&pool->lock);
    pool->closing = true;
    pthread_cond_broadcast(&pool->work);
    pthread_mutex_unlock(&pool->lock);
    for (unsigned i = 1; i < pool->threads; i++)
        pthread_join(pool->workers[i].thread, NULL);
    pthread_cond_destroy(&pool->work);
    pthread_cond_destroy(&pool->ended);
    pthread_mutex_destroy(&pool->lock);
    free(pool);
}

unsigned pool_threads(const struct pool *pool)
{
    return pool->threads;
}

void pool_submit(struct pool *pool, struct pool_job *job)
{
    pthread_mutex_lock(&pool->lock);
    job->state = JOB_WAITING;
    job->waits = 0;
    job->followers = NULL;
    for (size_t i = 0; i < POOL_MOST_AFTER; i++) {
        struct pool_job *before = job->after[i];
        if (!before || before->state == JOB_IDLE)
            continue;
        job->links[i] = (struct pool_link){job, before->followers};
        before->followers = &job->links[i];
        job->waits++;
    }
    if (!job->waits)
        make_ready(pool, job);
    pthread_mutex_unlock(&pool->lock);
}

/* Only on the owner's thread, without the lock. */
static void ask_observer(struct pool *pool)
{
    struct error ignored;
    if (pool->stage
            ? !observer_progress(pool->observer, pool->stage, pool->done, pool->total, &ignored)
            : !observer_go_on(pool->observer, &ignored))
        pool->stopped = true;
}

static void doze(struct pool *pool)
{
    if (!os_condition_wait(&pool->ended, &pool->lock, POLL_NS)) {
        pthread_mutex_unlock(&pool->lock);
        ask_observer(pool);
        pthread_mutex_lock(&pool->lock);
    }
}

void pool_wait(struct pool *pool, struct pool_job *job)
{
    pthread_mutex_lock(&pool->lock);
    pool->awaited = job;
    while (job->state != JOB_IDLE) {
        struct pool_job *ready = take(pool);
        if (ready)
            run(pool, ready, 0);
        else
            doze(pool);
    }
    pool->awaited = NULL;
    pthread_mutex_unlock(&pool->lock);
}

bool pool_go_on(struct pool *pool, unsigned thread, uint64_t bytes, struct error *err)
{
    pool->done += bytes;
    if (thread == 0)
        ask_observer(pool);
    if (!pool->stopped)
        return true;
    error_set(err, ERROR_CANCELLED, "interrupted");
    return false;
}

void pool_stop(struct pool *pool)
{
    pool->stopped = true;
}

struct loop {
    struct pool *pool;
    pool_step *step;
    void *context;
    size_t count;
    atomic_size_t next;
    atomic_bool failed;
    struct error *err;
};

static void run_loop(void *context, unsigned thread)
{
    struct loop *loop = context;
    struct error err;
    for (size_t index = loop->next++; index < loop->count; index = loop->next++) {
        if (pool_go_on(loop->pool, thread, 0, &err) &&
            loop->step(loop->context, index, thread, &err))
            continue;
        if (!atomic_exchange(&loop->failed, true))
            *loop->err = err;
        pool_stop(loop->pool);
        break;
    }
}

bool pool_each(struct pool *pool, size_t count, pool_step *step, void *context, const char *stage,
               uint64_t total, struct error *err)
{
    struct loop loop = {.pool = pool, .step = step, .context = context, .count = count, .err = err};
    struct pool_job jobs[MOST_THREADS];
    size_t lanes = LESSER(count, pool->threads);
    pool->stage = stage;
    pool->total = total;
    pool->done = 0;
    for (size_t i = 1; i < lanes; i++) {
        jobs[i] = (struct pool_job){.run = run_loop, .context = &loop};
        pool_submit(pool, &jobs[i]);
    }
    run_loop(&loop, 0);
    for (size_t i = 1; i < lanes; i++)
        pool_wait(pool, &jobs[i]);
    pool->stage = NULL;
    return !loop.failed;
}
