/* The files to pack: a tree, an archive, or members of old cabinets, as one kind of input. */
#ifndef SOURCE_SOURCE_H
#define SOURCE_SOURCE_H

#include "base/blob.h"
#include "base/observer.h"
#include "base/os.h"
#include "base/spool.h"
#include "layout/layout.h"

struct source_file {
    const char *path;          /* in the tree, with '/', in composed form; perhaps not UTF-8 */
    const char *location;      /* on disk; for a spooled file, words for messages */
    struct os_stat stat;       /* a spooled file has only size and modified_s */
    const struct spool *spool; /* NULL, or where the bytes wait */
    uint64_t offset;           /* in the spool */
};

struct source_options {
    const layout_map *map; /* NULL or empty: the tree is SOURCE as it is */
    const struct patterns *exclude;
    const struct os_stat *skip; /* files and directories to pass over, such as the output */
    size_t skip_count;
    const char *skip_prefix; /* names that start with it are passed over too */
    struct spool *spool;     /* takes an archive's files */
};

struct source {
    VEC(struct source_file) files; /* by path, byte-wise */
    os_names directories;          /* of a tree: each one that was listed, as on disk */
    os_names empty_directories;    /* paths in the tree, byte-wise, of those that hold no entry */
    bool is_archive, is_mapped;
    struct arena arena;
};

/*
 * `path` is a directory, an archive, "-", or any other file, which is then the only one. Links to
 * files and directories are followed. Entries that cannot be packed (a FIFO, a loop, a dangling
 * link, ".." in an archive) are error findings, all in one run, and leave the result true. `source`
 * is filled from zeros and needs source_free().
 */
bool source_scan(struct source *source, const char *path, const struct source_options *options,
                 struct observer *observer, struct error *err);
void source_free(struct source *source);

/* The file with that path, else the one whose path differs only in case, else NULL. */
const struct source_file *source_find(const struct source *source, const char *path);

/* An open file, read through `blob`. All zeros is a closed one. */
struct source_reader {
    struct blob blob;
    const struct source_file *file;
    int fd;
};

/* Opening, reading and finishing each fail, naming the file, if it is no longer as scanned. */
bool source_open(struct source_reader *reader, const struct source_file *file, struct error *err);
bool source_finish(struct source_reader *reader, struct error *err);

/* Closes without the check; harmless on a closed reader. */
void source_abandon(struct source_reader *reader);

/*
 * Tells an error finding for each chosen file whose path Windows cannot hold: not UTF-8, a
 * forbidden character, a device name, a trailing dot or space, too long a name, or a name that
 * differs from another only in case. `chosen` has a flag for each file, or is NULL for all.
 */
bool source_check_names(const struct source *source, const bool *chosen, struct observer *observer,
                        struct error *err);

#endif
