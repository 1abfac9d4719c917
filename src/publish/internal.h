/*
 * What the files of this module share.
 *
 * The stage is a flat hidden directory of the output. Change N has its new bytes there as "N", and
 * the file that it replaces or removes as "N.old". While "journal" is there too, the output may
 * be a mix of old and new, and the stage holds all that it takes to make it wholly new.
 */
#ifndef PUBLISH_INTERNAL_H
#define PUBLISH_INTERNAL_H

#include "base/map.h"
#include "base/os_write.h"
#include "publish/publish.h"

#define STAGE_NAME PUBLISH_HIDDEN_PREFIX "stage"
#define JOURNAL_NAME "journal"

enum change_kind {
    CHANGE_WRITING, /* not closed yet */
    CHANGE_NOTHING, /* unnamed, or the output is as it should be */
    CHANGE_PUT,
    CHANGE_REMOVE,
};

/* One name of the output, and what the commit does to it. */
struct staged {
    struct publish *publish;
    const char *path; /* where it will be; for messages too */
    const char *name; /* the end of `path`; NULL when it is never published */
    _Atomic uint64_t written;
    uint32_t number;
    int fd;
    enum change_kind kind;
    unsigned made_directories;
    bool has_old;  /* the commit found something under the name */
    bool old_kept; /* "N.old" is there */
    bool is_moved; /* the name no longer leads to the old file */
    bool is_done;
};

struct publish {
    const char *directory;
    struct os_path stage;
    struct observer *observer;
    int fd; /* of the directory, holding the lock; -1 in a dry run without one */
    unsigned made_directories;
    bool dry_run, has_stage;
    bool is_unfinished; /* the stage must stay for the next run */
    VEC(struct staged *) changes;
    struct map written, removed; /* names, to indexes of `changes` */
    struct map inputs;           /* devices and inodes */
    struct arena arena;
};

/* publish.c */
struct staged *publish_add_change(struct publish *publish, const char *name, struct error *err);
bool publish_make_stage(struct publish *publish, struct error *err);
bool staged_new_path(const struct staged *staged, struct os_path *path, struct error *err);
bool staged_old_path(const struct staged *staged, struct os_path *path, struct error *err);

/* guard.c: what may be written or removed. */
bool guard_name_is_inside(const char *name);
bool guard_parents(const struct staged *staged, struct error *err);
bool guard_inputs(const struct staged *staged, struct error *err);
bool guard_changes(struct publish *publish, struct error *err);

/* compare.c. The observer may be NULL. A file that cannot be read differs. */
bool compare_with_file(const struct blob *content, const char *path,
                       const struct observer *observer, bool *same, struct error *err);

/* journal.c */
bool journal_begin(struct publish *publish, struct error *err);
bool journal_end(struct publish *publish, struct error *err);
bool journal_read(struct publish *publish, struct error *err);

/* commit.c: completes the changes that journal_read() gave. */
bool commit_resume(struct publish *publish, struct error *err);

#endif
