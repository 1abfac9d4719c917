/* A directory of .idt files, or an .msi or .msm, behind one interface. */
#ifndef DB_DB_H
#define DB_DB_H

#include "base/blob.h"
#include "base/hash.h"
#include "base/observer.h"
#include "base/os.h"
#include "tables/table.h"

enum { DB_UNKNOWN = -1 };

struct db;

/* No tables yet; it can be written as .idt files. */
struct db *db_new(struct error *err);

/* Reads every .idt file of a directory, or every table of a package. Changes no file. */
struct db *db_open(const char *path, struct error *err);
void db_free(struct db *db);

struct tableset *db_tables(struct db *db);
bool db_is_msi(const struct db *db);

/* The paths of the files that were read. */
const os_names *db_inputs(const struct db *db);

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

/* Whether a table, a stream, the summary or the code page differs from what was read. */
bool db_changed(const struct db *db);

/* ---- Streams of an .msi; a directory of tables has none ---- */

/* By exact name, else NULL. The blob is the db's. Both see the input as it was, whatever is put. */
const struct blob *db_stream(const struct db *db, const char *name);

/* The name of a stream that differs from `name` only in case, or NULL. */
const char *db_stream_like(const struct db *db, const char *name);

/* Fails, saying why, for a name that no stream can have. */
bool db_check_stream_name(const char *name, struct error *err);

/* Adds or replaces. `content` is first read by db_write_msi(). */
bool db_put_stream(struct db *db, const char *name, const struct blob *content, struct error *err);
void db_remove_stream(struct db *db, const char *name);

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

/* Takes the bytes of one file, in any order. */
struct db_file {
    bool (*write)(void *context, uint64_t offset, const void *data, size_t size, struct error *err);
    void *context;
};

/* Refuses a package of 2 GiB or more before it writes. */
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
