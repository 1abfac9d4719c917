/* A transform: the edits that turn one database's tables into another's. */
#ifndef PATCH_TRANSFORM_H
#define PATCH_TRANSFORM_H

#include "patch/difference.h"
#include "patch/edition.h"

/* The installer allows no wider table, and a mask has no more bits. */
enum { TRANSFORM_MOST_COLUMNS = 32 };

/*
 * The mask that starts a record: 0 deletes, an odd one inserts as many cells as its second byte
 * says, and an even one updates the columns of its bits. Two odd masks are switches for the rest
 * of the stream.
 */
enum {
    MASK_INSERT = 1,
    MASK_COUNT_SHIFT = 8,
    MASK_LONG_STRINGS = 3, /* numbers of strings take three bytes */
    MASK_LONG_MASKS = 7,   /* masks take four bytes */
};

/* The summary's flags: conflicts that are no error, and what the database must agree in. */
enum {
    EXCUSE_ROW_EXISTS = 0x1,
    EXCUSE_DELETED_ROW_MISSING = 0x2,
    EXCUSE_TABLE_EXISTS = 0x4,
    EXCUSE_TABLE_MISSING = 0x8,
    EXCUSE_UPDATED_ROW_MISSING = 0x10,
    EXCUSE_CODEPAGE = 0x20,

    REQUIRE_LANGUAGE = 0x1 << 16,
    REQUIRE_PRODUCT_CODE = 0x2 << 16,
    REQUIRE_ONE_FIELD = 0x8 << 16,
    REQUIRE_TWO_FIELDS = 0x10 << 16,
    REQUIRE_THREE_FIELDS = 0x20 << 16,
    REQUIRE_LESS = 0x40 << 16,
    REQUIRE_LESS_OR_EQUAL = 0x80 << 16,
    REQUIRE_EQUAL = 0x100 << 16,
    REQUIRE_GREATER_OR_EQUAL = 0x200 << 16,
    REQUIRE_GREATER = 0x400 << 16,
    REQUIRE_UPGRADE_CODE = 0x800 << 16,
};

enum record_kind { RECORD_INSERT, RECORD_DELETE, RECORD_UPDATE };

struct record {
    enum record_kind kind;
    uint32_t columns;        /* that an update sets */
    const char **cells;      /* one for each column; only the keys and those that are set count */
    const struct blob *data; /* of the binary cells that are set and not null */
};

struct table_edit {
    const char *name;
    bool drops, creates; /* in this order, where a transform does both */
    struct shape shape;  /* as the table is afterwards */
    size_t first_added;  /* the columns from here on are new */
    VEC(struct record) records;
};

/* All zeros changes nothing. Texts and blobs belong to the databases that it came from. */
struct transform {
    VEC(struct table_edit) edits;
    uint32_t flags;
    unsigned codepage;
    struct arena arena;
};

void transform_free(struct transform *transform);

/* Both append, and may move earlier elements. The record's cells are null. */
struct table_edit *transform_add_edit(struct transform *transform, const char *name,
                                      struct shape shape, struct error *err);
struct record *transform_add_record(struct transform *transform, struct table_edit *edit,
                                    enum record_kind kind, struct error *err);

/* Whether the record holds a value for the column. */
bool record_has(const struct record *record, struct shape shape, size_t column);

/* Of the tables _Tables and _Columns, through which a transform changes the schema. */
struct shape catalog_tables_shape(void);
struct shape catalog_columns_shape(void);
enum { CATALOG_TABLE, CATALOG_NUMBER, CATALOG_NAME, CATALOG_TYPE, CATALOG_COLUMNS };

/* ---- transform_check.c ---- */

/* Tells an error finding for each change that no transform can make; true if there is none. */
bool transform_check(const struct difference *difference, const struct db *to,
                     struct observer *observer);

/* ---- transform_make.c ---- */

enum transform_use { TRANSFORM_ALONE, TRANSFORM_IN_PATCH };

/*
 * The edits that turn each of several databases into `to`, from their differences, which
 * transform_check() has passed. In a patch, files keep their place on the old media.
 */
bool transform_make(struct transform *transform, const struct difference *const *differences,
                    size_t count, const struct db *to, enum transform_use use, struct error *err);

/* ---- transform_encode.c ---- */

struct transform_ends {
    struct identity from, to;
    unsigned old_codepage, new_codepage;
    int64_t page_count; /* the installer version that the two ask for */
};

struct transform_ends transform_ends_of(struct db *from, struct db *to);

/* A DB_TRANSFORM to write, for the caller to free. */
struct db *transform_encode(const struct transform *transform, const struct transform_ends *ends,
                            enum transform_use use, struct observer *observer, struct error *err);

/* ---- transform_decode.c ---- */

/* A transform holds no schema, so it needs the tables that it is for. Needs transform_free(). */
bool transform_decode(struct transform *transform, const struct db *file,
                      const struct tableset *base, struct error *err);

/* ---- transform_fit.c ---- */

uint32_t transform_flags(const struct db *file);

/* The ProductVersion that the summary says it was made from; may be empty. */
struct transform_field {
    char text[128];
};

struct transform_field transform_base_version(const struct db *file);

/* NULL if the transform's summary accepts the product, and else the property that it refuses. */
const char *transform_misfit(const struct db *file, const struct identity *product);

/* ---- transform_apply.c ---- */

/* Changes the tables in place, and after a failure they are half changed. Blobs are not copied. */
bool transform_apply(const struct transform *transform, struct db *db, enum transform_use use,
                     struct error *err);

#endif
