/*
 * Who decides a File row's Version and Language, the file's bytes or the package's author, and
 * whether the hash row that stands in for a version is the file's.
 */
#ifndef PACK_ROW_VERSION_H
#define PACK_ROW_VERSION_H

#include "meta/meta.h"
#include "tables/model.h"
#include "tables/schema.h"

enum row_version {
    VERSION_ABSENT,
    VERSION_OF_FILE,   /* it is the file's own */
    VERSION_STALE,     /* it should be the file's own, and is not */
    VERSION_FORCED,    /* 65535.x and above the file's, so that the file replaces any other */
    VERSION_COMPANION, /* the key of the file that this one follows */
};

/* `model` is the one whose keys a companion may name. */
enum row_version row_version_of(const struct model *model, const struct model_file *row,
                                const struct file_facts *facts);

/* Such a row keeps its Version and Language whatever its file holds, and has no hash. */
bool row_version_is_authored(enum row_version kind);

/* `row` is of MsiFileHash, or NO_INDEX, which differs from no file. */
bool row_hash_differs(const struct rows *hashes, size_t row, const struct file_facts *facts);

#endif
