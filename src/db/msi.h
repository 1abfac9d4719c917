/* The database inside an .msi or .msm: which stream holds what. */
#ifndef DB_MSI_H
#define DB_MSI_H

#include "db/compound.h"
#include "db/new_pool.h"
#include "db/parts.h"
#include "db/storage.h"

/* These names are not packed. */
#define SUMMARY_STREAM "\005SummaryInformation"
#define SIGNATURE_STREAM "\005DigitalSignature"
#define SIGNATURE_EX_STREAM "\005MsiDigitalSignatureEx"

/* The strings lie in two streams that are named as tables are. */
#define POOL_TABLE "_StringPool"
#define POOL_DATA_TABLE "_StringData"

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
    bool is_cabinet;             /* a Media row of the input names it */
    const struct blob *content;  /* to be written; NULL for a storage */
    const struct blob *original; /* as read; NULL also for one that is new */
    size_t entry;                /* in `entries`; NO_INDEX for one that is new */
    struct db *transform;        /* of a storage that was put */
};

struct msi {
    const char *name; /* for messages */
    enum db_kind kind;
    int fd;                   /* of the file that was opened, or -1 */
    compound_entries entries; /* as read */
    VEC(struct stream *) streams;
    struct map stream_by_raw_name;
    bool streams_changed;

    struct strings strings;
    struct new_pool added_strings; /* of a new transform */
    struct tableset system;        /* the two below, and the summary */
    struct table *table_list, *column_list;
    struct buf summary;  /* as read */
    bool is_summary_new; /* more than its package code changed, so it is made from its table */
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

/* ---- msi.c ---- */

/* Gives the db an empty `msi`. */
bool msi_start(struct db *db, const char *name, struct error *err);
void msi_free(struct msi *msi);

/* The class id of the root tells what kind of file it is. */
void msi_class_of(enum db_kind kind, uint8_t clsid[COMPOUND_CLSID_SIZE]);
bool msi_has_class(const struct msi *msi, enum db_kind kind);

/* Adds the summary's table, still empty, to `system`. */
struct table *msi_add_summary(struct msi *msi, struct error *err);

/* ---- msi_read.c ---- */

bool msi_open(struct db *db, const char *path, struct error *err);

/* `file` must outlive the db. */
bool msi_read(struct db *db, const struct blob *file, struct error *err);

/* Reads a storage of `outer` as a transform. */
bool msi_read_storage(struct db *db, const struct msi *outer, const struct stream *storage,
                      struct error *err);

/* ---- msi_schema.c ---- */

/* Adds _Tables and _Columns, still empty, to `system`. */
bool msi_add_catalog(struct msi *msi, struct error *err);

/* Adds the table of one row of _Tables, without rows. `columns` indexes the rows of _Columns. */
bool msi_index_columns(const struct msi *msi, struct map *columns, struct error *err);
struct table *msi_declare_table(struct db *db, const struct map *columns, const char *name,
                                struct error *err);

/* Makes _Tables and _Columns describe the tables as they are now. */
bool msi_update_catalog(struct db *db, struct error *err);

/* ---- msi_rows.c ---- */

/* Appends the table's stream. The pool is settled, and has counted the table's texts. */
bool msi_store_rows(const struct table *table, const struct new_pool *pool, struct buf *out,
                    struct error *err);

/* ---- msi_streams.c ---- */

/* Room for a packed name in UTF-8. */
typedef char packed_name[3 * COMPOUND_NAME_UNITS + 1];

/* False for a name that is too long. */
bool msi_pack_name(const char *name, bool is_table, packed_name out);
bool msi_pack_table_name(const char *name, packed_name out, struct error *err);

/* The table whose stream this is, or NULL. */
const char *msi_table_of(const struct stream *stream);

/* Appends the name of the stream that holds a row's binary data. */
void msi_add_cell_name(const struct table *table, size_t row, struct buf *out);

bool msi_list_streams(struct db *db, struct error *err);

/* Adds or replaces. */
struct stream *msi_put(struct db *db, const char *raw_name, enum stream_role role,
                       const struct blob *content, struct error *err);

/* Also a storage, or a removed stream. */
struct stream *msi_find_any(const struct msi *msi, const char *raw_name);

/* NULL for a storage, and for a stream that is absent or removed. */
struct stream *msi_find_raw(const struct msi *msi, const char *raw_name);
struct stream *msi_find(const struct msi *msi, const char *name, bool is_table);

/* ---- summary.c ---- */

/* Fills `table` with the properties that are numbers, texts or dates. */
bool summary_read(const struct buf *stream, struct table *table, struct error *err);

/* Appends the stream with another package code; all other properties keep their bytes. */
bool summary_with_code(const struct buf *stream, const char *guid, struct buf *out,
                       struct error *err);

/* ---- summary_write.c ---- */

/* Appends a stream with the table's properties; `guid`, unless NULL, is the package code. */
bool summary_write(const struct table *table, const char *guid, struct buf *out, struct error *err);

#endif
