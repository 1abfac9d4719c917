/*
 * What patches and transforms need besides db/db.h. A transform is a db without tables: it has a
 * summary, strings, named streams, and for each changed table a stream that its caller codes.
 */
#ifndef DB_STORAGE_H
#define DB_STORAGE_H

#include "db/db.h"

/* As db_open_any(), from bytes that must outlive the db. */
struct db *db_read(const struct blob *file, struct error *err);

/* ---- Transforms inside a patch or a package ---- */

/* Reads the storage of that name, as it was in the input. Free the result before `db`. */
struct db *db_open_storage(const struct db *db, const char *name, struct error *err);

/* Adds a transform as a storage. It stays the caller's, and is first read by db_write_msi(). */
bool db_put_storage(struct db *db, const char *name, struct db *transform, struct error *err);

/*
 * From now on db_stream() gives this blob, as if it had been read. For a package to which a patch
 * is applied in memory.
 */
bool db_lend_stream(struct db *db, const char *name, const struct blob *content, struct error *err);

/* ---- The entries right below the root, as they were in the input ---- */

enum db_entry_kind { DB_ENTRY_STREAM, DB_ENTRY_TABLE, DB_ENTRY_STORAGE };

struct db_entry {
    enum db_entry_kind kind;
    const char *name;           /* unpacked, and without the mark of a table */
    const struct blob *content; /* NULL for a storage */
};

/*
 * Steps through them, from a `*cursor` of 0; false at the end. _Tables and _Columns are among the
 * tables, but the two streams of the strings and the summary are passed over.
 */
bool db_next_entry(const struct db *db, size_t *cursor, struct db_entry *entry);

/* ---- Reading a transform ---- */

/* 2 or 3: the bytes of a string's number, by the flag in the pool. */
unsigned db_reference_size(const struct db *db);

/* False for a number past the pool. `*text` is UTF-8 that lasts as long as the db, or NULL. */
bool db_string(const struct db *db, uint32_t number, const char **text);

/* ---- Writing a transform that db_make_file() made; db_choose_codepage() sets its code page ----
 */

/*
 * Counts one use of a text, which is copied, and gives its number: 0 for NULL, and else from 1 in
 * the order of first use. Past 65,535 strings the pool gets its flag for three-byte numbers.
 */
bool db_add_string(struct db *db, const char *text, uint32_t *number, struct error *err);

/* Adds or replaces the stream of a table. The bytes are copied. */
bool db_put_table_stream(struct db *db, const char *table, const void *bytes, size_t size,
                         struct error *err);

/* ---- How cells are stored ---- */

/* The Type of a row of _Columns. Decoding leaves the name alone; false for an unknown type. */
int64_t db_encode_type(const struct column *column);
bool db_decode_type(int64_t type, struct column *column);

unsigned db_cell_size(const struct column *column, unsigned reference_size);

/* What is added to an integer before it is stored; 0 is then null. */
uint32_t db_integer_bias(const struct column *column);

/* Fails, naming the column, for text that is no integer or is outside the column's range. */
bool db_store_integer(const struct column *column, const char *text, uint32_t *stored,
                      struct error *err);

#endif
