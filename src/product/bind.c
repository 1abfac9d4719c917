#include "product/bind.h"

#include "base/findings.h"
#include "tables/schema.h"

#include <inttypes.h>
#include <stdio.h>

enum { LARGEST_SIGNATURE = 1 << 20 }; /* bytes; a chain with a time stamp takes some 10,000 */

static size_t find_row(const struct rows *rows, size_t column, const char *text)
{
    for (size_t row = 0; text && row < rows_count(rows); row++)
        if (rows_text(rows, row, column) && strcmp(rows_text(rows, row, column), text) == 0)
            return row;
    return NO_INDEX;
}

static const struct blob *blob_of(struct db *db, struct cursor bytes, struct error *err)
{
    return blob_of_memory(&db_tables(db)->arena, "a signature", bytes.data, bytes.size, err);
}

static bool cell_holds(struct db *db, const struct rows *rows, size_t row, size_t column,
                       struct cursor bytes, bool *same, struct error *err)
{
    const struct blob *cell = db_binary(db, rows->table, row, rows->column[column]);
    const struct blob *wanted = blob_of(db, bytes, err);
    *same = false;
    return wanted && (!cell || blob_compare(cell, wanted, same, err));
}

/* A row without a Hash asks only for the certificate, which is its author's choice. */
static bool is_bound(struct db *db, const struct unbound_cabinet *cabinet, bool *same,
                     struct error *err)
{
    struct rows signatures, certificates;
    *same = false;
    if (!rows_find(&signatures, db_tables(db), TABLE_SIGNATURE, err) ||
        !rows_find(&certificates, db_tables(db), TABLE_CERTIFICATE, err))
        return false;
    size_t row = find_row(&signatures, SIGNATURE_COL_OBJECT, cabinet->disk_id);
    size_t signer = row == NO_INDEX
                        ? NO_INDEX
                        : find_row(&certificates, CERTIFICATE_COL_KEY,
                                   rows_text(&signatures, row, SIGNATURE_COL_CERTIFICATE));
    return signer == NO_INDEX || (cell_holds(db, &certificates, signer, CERTIFICATE_COL_DATA,
                                             cabinet->signer.certificate, same, err) &&
                                  (!*same || !rows_text(&signatures, row, SIGNATURE_COL_HASH) ||
                                   cell_holds(db, &signatures, row, SIGNATURE_COL_HASH,
                                              cabinet->signer.digest, same, err)));
}

bool bind_examine(struct unbound *unbound, struct db *db, int64_t disk_id,
                  const struct blob *cabinet, struct observer *observer, struct error *err)
{
    uint64_t offset, whole;
    if (!signer_locate(cabinet, &offset, &whole, err))
        return false;
    if (!whole)
        return true;
    /* The cells will point into these bytes, so they last as long as the tables. */
    size_t size = (size_t)LESSER(whole, LARGEST_SIGNATURE);
    uint8_t *bytes = arena_new(&db_tables(db)->arena, 1, size, err);
    if (!bytes || !blob_read(cabinet, offset, bytes, size, err))
        return false;
    struct unbound_cabinet found = {.name = cabinet->name};
    snprintf(found.disk_id, sizeof found.disk_id, "%" PRId64, disk_id);
    if (!signer_parse(bytes, size, &found.signer)) {
        finding_tell(observer, FIND_CABINET_NOT_BOUND, cabinet->name,
                     "its signature cannot be read, so the package's own will not cover it");
        return true;
    }
    bool same;
    return is_bound(db, &found, &same, err) && (same || VEC_PUSH(&unbound->cabinets, found, err));
}

static bool put_cell(struct db *db, const struct rows *rows, size_t row, size_t column,
                     struct cursor bytes, struct error *err)
{
    const struct blob *blob = blob_of(db, bytes, err);
    return blob && db_put_binary(db, rows->table, row, rows->column[column], blob, err);
}

static bool bind_one(struct db *db, const struct unbound_cabinet *cabinet, struct error *err)
{
    /* The key comes from the certificate, so that cabinets share it. It fits a stream's name. */
    struct cursor certificate = cabinet->signer.certificate;
    char key[sizeof "signer_0123456789abcdef"];
    snprintf(key, sizeof key, "signer_%016" PRIx64,
             load_le64(hash_of(certificate.data, certificate.size).bytes));
    struct rows certificates, signatures;
    if (!rows_need(&certificates, db_tables(db), TABLE_CERTIFICATE, err) ||
        !rows_need(&signatures, db_tables(db), TABLE_SIGNATURE, err))
        return false;
    if (find_row(&certificates, CERTIFICATE_COL_KEY, key) == NO_INDEX &&
        !(rows_add(&certificates, (struct row){{key}}, err) &&
          put_cell(db, &certificates, rows_count(&certificates) - 1, CERTIFICATE_COL_DATA,
                   certificate, err)))
        return false;
    size_t row = find_row(&signatures, SIGNATURE_COL_OBJECT, cabinet->disk_id);
    if (row == NO_INDEX) {
        row = rows_count(&signatures);
        if (!rows_add(&signatures, (struct row){{"Media", cabinet->disk_id}}, err))
            return false;
    }
    return rows_set(&signatures, row, SIGNATURE_COL_CERTIFICATE, key, err) &&
           put_cell(db, &signatures, row, SIGNATURE_COL_HASH, cabinet->signer.digest, err);
}

bool bind_cabinets(const struct unbound *unbound, struct db *db, struct error *err)
{
    for (size_t i = 0; i < unbound->cabinets.count; i++)
        if (!bind_one(db, &unbound->cabinets.at[i], err))
            return false;
    return true;
}
