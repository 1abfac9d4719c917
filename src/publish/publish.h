/*
 * The only code that creates output files. They are staged in a hidden directory and synced, and
 * one short journalled commit then puts them all in place. Threads may only write to staged files.
 */
#ifndef PUBLISH_PUBLISH_H
#define PUBLISH_PUBLISH_H

#include "base/blob.h"
#include "base/observer.h"
#include "base/os.h"

/* Every name that cabgen keeps for itself in an output directory starts with this. */
#define PUBLISH_HIDDEN_PREFIX ".cabgen-"

struct publish;
struct staged;

/*
 * Makes the directory if need be, locks it against other runs, and completes a commit that was
 * killed, or takes it back if its files have been written since. A dry run changes nothing in the
 * directory, and stages in $TMPDIR.
 */
struct publish *publish_open(const char *directory, bool dry_run, struct observer *observer,
                             struct error *err);

/*
 * The same for a directory that other runs may write to meanwhile. It holds the lock only while it
 * opens, and from the commit on, and waits for it.
 */
struct publish *publish_open_shared(const char *directory, bool dry_run, struct observer *observer,
                                    struct error *err);

/* Unlocks. Without a commit, it removes all that was staged and the directories that were made. */
void publish_free(struct publish *publish);

/* Where spools belong: on the output's file system. */
const char *publish_scratch_directory(const struct publish *publish);

/* Marks a file as an input: from then on, staging or removing a name that leads to it fails. */
bool publish_protect(struct publish *publish, const struct os_stat *input, struct error *err);
bool publish_is_protected(const struct publish *publish, const struct os_stat *file);

/* For a file that is about to be read and replaced: the commit fails if it has changed by then. */
bool publish_watch(struct publish *publish, const char *path, struct error *err);

/*
 * A new file that the commit will put at `name`, which is relative, may have directories, and
 * cannot leave the output. With a NULL name it is never published. The publish owns it.
 */
struct staged *publish_create(struct publish *publish, const char *name, struct error *err);

/* Threads may write to a staged file at once. */
bool staged_write(struct staged *staged, uint64_t offset, const void *data, size_t size,
                  struct error *err);

/* For the thread that wrote last: it takes that work off staged_close(). */
void staged_start_writeback(const struct staged *staged);

/*
 * Ends the writing, and frees the descriptor. When the output has the same bytes under that name
 * already, that file is left untouched, and staged_is_new() is false.
 */
bool staged_close(struct staged *staged, struct error *err);
bool staged_is_new(const struct staged *staged);

/* The bytes of a closed file, until the commit. */
const struct blob *staged_blob(struct staged *staged, struct error *err);

/* Create, write and close in one; it stages nothing for the same bytes. `is_new` may be NULL. */
bool publish_put(struct publish *publish, const char *name, const struct blob *content,
                 bool *is_new, struct error *err);

/* The commit will remove `name` if it is there, and the directories that this leaves empty. */
bool publish_remove(struct publish *publish, const char *name, struct error *err);

/* Fails where the commit would refuse, and changes nothing. */
bool publish_check(struct publish *publish, struct error *err);

/* On failure the old output is whole. With nothing new, and in a dry run, it only checks. */
bool publish_commit(struct publish *publish, struct error *err);

/* Whether a killed commit has left old and new mixed in the directory. */
bool publish_is_unfinished(const char *directory, bool *unfinished, struct error *err);

/* Replaces one file anywhere, atomically; the same bytes are left untouched. */
bool publish_single(const char *path, const struct blob *content, struct error *err);

#endif
