/*
 * Cuts a section's compressed folders into cabinets. It does no I/O: it decides from block sizes,
 * and asks for a folder to be encoded again in parts when that folder meets a cut.
 */
#ifndef PLAN_CUT_H
#define PLAN_CUT_H

#include "plan/cabinets.h"
#include "plan/disks.h"

enum { CUT_MOST_PARTS = 3 }; /* the files before, the split file, the files after */

struct cut_rules {
    uint64_t cap, reserve; /* a cap of 0 is none */
    bool split;
    bool is_tight; /* fill each cabinet to the brim, though more files get split */
    const char *place;
    void *context;

    /* The name of the section's cabinet number `index`, from 0, were it on that disk. */
    const char *(*name)(void *context, size_t index, unsigned disk, struct error *err);

    /* Completes parts of `whole` that have `first` and `count`. A single part must be at hand. */
    bool (*encode)(void *context, const struct folder *whole, struct folder *parts, size_t count,
                   struct error *err);

    /*
     * May be NULL. Asked before a folder is tried in a cabinet whose whole members start at
     * `first_whole`. It may change the sizes of the folder's members, and complete it anew.
     */
    bool (*fit)(void *context, struct folder *folder, size_t first_whole, struct error *err);
};

/* Set the first four fields, and zero the rest. */
struct cutter {
    struct cut_rules rules;
    const struct member *members;
    struct disks *disks;
    cabinet_plan_list *plans;

    bool is_open, is_disk_bound, needs_disk;
    uint64_t limit, size; /* of the open cabinet; the size may be a few bytes too high */
    size_t files, first_whole;
    bool last_is_whole, last_is_empty; /* of its last folder */
};

bool cut_add(struct cutter *cutter, struct folder folder, struct error *err);

/* Ends the open cabinet, if there is one. */
void cut_close(struct cutter *cutter);

/* Bytes of blocks, with their headers, between two positions. */
uint64_t cut_span(const struct folder *folder, struct position from, struct position to);

/* What a cabinet header calls the disk of its neighbour. */
enum { CUT_DISK_NAME_SIZE = 16 };
void cut_disk_name(unsigned disk, char name[CUT_DISK_NAME_SIZE]);

#endif
