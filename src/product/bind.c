#include "product/bind.h"

#include "base/findings.h"
#include "product/signer.h"
#include "tables/schema.h"

#include <inttypes.h>
#include <stdio.h>

enum { LARGEST_SIGNATURE = 1 << 20 }; /* bytes; a chain with a time stamp takes some 10,000 */

struct signature {
    uint64_t offset, size; /* the size is 0 unless it has to be bound */
    char disk_id[sizeof "-9223372036854775808"];
};

static bool find_unbound(struct db *db, const struct bind_cabinet *cabinet,
                         struct signature *signature, struct error *err)
{
    *signature = (struct signature){0};
    snprintf(signature->disk_id, sizeof signature->disk_id, "%" PRId64, cabinet->disk_id);
    const struct table *table = tableset_find(db_tables(db), standard_of(TABLE_SIGNATURE)->name);
    return schema_has_value(table, "SignObject", signature->disk_id) ||
           signer_locate(cabinet->blob, &signature->offset, &signature->size, err);
}

bool bind_count_lacking(struct db *db, const struct bind_cabinet *cabinets, size_t count,
                        size_t *lacking, struct error *err)
{
    *lacking = 0;
    for (size_t i = 0; i < count; i++) {
        struct signature signature;
        if (!find_unbound(db, &cabinets[i], &signature, err))
            return false;
        *lacking += signature.size > 0;
    }
    return true;
}

/* Adds a row with one binary cell. Its bytes last as long as the tables. */
static bool add_row(struct db *db, const struct rows *rows, struct row row, size_t column,
                    struct cursor bytes, struct error *err)
{
    struct arena *arena = &db_tables(db)->arena;
    const char *copy = arena_bytes(arena, bytes.data, bytes.size, err);
    const struct blob *blob =
        copy ? blob_of_memory(arena, rows->table->name, copy, bytes.size, err) : NULL;
    return blob && rows_add(rows, row, err) &&
           db_put_binary(db, rows->table, rows_count(rows) - 1, rows->column[column], blob, err);
}

static bool add_rows(struct db *db, const char *disk_id, const struct signer *signer,
                     struct error *err)
{
    /* The key comes from the certificate, so that cabinets share it. It must fit a stream's name.
     */
    struct hash hash = hash_of(signer->certificate.data, signer->certificate.size);
    char key[sizeof "signer_0123456789abcdef"];
    snprintf(key, sizeof key, "signer_%016" PRIx64, load_le64(hash.bytes));
    struct rows certificates, signatures;
    return rows_need(&certificates, db_tables(db), TABLE_CERTIFICATE, err) &&
           rows_need(&signatures, db_tables(db), TABLE_SIGNATURE, err) &&
           (schema_has_value(certificates.table, "DigitalCertificate", key) ||
            add_row(db, &certificates, (struct row){{key}}, CERTIFICATE_COL_DATA,
                    signer->certificate, err)) &&
           add_row(db, &signatures, (struct row){{"Media", disk_id, key}}, SIGNATURE_COL_HASH,
                   signer->digest, err);
}

static bool bind_one(struct db *db, const struct bind_cabinet *cabinet, size_t *bound,
                     struct observer *observer, struct error *err)
{
    struct signature signature;
    if (!find_unbound(db, cabinet, &signature, err))
        return false;
    if (!signature.size)
        return true;
    size_t size = (size_t)LESSER(signature.size, LARGEST_SIGNATURE);
    uint8_t *bytes = mem_raw(size, err);
    struct signer signer;
    bool ok = bytes && blob_read(cabinet->blob, signature.offset, bytes, size, err);
    if (ok && signer_parse(bytes, size, &signer)) {
        ok = add_rows(db, signature.disk_id, &signer, err);
        ++*bound;
    } else if (ok) {
        finding_tell(observer, FIND_CABINET_NOT_BOUND, cabinet->blob->name,
                     "its signature cannot be read, so the package's own will not cover it");
    }
    free(bytes);
    return ok;
}

bool bind_cabinets(struct db *db, const struct bind_cabinet *cabinets, size_t count, size_t *bound,
                   struct observer *observer, struct error *err)
{
    *bound = 0;
    for (size_t i = 0; i < count; i++)
        if (!bind_one(db, &cabinets[i], bound, observer, err))
            return false;
    return true;
}
