/* What the files of this module share. */
#ifndef DB_PARTS_H
#define DB_PARTS_H

#include "db/db.h"

/* Real packages have a hundred tables of at most 32 columns; 100,000 files make 2 million cells. */
enum {
    DB_MAX_TABLES = 4096,
    DB_MAX_COLUMNS = 64,
    DB_MAX_CELLS = 32 << 20,
    DB_MAX_TABLE_BYTES = 256 << 20, /* an .idt file, a table's stream, or the strings */
};

/* No cell can hold a NUL, so this byte stands for it, as it does in an .idt file. */
enum { CELL_NUL = 21 };

#define SUMMARY_TABLE "_SummaryInformation"
#define CODEPAGE_TABLE "_ForceCodepage"

/* A table as it was read. */
struct origin {
    const char *file_name; /* NULL in an .msi */
    struct hash digest;
};

/* The file of a binary cell. */
struct attachment {
    const char *name; /* "Binary/icon.ibd" */
    const struct blob *content;
};

struct db {
    struct tableset tables;
    VEC(struct origin) origins; /* of the first tables, in their order */
    size_t cell_count;          /* as read */
    os_names inputs;
    unsigned read_codepage, codepage;
    struct table *summary; /* PropertyId and Value; may be NULL */
    struct arena arena;

    /* Only for a directory */
    VEC(struct attachment) attachments;
    struct map attachment_by_name;
    const char *codepage_file;  /* the name of _ForceCodepage.idt, if there was one */
    unsigned summary_file_page; /* of a summary that is neither UTF-8 nor says so; else 0 */

    struct msi *msi; /* NULL for a directory */
};

/* The file that a binary cell of a directory names, or NULL. */
const struct blob *db_attachment(const struct db *db, const struct table *table, size_t row,
                                 size_t column);

/* The key of `attachment_by_name`. */
struct hash db_attachment_key(const char *table, const char *cell);

/* Counts rows against DB_MAX_CELLS before they are read. */
bool db_admit_rows(struct db *db, const struct table *table, size_t rows, struct error *err);

/* Records the newest table of the set as read. */
bool db_note_origin(struct db *db, const char *file_name, struct error *err);

/* A key for the name, columns and rows, whatever the order of the rows. */
struct hash table_digest(const struct table *table);

/* Adds a key to a sum, which does not depend on the order of its parts. */
void digest_add(struct hash *sum, struct hash part);

/* Appends the row's key values, joined by `joint`. */
void table_add_key(const struct table *table, size_t row, char joint, struct buf *out);

#endif
