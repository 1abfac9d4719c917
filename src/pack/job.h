/* What the stages of one packing run share. pack.c lists the stages in order. */
#ifndef PACK_JOB_H
#define PACK_JOB_H

#include "pack/pack.h"
#include "package/package.h"
#include "plan/disks.h"
#include "plan/media.h"
#include "source/source.h"
#include "state/cache.h"

/* One File row. */
struct item {
    const struct model_file *row;     /* as it was before the media were planned */
    size_t old;                       /* its index in the input's model, or NO_INDEX */
    const char *path;                 /* below SOURCE */
    const struct source_file *source; /* NULL for a kept file whose bytes are not needed */
    uint64_t size;
    int64_t modified_s;
    struct hash stamp;
    struct hash holder; /* see holders.h; zeros unless it has this file's content */
    bool is_kept;       /* it has no source file, so the input's bytes stand */
    bool is_same;       /* its bytes are the input's */
    bool is_known;      /* `facts` is complete */
    bool is_loose;
    struct file_facts facts;

    size_t run;
    size_t rank;                 /* its order within the run */
    const struct item *original; /* the equal file whose bytes it shares, or NULL */
    int64_t sequence;
    size_t medium, last_medium;
    size_t folder; /* in its cabinet */
    uint64_t offset, packed_size;
};

/* A cabinet that is written while it is compressed; see direct.h. */
struct direct {
    struct staged *staged; /* NULL for none */
    uint64_t header_size, end;
};

/* Items that go onto consecutive media by one set of rules. */
struct run {
    struct layout_section rules;
    size_t old_first, old_count; /* the input's Media rows that it keeps; none for a section */
    bool is_carried;             /* their cabinets stay as they are */
    bool has_lost_files;
    size_t first, end; /* items */
    size_t media_first, media_end;
    struct direct direct;
};

/* What became of a medium. */
struct delivery {
    const struct run *run;
    const struct model_media *old; /* the row that it keeps, or NULL */
    int64_t disk_id, last_sequence;
    const char *cabinet_cell, *prompt, *label; /* as the Media row has them */
    uint64_t size, loose_size;
    const struct blob *blob; /* of a cabinet that was not carried over */
    struct hash recipe;      /* stands for the cabinet's bytes */
    bool is_as_input;        /* the input has the same cabinet under the same name */
    bool is_as_before;       /* the previous output has */
};

struct job {
    const struct pack_request *request;
    const struct layout *layout;
    struct observer *observer;
    struct outcome *outcome;
    struct arena *arena;
    int64_t started_ns, latest_date;

    /* Where things come from and go. */
    const char *input;        /* the tables or package; NULL when every row is generated */
    const char *output;       /* the directory */
    const char *package_path; /* of the .msi, relative to it */
    bool in_place, is_append, writes_msi;
    bool is_image;       /* an administrative one, whose files are all uncompressed */
    bool follows_source; /* the input is the previous output, and is updated in place */
    enum new_files new_files;
    enum missing_files missing_files;
    struct pool *pool;
    struct publish *publish;
    struct spool *spool;
    struct package package;
    struct tableset *tables;
    struct source source;
    struct cache cache;

    /* The plan. */
    struct model model; /* read again once rows have been added or removed; else empty */
    bool *is_gone;      /* for each file of the input's model */
    VEC(struct item) items;
    VEC(struct run) runs;
    struct disks disks;
    medium_list media;
    struct delivery *deliveries; /* one for each medium */

    /* The items that go into new cabinets, in two views with the same indexes. */
    VEC(struct member) members;
    VEC(struct item *) member_items;
    VEC(struct packed_folder *) folders;
    uint64_t progress, progress_total;

    /* The result. */
    bool content_changed;    /* a cabinet or loose file differs from the input's */
    struct map output_names; /* without case, to indexes in the outcome's outputs */
    struct state state;
    size_t *inherited; /* for each old cabinet of the cache, its index plus one in `state` */
};

/* open.c */
bool job_open(struct job *job, struct error *err);
bool job_scan(struct job *job, struct error *err);
void job_free(struct job *job);

/* select.c: matches rows to files, adds and removes rows, and lists the items. */
bool job_select(struct job *job, struct error *err);

/* runs.c: before and after job_identify(). */
bool job_assign_runs(struct job *job, struct error *err);
bool job_settle_runs(struct job *job, struct error *err);

/* identify.c: finds out which files the cache and the input already hold. */
bool job_identify(struct job *job, struct error *err);
bool job_identify_kept(struct job *job, struct error *err);

/* kept.c: gives a source to each kept file whose bytes are needed. */
bool job_unpack_kept(struct job *job, struct error *err);

/* limits.c: whatever names and sizes show to be impossible. */
bool job_check_sizes(struct job *job, struct error *err);
bool job_check_limits(struct job *job, struct error *err);
bool job_choose_codepage(struct job *job, struct error *err);

/* sequence.c: before and after job_compress(). */
bool job_number_files(struct job *job, struct error *err);
bool job_number_media(struct job *job, struct error *err);

/* compress.c */
bool job_compress(struct job *job, struct error *err);

/* cabinets.c, loose.c */
bool job_write_cabinets(struct job *job, struct error *err);
bool job_check_loose_names(struct job *job, struct error *err);
bool job_write_loose_files(struct job *job, struct error *err);

/* file_rows.c, media_rows.c */
bool job_update_file_rows(struct job *job, struct error *err);
bool job_update_media_rows(struct job *job, struct error *err);

/* package.c */
bool job_write_package(struct job *job, struct error *err);

/* record.c: removes stale outputs, and writes the state. */
bool job_record(struct job *job, struct error *err);
bool job_inherit_cabinet(struct job *job, const char *name, const char *path, bool is_stream,
                         struct error *err);

/* summary.c */
bool job_summarize(struct job *job, struct error *err);

#endif
