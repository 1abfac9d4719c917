/* Every finding of verify, list and extract. The names are public, and stay for good. */
#ifndef INSPECT_FINDINGS_H
#define INSPECT_FINDINGS_H

#include "base/observer.h"

enum finding_kind {
    /* The package as a whole. */
    FIND_PUBLISH_UNFINISHED,

    /* The tables alone. */
    FIND_TABLE_MISSING,
    FIND_VALUE_INVALID,
    FIND_VALUE_TOO_LONG,
    FIND_COLUMN_WIDTHS,
    FIND_KEY_INVALID,
    FIND_KEY_REPEATED,
    FIND_NAME_INVALID,
    FIND_SHORT_NAME_INVALID,
    FIND_NAME_REPEATED,
    FIND_COMPRESSION_BITS,
    FIND_COMPRESSION_UNKNOWN,
    FIND_PATCH_BIT,
    FIND_SEQUENCE_BELOW_ONE,
    FIND_SEQUENCE_REPEATED,
    FIND_SEQUENCE_BEYOND_MEDIA,
    FIND_COMPONENT_UNKNOWN,
    FIND_DIRECTORY_UNKNOWN,
    FIND_COMPONENT_COUNT,
    FIND_RUN_FROM_SOURCE,
    FIND_VERSION_INVALID,
    FIND_COMPANION_INVALID,
    FIND_LANGUAGE_MISSING,
    FIND_HASH_OF_VERSIONED,
    FIND_HASH_UNLISTED,
    FIND_FIRST_DISK_ID,
    FIND_MEDIA_COUNT,
    FIND_RANGE_FALLS,
    FIND_DISK_ORDER,

    /* The tables against the media. */
    FIND_CABINET_MISSING,
    FIND_STREAM_MISSING,
    FIND_CABINET_UNNEEDED,
    FIND_CABINET_UNNAMED,
    FIND_LOOSE_MISSING,
    FIND_MEMBER_MISSING,
    FIND_RANGE_WRONG,
    FIND_ORDER_WRONG,
    FIND_KEY_CASE,
    FIND_SIZE_WRONG,
    FIND_MEMBER_REPEATED,
    FIND_MEMBER_REPLACED,
    FIND_MEMBER_UNLISTED,
    FIND_SIGNATURE_STALE,

    /* The tables against the files' bytes. */
    FIND_VERSION_WRONG,
    FIND_VERSION_MISSING,
    FIND_VERSION_CLAIMED,
    FIND_LANGUAGE_WRONG,
    FIND_HASH_WRONG,
    FIND_CHECKSUM_BIT_WRONG,
    FIND_CHECKSUM_BIT_UNSET,

    /* The cabinets alone. */
    FIND_CABINET_DAMAGED,
    FIND_CABINET_PADDED,
    FIND_BLOCK_CHECKSUM,
    FIND_BLOCK_SHORT,
    FIND_BLOCK_LONG,
    FIND_CUT_BETWEEN_BLOCKS,
    FIND_CROSSING_COUNT,
    FIND_CROSSING_MISMATCH,
    FIND_FOLDER_CONTINUED,
    FIND_SET_ID,
    FIND_CABINET_INDEX,
    FIND_NEXT_NAME,
    FIND_PREVIOUS_NAME,
    FIND_CHAIN_BROKEN,
    FIND_CHAIN_DISK_ID,
    FIND_CHAIN_MIXED,

    /* The package against a source tree. */
    FIND_SOURCE_CHANGED,
    FIND_SOURCE_MISSING,
    FIND_SOURCE_NEW,

    /* list and extract. */
    FIND_CABINET_UNREAD,
    FIND_PATTERN_UNMATCHED,
    FIND_NOT_EXTRACTED,
    FIND_EXTRACTED_BY_KEY,
    FIND_EXTRACTED_RENAMED,
};

/* A row or a file. Returned by value, so that it can be made in an argument list. */
struct place {
    char text[512];
};

struct place place_of(const char *format, ...) PRINTF_LIKE(1, 2);

void tell(struct observer *observer, enum finding_kind kind, struct place place, const char *format,
          ...) PRINTF_LIKE(4, 5);

/* Gathers a fault that a tool makes in every file alike, so that it is told once. */
struct habit {
    const char *first;
    size_t count;
};

void habit_add(struct habit *habit, const char *name);

/* "NAME what", and how many more there are. Nothing, if there was none. */
void habit_tell(const struct habit *habit, struct observer *observer, enum finding_kind kind,
                struct place place, const char *what);

#endif
