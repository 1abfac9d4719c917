/* What all of a builder's encoders share: the tasks with their buffers, and each thread's codec. */
#ifndef BUILDER_CREW_H
#define BUILDER_CREW_H

#include "builder/chunk_task.h"

struct encoder;

struct crew {
    struct pool *pool;
    struct thread_codec *codecs;
    VEC(struct chunk_task *) tasks;
    struct chunk_task *idle;
    size_t busy, enough;   /* so many busy tasks keep every thread at work */
    struct encoder *ahead; /* the first of a later section that has chunks left to submit */
};

bool crew_open(struct crew *crew, struct pool *pool, struct error *err);
void crew_free(struct crew *crew);

/* An idle task, or a new one. */
struct chunk_task *crew_take(struct crew *crew, struct error *err);
void crew_give_back(struct crew *crew, struct chunk_task *task);

/* Waits until the blocks of every ended task are written. */
bool crew_flush(struct crew *crew, struct error *err);

/* Gives up the buffers and codecs, while no task is busy. They come back when they are needed. */
void crew_rest(struct crew *crew);

#endif
