/*
 * External cabinets against their MsiDigitalSignature rows. The Hash there is the cabinet's
 * Authenticode digest. Certificates are not judged.
 */
#include "inspect/checks.h"

#include "base/bytes.h"
#include "cabfmt/cabfmt.h"

#include <inttypes.h>
#include <sha1.h>
#include <sha2.h>

/* A signed cabinet reserves 20 bytes of its header, which say where the signature lies. */
enum {
    SIGNED_RESERVE_SIZE = 20,
    RESERVE_AT = CAB_HEADER_SIZE + CAB_RESERVE_SIZES_SIZE,
    AT_SIGNATURE_OFFSET = RESERVE_AT + 4,
    AT_SIGNATURE_SIZE = RESERVE_AT + 8,
    AT_DIGESTED_REST = RESERVE_AT + 16,
    PIECE_SIZE = 256 * 1024,
};

/* The length of a digest tells its algorithm. */
struct digest {
    size_t size;
    SHA1_CTX sha1;
    SHA2_CTX sha2;
};

static bool digest_begin(struct digest *digest, uint64_t size)
{
    digest->size = (size_t)size;
    if (size == SHA1_DIGEST_LENGTH)
        SHA1Init(&digest->sha1);
    else if (size == SHA256_DIGEST_LENGTH)
        SHA256Init(&digest->sha2);
    else if (size == SHA384_DIGEST_LENGTH)
        SHA384Init(&digest->sha2);
    else if (size == SHA512_DIGEST_LENGTH)
        SHA512Init(&digest->sha2);
    else
        return false;
    return true;
}

static void digest_add(struct digest *digest, const uint8_t *data, size_t size)
{
    if (digest->size == SHA1_DIGEST_LENGTH)
        SHA1Update(&digest->sha1, data, size);
    else if (digest->size == SHA256_DIGEST_LENGTH)
        SHA256Update(&digest->sha2, data, size);
    else if (digest->size == SHA384_DIGEST_LENGTH)
        SHA384Update(&digest->sha2, data, size);
    else
        SHA512Update(&digest->sha2, data, size);
}

static void digest_end(struct digest *digest, uint8_t *out)
{
    if (digest->size == SHA1_DIGEST_LENGTH)
        SHA1Final(out, &digest->sha1);
    else if (digest->size == SHA256_DIGEST_LENGTH)
        SHA256Final(out, &digest->sha2);
    else if (digest->size == SHA384_DIGEST_LENGTH)
        SHA384Final(out, &digest->sha2);
    else
        SHA512Final(out, &digest->sha2);
}

/* Sets `end` to where the signature starts, or to 0 for a cabinet that has none. */
static bool find_signature(const struct cabset_cabinet *cabinet, uint64_t *end, struct error *err)
{
    uint8_t header[AT_DIGESTED_REST];
    *end = 0;
    if (cabinet->header_reserve != SIGNED_RESERVE_SIZE)
        return true;
    if (!blob_read(cabinet->blob, 0, header, sizeof header, err))
        return false;
    uint64_t offset = load_le32(header + AT_SIGNATURE_OFFSET);
    uint64_t size = load_le32(header + AT_SIGNATURE_SIZE);
    if (size && offset >= sizeof header && offset + size <= cabinet->blob->size)
        *end = offset;
    return true;
}

/* All before the signature, but for a reserved word, iCabinet and most of the reserve area. */
static bool digest_cabinet(const struct subject *subject, const struct blob *blob, uint64_t end,
                           struct digest *digest, struct error *err)
{
    const uint64_t ranges[][2] = {
        {0, strlen(CAB_SIGNATURE)}, {CAB_AT_SIZE, CAB_AT_INDEX}, {AT_DIGESTED_REST, end}};
    uint8_t *piece = mem_raw(PIECE_SIZE, err);
    bool ok = piece != NULL;
    for (size_t i = 0; i < COUNT_OF(ranges); i++)
        for (uint64_t at = ranges[i][0]; ok && at < ranges[i][1]; at += PIECE_SIZE) {
            size_t size = (size_t)LESSER(ranges[i][1] - at, PIECE_SIZE);
            ok = blob_read(blob, at, piece, size, err) && observer_go_on(subject->observer, err);
            if (ok)
                digest_add(digest, piece, size);
        }
    free(piece);
    return ok;
}

static bool check_cabinet(const struct subject *subject, size_t media, const struct blob *hash,
                          struct error *err)
{
    const struct cabset_cabinet *cabinet = &subject->set->cabinets.at[media];
    struct place_text place = place_of_cabinet(subject, media);
    uint64_t end;
    if (!find_signature(cabinet, &end, err))
        return false;
    if (!end)
        finding_tell(subject->observer, FIND_SIGNATURE_STALE, place.text,
                     "MsiDigitalSignature has a row for it, and it is not signed");
    struct digest digest;
    if (!end || !hash || !digest_begin(&digest, hash->size))
        return true;
    uint8_t stated[SHA512_DIGEST_LENGTH], actual[SHA512_DIGEST_LENGTH];
    if (!blob_read(hash, 0, stated, digest.size, err) ||
        !digest_cabinet(subject, cabinet->blob, end, &digest, err))
        return false;
    digest_end(&digest, actual);
    if (memcmp(stated, actual, digest.size) != 0)
        finding_tell(subject->observer, FIND_SIGNATURE_STALE, place.text,
                     "its digest is not the Hash in its MsiDigitalSignature row");
    return true;
}

bool check_signatures(const struct subject *subject, struct error *err)
{
    const struct table *table = table_named(subject, "MsiDigitalSignature");
    struct map rows = {0};
    size_t column = table ? table_column(table, "Hash") : NO_INDEX;
    bool has_hashes = column != NO_INDEX && table->columns[column].kind == COLUMN_BINARY;
    bool ok = index_by(table, "SignObject", &rows, err);
    for (size_t i = 0; ok && i < subject->model->media.count; i++) {
        const struct model_media *media = &subject->model->media.at[i];
        size_t row = map_get(&rows, map_key(place_printf("%" PRId64, media->disk_id).text));
        if (row != NO_INDEX && !media->is_embedded && subject->package.media[i].is_readable)
            ok = check_cabinet(
                subject, i, has_hashes ? db_binary(subject->package.db, table, row, column) : NULL,
                err);
    }
    map_free(&rows);
    return ok;
}
