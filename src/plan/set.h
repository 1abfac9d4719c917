/*
 * A set: cabinets that share an id and are linked from the first to the last, whether or not a file
 * crosses a cut, so that a reader needs no table to find them. Each is filled to the byte. Like the
 * cutter of packages this does no I/O, and lets only one file cross a cut.
 */
#ifndef PLAN_SET_H
#define PLAN_SET_H

#include "base/level.h"
#include "plan/folders.h"

enum set_break { SET_NO_BREAK, SET_NEW_FOLDER, SET_NEW_CABINET, SET_NEW_DISK };

/* 0 is no limit. A disk or cabinet keeps those of the part in which it is begun. */
struct set_limits {
    uint64_t disk_size, disk_files;
    uint64_t cluster_size; /* what lies on a disk takes a multiple of it */
    uint64_t cabinet_size, cabinet_files;
    uint64_t folder_size; /* compressed; the file that reaches it ends the folder */
    uint64_t folder_files;
};

/* Consecutive members that are treated alike. A part always begins a folder. */
struct set_part {
    size_t first, count;
    enum set_break break_before;
    struct set_limits limits;
    bool is_loose; /* they only take room on a disk, outside the cabinets */
    enum level level;
    unsigned window_bits;    /* of LZX; 0 for the level's own */
    bool prefers_one_folder; /* smallest, but a reader must expand all that comes before a file */
};

/* Where a cabinet or a disk is begun: before a member, or within it. */
struct set_spot {
    size_t member;
    bool is_within;
};

/* Cabinets and disks count from 1. The text must outlive the plan. */
typedef const char *set_namer(void *context, size_t number, struct set_spot spot,
                              struct error *err);

struct set_rules {
    const struct set_part *parts; /* they cover the members, in order */
    size_t part_count;
    uint16_t id;
    uint16_t header_reserve; /* bytes of zeros in each cabinet's header */
    uint8_t folder_reserve;  /* and in each folder's */
    set_namer *cabinet_name, *disk_label;
    void *context;
};

struct set_disk {
    const char *label;
    struct set_spot spot;
    enum { SET_ASKED_FOR, SET_OUT_OF_ROOM, SET_OUT_OF_FILES } cause;
    struct set_limits limits;
    uint64_t used, files;
};

typedef VEC(struct set_disk) set_disk_list;

/* Set the first six fields, and zero the rest. */
struct set_cutter {
    const struct set_rules *rules;
    const struct member *members;
    cabinet_plan_list *plans;
    set_disk_list *disks;

    /* Completes parts of `whole` that have `first` and `count`. */
    bool (*encode)(void *context, const struct folder *whole, struct folder *parts, size_t count,
                   struct error *err);
    void *context;

    const struct set_part *part;
    size_t packed_end; /* no member from here on is in a cabinet */
    bool is_open;
    uint64_t limit, size, most_files, files; /* of the open cabinet */
    uint64_t link;                           /* kept free in it, to name the next */
    bool last_is_whole, last_is_empty;       /* of its last folder */
};

/* What a header takes beside its links, folders and files. */
uint64_t set_header_size(const struct set_rules *rules);

/* Appends a part's folders, with only `first` and `count` set. `traits` are its encoder's. */
bool set_plan_folders(const struct set_part *part, const struct member *members,
                      struct codec_traits traits, folder_list *folders, struct error *err);

/* Goes on to the next part. Then add each of its compressed folders, or each loose member. */
void set_enter(struct set_cutter *cutter, const struct set_part *part);
bool set_add_folder(struct set_cutter *cutter, struct folder folder, struct error *err);

/* The member lies on the last of the disks. */
bool set_add_loose(struct set_cutter *cutter, size_t member, struct error *err);

#endif
