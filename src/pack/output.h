/* The names of the output's files, and the list of them. */
#ifndef PACK_OUTPUT_H
#define PACK_OUTPUT_H

#include "pack/job.h"

/* Where a file of that disk goes, relative to the output. `old_path` is its place in the input. */
const char *output_path(struct job *job, unsigned disk, const char *name, const char *old_path,
                        struct error *err);

/* The same for a cabinet. An embedded one is in the package, or without one beside the tables. */
const char *output_cabinet_path(struct job *job, const struct medium *medium, const char *old_path,
                                struct error *err);

/* Before a file is staged, and then listed: no two may have names that Windows takes for one. */
bool output_claim(struct job *job, const char *path, struct error *err);

/* Lists a file for the summary and for the state. */
bool output_list(struct job *job, struct state_output output, bool is_written, struct error *err);

/* Claims, stages and lists a copy of `content`. `is_written` may be NULL. */
bool output_put(struct job *job, const char *path, const struct blob *content, bool *is_written,
                struct error *err);

/* Claims and lists a file that stays as it is. In place, that does not make it cabgen's. */
bool output_leave(struct job *job, const char *path, struct error *err);

/*
 * For a name that the input does not have. A package's own directory may hold other packages'
 * media, so in place a file of that name is not cabgen's to replace.
 */
bool output_is_foreign(struct job *job, const char *path, bool *is_foreign, struct error *err);
bool output_refuse_foreign(struct job *job, const char *path, struct error *err);

#endif
