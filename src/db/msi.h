/* The database inside an .msi or .msm: which stream holds what. */
#ifndef DB_MSI_H
#define DB_MSI_H

#include "db/compound.h"
#include "db/parts.h"
#include "db/string_pool.h"

/* These names are not packed. */
#define SUMMARY_STREAM "\005SummaryInformation"
#define SIGNATURE_STREAM "\005DigitalSignature"
#define SIGNATURE_EX_STREAM "\005MsiDigitalSignatureEx"

/* In bytes, for a column or the stream of a cell; the installer allows 64 characters. */
enum { MSI_LONGEST_NAME = 255 };

enum stream_role {
    STREAM_KEPT,    /* copied as it is */
    STREAM_OF_CELL, /* copied while a binary cell names it */
    STREAM_REBUILT, /* a table, the strings or the summary */
    STREAM_PUT,
    STREAM_REMOVED,
};

/* A stream or storage right below the root. */
struct stream {
    const char *raw_name, *name; /* as stored, and unpacked */
    enum stream_role role;
    const struct blob *content;  /* to be written; NULL for a storage */
    const struct blob *original; /* as read; NULL also for one that is new */
    size_t entry;                /* in `entries`; NO_INDEX for one that is new */
};

struct msi {
    const struct blob *file;
    int fd; /* of `file`, or -1 */
    struct compound *compound;
    compound_entries entries; /* as read */
    VEC(struct stream *) streams;
    struct map stream_by_raw_name;
    bool streams_changed;

    struct strings strings;
    struct tableset system; /* the two below, and the summary */
    struct table *table_list, *column_list;
    struct buf summary; /* as read */
};

/* The columns of _Columns, and the bits of its Type. */
enum { COLUMNS_TABLE, COLUMNS_NUMBER, COLUMNS_NAME, COLUMNS_TYPE };
enum {
    TYPE_WIDTH = 0x00FF,
    TYPE_VALID = 0x0100,
    TYPE_LOCALIZABLE = 0x0200,
    TYPE_SHORT_OR_TEXT = 0x0400,
    TYPE_NOT_INTEGER = 0x0800,
    TYPE_NULLABLE = 0x1000,
    TYPE_KEY = 0x2000,
};

/* ---- msi_read.c ---- */

bool msi_open(struct db *db, const char *path, struct error *err);

/* `file` must outlive the db. */
bool msi_read(struct db *db, const struct blob *file, struct error *err);
void msi_free(struct msi *msi);

/* ---- msi_schema.c ---- */

/* Adds _Tables and _Columns, still empty, to `system`. */
bool msi_add_catalog(struct msi *msi, struct error *err);

/* Adds the table of one row of _Tables, without rows. `columns` indexes the rows of _Columns. */
bool msi_index_columns(const struct msi *msi, struct map *columns, struct error *err);
struct table *msi_declare_table(struct db *db, const struct map *columns, const char *name,
                                struct error *err);

/* Makes _Tables and _Columns describe the tables as they are now. */
bool msi_update_catalog(struct db *db, struct error *err);

unsigned msi_cell_size(const struct column *column, unsigned reference_size);

/* What is added to an integer before it is stored; 0 is then null. */
uint32_t msi_integer_bias(const struct column *column);

/* ---- msi_rows.c ---- */

/* Appends the table's stream. The pool is settled, and has counted the table's texts. */
bool msi_store_rows(const struct table *table, const struct new_pool *pool, struct buf *out,
                    struct error *err);

/* ---- msi_streams.c ---- */

/* Room for a packed name in UTF-8. */
typedef char packed_name[3 * COMPOUND_NAME_UNITS + 1];

/* False for a name that is too long. */
bool msi_pack_name(const char *name, bool is_table, packed_name out);
bool msi_list_streams(struct db *db, struct error *err);

/* NULL for a storage, and for a stream that is absent or removed. */
struct stream *msi_find_raw(const struct msi *msi, const char *raw_name);
struct stream *msi_find(const struct msi *msi, const char *name, bool is_table);

/* ---- summary.c ---- */

/* Fills `table` with the properties that are numbers, texts or dates. */
bool summary_read(const struct buf *stream, struct table *table, struct error *err);

/* Appends the stream with another package code; all other properties keep their bytes. */
bool summary_with_code(const struct buf *stream, const char *guid, struct buf *out,
                       struct error *err);

#endif
