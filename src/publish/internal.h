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
#define DRAFT_NAME PUBLISH_HIDDEN_PREFIX "draft-" /* and a number: a stage before its turn */
#define JOURNAL_NAME "journal"

enum change_kind {
    CHANGE_WRITING, /* not closed yet */
    CHANGE_NOTHING, /* unnamed, or the output is as it should be */
    CHANGE_PUT,
    CHANGE_REMOVE,
};

/* Enough of a file to tell, after a kill, that it has been written since. */
struct file_mark {
    bool is_file;
    uint64_t size;
    int64_t modified_s;
    uint32_t modified_ns;
};

struct watched_file {
    const char *path;
    struct os_stat stat;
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
    struct file_mark old_mark, new_mark; /* from a journal */
};

struct publish {
    const char *directory;
    struct os_path stage;
    struct observer *observer;
    int fd;       /* of the directory, holding the lock; -1 in a dry run without one */
    int draft_fd; /* holds the lock of a stage that is still a draft, or -1 */
    unsigned made_directories;
    bool dry_run, has_stage;
    bool waits;         /* for the lock */
    bool is_unfinished; /* the stage must stay for the next run */
    VEC(struct staged *) changes;
    struct map written, removed; /* names, to indexes of `changes` */
    struct map inputs;           /* devices and inodes */
    VEC(struct watched_file) watched;
    struct arena arena;
};

/* publish.c */
struct publish *publish_open_as(const char *directory, bool dry_run, bool waits,
                                struct observer *observer, struct error *err);
void publish_unlock_draft(struct publish *publish, unsigned directories_to_prune);

/* changes.c */
struct staged *publish_add_change(struct publish *publish, const char *name, struct error *err);
bool publish_make_stage(struct publish *publish, struct error *err);
bool staged_new_path(const struct staged *staged, struct os_path *path, struct error *err);
bool staged_old_path(const struct staged *staged, struct os_path *path, struct error *err);
unsigned staged_depth(const struct staged *staged); /* the directories in its name */

/* guard.c: what may be written or removed. */
bool guard_name_is_inside(const char *name);
bool guard_parents(const struct staged *staged, struct error *err);
bool guard_inputs(const struct staged *staged, struct error *err);
bool guard_watched(const struct publish *publish, struct error *err);
bool guard_changes(struct publish *publish, struct error *err);

/* compare.c. The observer may be NULL. A file that cannot be read differs. */
bool compare_with_file(const struct blob *content, const char *path,
                       const struct observer *observer, bool *same, struct error *err);

/* journal.c */
struct journal_facts {
    bool has_marks;        /* a journal of version 1 has none */
    struct file_mark mark; /* its own */
};

struct file_mark file_mark_of(const struct os_stat *stat);
bool journal_begin(struct publish *publish, struct error *err);
bool journal_end(struct publish *publish, struct error *err);
bool journal_read(struct publish *publish, struct journal_facts *facts, struct error *err);

/* commit.c: the whole commit, under the lock, and its steps, which resume.c takes too. */
bool commit_stage(struct publish *publish, struct error *err);
typedef bool change_step(struct staged *staged, struct error *err);
bool commit_removal(struct staged *staged, struct error *err);
bool commit_put(struct staged *staged, struct error *err);
bool commit_apply(struct publish *publish, change_step *removal, change_step *put,
                  struct error *err);
bool commit_roll_back(struct publish *publish, struct error *err);

/* resume.c: ends the commit that a journal tells of. */
bool resume_commit(struct publish *publish, struct error *err);

#endif
