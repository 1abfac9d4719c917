/* An existing package: its tables, and the cabinets and loose files that they name. */
#ifndef PACKAGE_PACKAGE_H
#define PACKAGE_PACKAGE_H

#include "base/pool.h"
#include "db/db.h"
#include "tables/model.h"

#define PACKAGE_MODULE_CABINET "MergeModule.CABinet"

struct cabset;
struct cabset_member;

/* One for each Media row. */
struct package_medium {
    const struct blob *cabinet; /* NULL when the row names none, or it was not found */
    const char *path;           /* of a cabinet that is a file, relative to `directory` */
    bool is_readable;           /* its header could be parsed */
    bool continues_previous;    /* a file crosses into it from the row before */
};

/* One for each File row: where its bytes are. */
struct package_file {
    bool is_present;
    uint64_t size;
    int64_t modified_s;
    const char *loose_path; /* of an uncompressed file that is present, relative to `directory` */
    const struct cabset_member *member; /* the entry that starts it, even if it is not present */
};

struct package {
    const char *path;        /* the .msi, .msm or directory of tables */
    const char *directory;   /* that holds them */
    const char *root;        /* that holds every disk: `directory`, or one above a disk1/ */
    const char *passed_over; /* a package beside the tables, where a directory was named */
    struct db *db;
    struct model model; /* of a merge module: with one Media row that stands for its stream */
    bool is_module;
    bool is_patched; /* a patch has been applied to its tables, in memory */
    bool is_bare; /* cabinets alone: the db is empty, and the model is made up from their entries */
    struct cabset *cabinets; /* one for each Media row; a member's owner is its file's index */
    struct package_medium *media;
    struct package_file *files;
    struct arena arena;
};

/*
 * Opens the tables at `path`, and finds what they name. A cabinet that is missing or damaged is no
 * failure: its files are not present. Needs package_free(), even on failure.
 */
bool package_open(struct package *package, const char *path, struct error *err);

/* Also takes an output directory that holds one .msi, and any cabinet of a set without tables. */
bool package_open_any(struct package *package, const char *path, struct error *err);

/* Finds the files again after the tables have changed. Earlier pointers into the model are void. */
bool package_refresh(struct package *package, struct error *err);

/* The cabinets among the streams of `db`, as a bare package. It takes `db` over, even on failure.
 */
bool package_open_streams(struct package *package, const char *path, struct db *db,
                          struct error *err);

/* A package without tables. */
bool package_open_empty(struct package *package, struct error *err);
void package_free(struct package *package);

/*
 * Receives files by their index in the model. The calls for one file come in order on one thread,
 * with no other file's between them on that thread; other threads serve other files meanwhile.
 */
struct package_visitor {
    bool (*begin)(void *context, size_t file, unsigned thread, struct error *err);
    bool (*data)(void *context, size_t file, unsigned thread, const uint8_t *data, size_t size,
                 struct error *err);
    bool (*end)(void *context, size_t file, unsigned thread, struct error *err);
    void *context;
    bool skips_damage; /* a file that cannot be expanded just gets no `end`; else it is a failure */
};

/* Expands each wanted file that is present, folders in parallel and in constant memory. */
bool package_read(const struct package *package, const bool *wanted,
                  const struct package_visitor *visitor, struct pool *pool, struct error *err);

/* A content hash for each file, or zeros if it is not wanted, absent or damaged. Needs free(). */
struct hash *package_hash_files(const struct package *package, const bool *wanted,
                                struct pool *pool, struct error *err);

/* Adds its tables, cabinets and uncompressed files to `files`, by os_identity(). */
bool package_identify_files(const struct package *package, struct map *files, struct error *err);

/* Hears, on any thread, why a chain of folders cannot be expanded. `context` is the visitor's.
 */
typedef bool package_damaged(void *context, size_t chain, struct error *err);

/* package_read() after cabset_survey(), which also expands the blocks that no wanted file needs. */
bool package_test(const struct package *package, const bool *wanted,
                  const struct package_visitor *visitor, package_damaged *damaged,
                  struct pool *pool, struct error *err);

#endif
