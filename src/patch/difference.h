/* How the tables of two databases differ. Rows are paired by key, and columns by name. */
#ifndef PATCH_DIFFERENCE_H
#define PATCH_DIFFERENCE_H

#include "db/db.h"
#include "patch/keys.h"

struct row_change {
    size_t old_row, new_row; /* NO_INDEX for a row that is added, and for one that is removed */
    uint64_t columns;        /* of the new table, in which a row on both sides differs */
};

struct table_change {
    const char *name;
    const struct table *old_table, *new_table; /* NULL where it is absent */
    bool is_reshaped;                          /* it is on both sides, with other columns */
    VEC(struct row_change) rows;               /* the removed ones come first */
};

/* All zeros is no difference. It points into both databases. */
struct difference {
    VEC(struct table_change) tables; /* by name */
};

/* Needs difference_free(), even on failure. */
bool difference_find(struct difference *difference, struct db *from, struct db *to,
                     struct error *err);
void difference_free(struct difference *difference);

/* The bits of File.Attributes that tell where the file's bytes are kept. */
enum { FILE_MEDIA_BITS = 4096 | 8192 | 16384 };

/* Forgets changes of File.Sequence and of FILE_MEDIA_BITS, which any repacking makes. */
void difference_drop_numbering(struct difference *difference);

/*
 * Also forgets what describes the own media of the old package, `from`, which a patch leaves alone:
 * their rows, their signatures, and the certificates that those name.
 */
void difference_drop_media(struct difference *difference, const struct tableset *from);

bool same_column(const struct column *a, const struct column *b);

#endif
