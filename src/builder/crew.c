#include "builder/crew.h"

/* Enough to keep every thread busy while the calling thread runs a job itself. */
enum { TASKS_PER_THREAD = 2, SPARE_TASKS = 2 };

bool crew_open(struct crew *crew, struct pool *pool, struct error *err)
{
    size_t threads = pool_threads(pool);
    *crew = (struct crew){pool, mem_new(threads, sizeof *crew->codecs, err),
                          .enough = TASKS_PER_THREAD * threads + SPARE_TASKS};
    return crew->codecs != NULL;
}

void crew_free(struct crew *crew)
{
    crew_rest(crew);
    free(crew->tasks.at);
    free(crew->codecs);
}

struct chunk_task *crew_take(struct crew *crew, struct error *err)
{
    struct chunk_task *task = crew->idle;
    if (task) {
        crew->idle = task->next;
    } else {
        task = mem_new(1, sizeof *task, err);
        if (!task || !VEC_PUSH(&crew->tasks, task, err)) {
            free(task);
            return NULL;
        }
        task->pool = crew->pool;
        task->codecs = crew->codecs;
    }
    task->next = NULL;
    crew->busy++;
    return task;
}

void crew_give_back(struct crew *crew, struct chunk_task *task)
{
    task->next = crew->idle;
    crew->idle = task;
    crew->busy--;
}

bool crew_flush(struct crew *crew, struct error *err)
{
    for (size_t i = 0; i < crew->tasks.count; i++)
        if (!chunk_task_flush(crew->tasks.at[i], err))
            return false;
    return true;
}

void crew_rest(struct crew *crew)
{
    if (!crew->tasks.count)
        return;
    while (crew->tasks.count)
        chunk_task_free(crew->tasks.at[--crew->tasks.count]);
    crew->idle = NULL;
    for (unsigned i = 0; i < pool_threads(crew->pool); i++) {
        codec_free(crew->codecs[i].codec);
        crew->codecs[i].codec = NULL;
    }
}
