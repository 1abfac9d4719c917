/* The files of the output: it stages them, and lists them for the summary and the state. */
#ifndef PACK_OUTPUTS_H
#define PACK_OUTPUTS_H

#include "pack/target.h"
#include "state/cache.h"

struct output_file {
    struct state_output record; /* only its path, unless it is cabgen's own */
    const char *location;       /* usable from the working directory */
    bool is_written;            /* by this run */
    bool is_own;                /* cabgen wrote it, now or before */
};

/* Set the first four fields, and zero the rest. */
struct outputs {
    const struct target *target;
    struct publish *publish;
    struct cache *previous; /* says which files cabgen wrote before */
    struct arena *arena;

    VEC(struct output_file) files;
    struct map names; /* without case, to indexes in `files` */
};

void outputs_free(struct outputs *outputs);

/* Before a file is staged, and then listed: no two may have names that Windows takes for one. */
bool outputs_claim(struct outputs *outputs, const char *path, struct error *err);

/* Lists a file that was claimed and staged. */
bool outputs_list(struct outputs *outputs, struct state_output output, bool is_written,
                  struct error *err);

/* Claims, stages and lists a copy of `content`. `is_written` may be NULL. */
bool outputs_put(struct outputs *outputs, const char *path, const struct blob *content,
                 bool *is_written, struct error *err);

/* Claims and lists a file that stays as it is. In place, that does not make it cabgen's. */
bool outputs_leave(struct outputs *outputs, const char *path, struct error *err);

#endif
