/* The files of the output: it stages them, and lists them for the summary and the state. */
#ifndef PACK_OUTPUTS_H
#define PACK_OUTPUTS_H

#include "pack/target.h"
#include "state/cache.h"

/* Set the first four fields, and zero the rest. */
struct outputs {
    const struct target *target;
    struct publish *publish;
    struct cache *previous; /* says which files cabgen wrote before */
    struct arena *arena;

    os_names locations;           /* of every file, usable from the working directory */
    size_t written;               /* how many of them this run changes */
    struct map names;             /* without case, to indexes in `locations` */
    VEC(struct state_output) own; /* those that cabgen wrote, now or before */
};

void outputs_free(struct outputs *outputs);

/* Before a file is staged, and then listed: no two may have names that Windows takes for one. */
bool outputs_claim(struct outputs *outputs, const char *path, struct error *err);

/* Lists a file that was claimed, as cabgen's own. */
bool outputs_list(struct outputs *outputs, struct state_output output, bool is_written,
                  struct error *err);

/* Claims, stages and lists a copy of `content`. `is_written` may be NULL. */
bool outputs_put(struct outputs *outputs, const char *path, const struct blob *content,
                 bool *is_written, struct error *err);

/* Claims and lists a file that stays as it is. In place, that does not make it cabgen's. */
bool outputs_leave(struct outputs *outputs, const char *path, struct error *err);

/*
 * For a name that the input does not have. A package's own directory may hold other packages'
 * media, so in place a file of that name is not cabgen's to replace.
 */
bool outputs_is_foreign(const struct target *target, const char *path, bool *is_foreign,
                        struct arena *arena, struct error *err);
bool outputs_refuse_foreign(const struct outputs *outputs, const char *path, struct error *err);

#endif
