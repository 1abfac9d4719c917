/* Finds each File row's source file. It never guesses between two candidates. */
#ifndef MATCH_MATCH_H
#define MATCH_MATCH_H

#include "base/buf.h"
#include "base/observer.h"
#include "layout/layout.h"
#include "tables/model.h"

/*
 * Sets path_of[i] to the index in `paths` of the source of model->files.at[i], or to NO_INDEX. Rows
 * may share a source. Whatever is ambiguous, and a [Sources] line that leads nowhere, is an error
 * finding, all in one run, and leaves the result true.
 */
bool match_rows(const struct model *model, const char *const *paths, size_t path_count,
                const struct layout *layout, size_t *path_of, struct observer *observer,
                struct error *err);

/* Tells such a finding, with the line that would give `path` to the row `key`. Frees `message`. */
bool match_tell_ambiguous(struct observer *observer, const char *place, struct buf *message,
                          const char *key, const char *path, struct error *err);

#endif
