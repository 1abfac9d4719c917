/*
 * File, Media and Directory, read into the terms that the rest of cabgen thinks in. It is a
 * snapshot, and takes the rows as they are: judging them is verify's job.
 */
#ifndef TABLES_MODEL_H
#define TABLES_MODEL_H

#include "tables/table.h"

enum {
    FILE_VITAL = 512,
    FILE_CHECKSUM = 1024,
    FILE_PATCH_ADDED = 4096,
    FILE_NONCOMPRESSED = 8192,
    FILE_COMPRESSED = 16384,
};

/* Bits of the summary's Word Count. An administrative image has no compressed file. */
enum { WORD_COUNT_SHORT_NAMES = 1, WORD_COUNT_COMPRESSED = 2, WORD_COUNT_ADMINISTRATIVE = 4 };

/* Windows itself stops at paths of 260 characters, or 32,767 for programs that ask. */
enum { MODEL_MAX_DEPTH = 1000, MODEL_MAX_PATH = 4095 };

/*
 * Paths have '/', are relative to the root directory, and are "" for the root itself. Their parts
 * are as authored, so they may hold ".." or a slash. A null key or name reads as "".
 */
struct model_directory {
    const char *key;
    size_t parent; /* NO_INDEX for a root, and where the parent has no row */
    const char *source_path, *target_path; /* of long names */
    const char *short_source_path;
};

struct model_file {
    size_t row; /* in the File table */
    const char *key, *component;
    const char *name;               /* the long one */
    const char *version, *language; /* NULL when null */
    int64_t size, sequence;
    unsigned attributes;
    size_t directory; /* NO_INDEX when its component or directory has no row */
    size_t media;     /* the first Media row whose range reaches it, or NO_INDEX */
    bool
        is_compressed; /* by its bits, else the Word Count, else by whether `media` has a cabinet */
    const char *source_path, *target_path; /* of long names; the name alone without a directory */
    const char *loose_path;                /* where it lies on its disk when it is uncompressed */
};

struct model_media {
    size_t row; /* in the Media table */
    int64_t disk_id, last_sequence;
    const char *prompt, *label; /* NULL when null */
    const char *cabinet;        /* without '#'; NULL when null */
    bool is_embedded;
    unsigned disk; /* the physical one, from 1: it goes up when prompt or label changes */
};

struct model {
    VEC(struct model_file) files;             /* by Sequence, then by row */
    VEC(struct model_media) media;            /* by DiskId */
    VEC(struct model_directory) directories;  /* in the table's order */
    struct map file_by_key, directory_by_key; /* by map_key() */
    struct arena arena;
};

/*
 * An absent table has no rows; `word_count` is negative when unknown. A missing column, a cycle of
 * directories or too deep a nest is ERROR_DAMAGED. Needs model_free(), even on failure.
 */
bool model_read(struct model *model, const struct tableset *tables, int word_count,
                struct error *err);
void model_free(struct model *model);

/* The directory with the key `named`, which may be NULL; else INSTALLDIR; else NO_INDEX. */
size_t model_install_directory(const struct model *model, const char *named);

/* Whether a directory is `home` or lies below it. Either may be NO_INDEX. */
bool model_is_within(const struct model *model, size_t directory, size_t home);

/* The file's target path from the directory `home` on, or NULL when it lies elsewhere. */
const char *model_path_below(const struct model *model, const struct model_file *file, size_t home);

#endif
