/* A release on disk: its package, the updates applied to it, and what has been read of it. */
#ifndef RELEASE_OPENED_H
#define RELEASE_OPENED_H

#include "package/package.h"
#include "patch/msp.h"

/* It points into itself, so it must stay in place. All zeros is a closed one. */
struct opened {
    struct package package;
    struct shelf updates;
    struct content *contents;
    struct edition edition;
};

/* Needs opened_close(), even on failure. No file is read yet. */
bool opened_open(struct opened *opened, const char *path, struct error *err);
void opened_close(struct opened *opened);

/*
 * Hashes the wanted files that are at hand and not read yet. NULL wants all. If one cannot be
 * expanded, the others are still read, and the error is ERROR_DAMAGED.
 */
bool opened_read(struct opened *opened, const bool *wanted, struct pool *pool, struct error *err);

/* A patch or a transform, and nothing else. */
struct db *opened_update(const char *path, struct error *err);

/*
 * Applies an update in memory, and takes it over. What was read of files that stay where they were
 * is kept. An update for another release is an error finding, and `*fits` is false.
 */
bool opened_apply(struct opened *opened, struct db *update, const char *name, bool *fits,
                  struct observer *observer, struct error *err);

/* Whether a file's bytes come from a patch. */
bool opened_is_patched(const struct opened *opened, size_t file);

/* Puts the patch's name before an error in its bytes, unless that is there. */
void opened_blame(const char *name, struct error *err);

/* Warns once of the files that may or may not have changed. */
void opened_warn_of_unread(const struct comparison *comparison, struct observer *observer);

#endif
