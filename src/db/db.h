/* A directory of .idt files, or an .msi, .msm, .msp or .mst, behind one interface. */
#ifndef DB_DB_H
#define DB_DB_H

#include "base/blob.h"
#include "base/hash.h"
#include "base/observer.h"
#include "base/os.h"
#include "db/compound.h"
#include "tables/table.h"

enum { DB_UNKNOWN = -1 };

enum db_kind {
    DB_DIRECTORY, /* .idt files */
    DB_PACKAGE,   /* .msi or .msm */
    DB_PATCH,     /* .msp: a few tables, and transforms as storages */
    DB_TRANSFORM, /* .mst: no tables; see db/storage.h */
};

struct db;

/* No tables yet; it can be written as .idt files. */
struct db *db_new(struct error *err);

/*
 * Turns a DB_DIRECTORY, new or read, into a file of another kind that db_write_msi() can write.
 * Its tables stay in place, but for _SummaryInformation, which becomes the summary. The files of
 * its binary cells become streams. `name` is for messages.
 */
bool db_make_file(struct db *db, enum db_kind kind, const char *name, struct error *err);

/*
 * Reads every .idt file of a directory, or every table of a package. Changes no file. The first
 * refuses a patch and a transform, and the second takes them too.
 */
struct db *db_open(const char *path, struct error *err);
struct db *db_open_any(const char *path, struct error *err);
void db_free(struct db *db);

struct tableset *db_tables(struct db *db);
enum db_kind db_kind(const struct db *db);

/* Whether it is of any kind but DB_DIRECTORY. */
bool db_is_msi(const struct db *db);

/* The paths of the files that were read. */
const os_names *db_inputs(const struct db *db);

/* The properties of a summary. What most of them mean depends on the kind of file. */
enum {
    PID_CODEPAGE = 1,
    PID_TITLE = 2,
    PID_SUBJECT = 3,
    PID_AUTHOR = 4,
    PID_KEYWORDS = 5,
    PID_COMMENTS = 6,
    PID_TEMPLATE = 7,
    PID_LAST_AUTHOR = 8,
    PID_PACKAGE_CODE = 9,
    PID_LAST_PRINTED = 11,
    PID_CREATED = 12,
    PID_LAST_SAVED = 13,
    PID_PAGE_COUNT = 14,
    PID_WORD_COUNT = 15,
    PID_CHARACTER_COUNT = 16,
    PID_APPLICATION = 18,
    PID_SECURITY = 19,
};

/* As text: a number in decimal, a date as "2024/12/31 23:59:58" in UTC. NULL when absent. */
const char *db_property(const struct db *db, int id);

/*
 * Takes the same forms, and copies the text; NULL removes the property. Not for a DB_DIRECTORY.
 * Texts are written in the code page that PID_CODEPAGE names; without it that is 1252 if they fit,
 * and else 65001.
 */
bool db_set_property(struct db *db, int id, const char *value, struct error *err);

/* From the summary stream or _SummaryInformation.idt; DB_UNKNOWN or NULL when absent. */
int db_word_count(const struct db *db);
const char *db_package_code(const struct db *db);
const char *db_template(const struct db *db); /* such as "x64;1033" */

/* Replaces the package code where there is a summary. The GUID is in braces. */
bool db_set_package_code(struct db *db, const char *guid, struct error *err);

/*
 * Settles the code page to write in: `wanted`, or for DB_UNKNOWN the input's. An input without one
 * stays neutral for ASCII, gets 1252 if all text fits, and else 65001. Each text that does not fit
 * is an error finding that names it, its row, the code page and `place`. It may be called again
 * after rows have changed. Findings do not make it fail.
 */
bool db_choose_codepage(struct db *db, int wanted, const char *place, struct observer *observer,
                        struct error *err);
unsigned db_codepage(const struct db *db);

/* The first table, other than the summary, that holds text beyond ASCII; or NULL. */
const struct table *db_table_beyond_ascii(const struct db *db);

/* Whether a table, a stream, the summary or the code page differs from what was read. */
bool db_changed(const struct db *db);

/* ---- Streams of an .msi; a directory of tables has none ---- */

/* By exact name, else NULL. The blob is the db's. Both see the input as it was, whatever is put. */
const struct blob *db_stream(const struct db *db, const char *name);

/* The name of a stream that differs from `name` only in case, or NULL. */
const char *db_stream_like(const struct db *db, const char *name);

/* Fails, saying why, for a name that no stream can have. */
bool db_check_stream_name(const char *name, struct error *err);

/*
 * Adds or replaces. `content` is first read by db_write_msi(). The stream of a binary cell can be
 * replaced only if a Media row of the input names it as a cabinet, and removing it empties it.
 */
bool db_put_stream(struct db *db, const char *name, const struct blob *content, struct error *err);
void db_remove_stream(struct db *db, const char *name);

/* The data of a binary cell, also in a directory; NULL for a null cell or a missing stream. */
const struct blob *db_binary(const struct db *db, const struct table *table, size_t row,
                             size_t column);

/*
 * Sets a binary cell of a row that has its keys; a NULL `content` makes it null. The blob is first
 * read by db_write_msi(). Not for a DB_DIRECTORY.
 */
bool db_put_binary(struct db *db, struct table *table, size_t row, size_t column,
                   const struct blob *content, struct error *err);

/* Removes the package's own signature; true if it had one. */
bool db_remove_signature(struct db *db);

/*
 * A key for all that db_write_msi() would write, but for the package code, the package's signature
 * and the content of streams that were put. It does not depend on how the file is laid out, so
 * signing a package leaves it the same.
 */
bool db_digest(struct db *db, struct hash *digest, struct error *err);

/*
 * No package that db_write_msi() writes from the rows as they are now is larger, with `more` bytes
 * put in streams that Media rows name, and in up to 64 others.
 */
uint64_t db_size_bound(const struct db *db, uint64_t more);

/* ---- Writing; the same content gives the same bytes ---- */

/* Writes any kind but DB_DIRECTORY. Refuses a file of 2 GiB or more before it writes. */
bool db_write_msi(struct db *db, struct db_file file, const struct observer *observer,
                  struct error *err);

struct db_files {
    /* `name` is relative: "File.idt", "Binary/icon.ibd". `content` lasts for the call. */
    bool (*write)(void *context, const char *name, const struct blob *content, struct error *err);
    void *context;
};

/*
 * Every table, under the file name it was read from, with the files of its binary cells, and
 * _ForceCodepage.idt where the dialect needs it. An .msi also gives _SummaryInformation.idt. All
 * are made from the rows, in their order, so a file that was clean and in the dialect stays equal.
 */
bool db_write_idt(struct db *db, bool microsoft_dialect, struct db_files files, struct error *err);

#endif
