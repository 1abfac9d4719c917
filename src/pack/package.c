/* Writes the tables: as .idt files, or as the updated package. */
#include "pack/job.h"

#include "pack/output.h"
#include "tables/derive.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

/* Covers the tables, the other streams, and the bytes of every file that is not the input's. */
static bool renew_package_code(struct job *job, struct hash digest, char code[DERIVE_GUID_SIZE],
                               struct error *err)
{
    for (size_t i = 0; i < job->media.count; i++)
        digest = hash_pair(digest, job->deliveries[i].recipe);
    for (size_t i = 0; i < job->items.count; i++)
        if (!job->items.at[i].is_kept)
            digest = hash_pair(digest, job->items.at[i].facts.content);
    char text[2 * sizeof digest.bytes + 1];
    for (size_t i = 0; i < sizeof digest.bytes; i++)
        snprintf(text + 2 * i, sizeof "ff", "%02x", digest.bytes[i]);
    struct derivation derivation;
    derivation_begin(&derivation);
    derivation_add(&derivation, text);
    derivation_guid(&derivation, code);
    return db_set_package_code(job->package.db, code, err);
}

static bool put_table_file(void *job, const char *name, const struct blob *content,
                           struct error *err)
{
    return output_put(job, name, content, NULL, err);
}

static bool write_tables(struct job *job, bool is_changed, struct error *err)
{
    struct db *db = job->package.db;
    struct hash digest;
    char code[DERIVE_GUID_SIZE];
    if (is_changed && !job->request->patch_id && db_word_count(db) != DB_UNKNOWN &&
        !(db_digest(db, &digest, err) && renew_package_code(job, digest, code, err)))
        return false;
    return db_write_idt(db, job->layout->microsoft_dialect, (struct db_files){put_table_file, job},
                        err);
}

/* Whether the previous output is this very package, though it may have been signed since. */
static bool is_as_before(struct job *job, struct hash digest, const char *code, bool *same,
                         struct error *err)
{
    *same = false;
    for (size_t i = 0; i < job->media.count; i++)
        if (job->media.at[i].is_embedded && job->media.at[i].cabinet &&
            !job->deliveries[i].is_as_before)
            return true;
    struct db *before = NULL;
    if (job->request->clean || job->in_place)
        return true;
    if (!cache_package(&job->cache, job->package_path, &before, err))
        return false;
    if (!before || !db_package_code(before) || !code || strcmp(db_package_code(before), code) != 0)
        return true;
    /* The streams that were put are known to be the same, so both digests leave them out. */
    for (size_t i = 0; i < job->media.count; i++) {
        const char *name = job->media.at[i].cabinet;
        if (name && job->media.at[i].is_embedded && !job->deliveries[i].is_as_input &&
            !db_put_stream(before, name, db_stream(before, name), err))
            return false;
    }
    struct hash other;
    if (!db_digest(before, &other, err))
        return err->kind == ERROR_DAMAGED;
    *same = hash_equal(digest, other);
    return true;
}

static bool write_staged(void *staged, uint64_t offset, const void *data, size_t size,
                         struct error *err)
{
    return staged_write(staged, offset, data, size, err);
}

static bool check_first_disk(const struct job *job, uint64_t size, struct error *err)
{
    uint64_t cap = job->disks.list.count ? job->disks.list.at[0].cap : 0;
    for (size_t i = 0; i < job->media.count && job->media.at[i].disk == 1; i++)
        size += job->deliveries[i].loose_size +
                (job->media.at[i].is_embedded ? 0 : job->deliveries[i].size);
    return !cap || size <= cap ||
           FAIL(err,
                "%s: with the package and its embedded cabinets, disk 1 would hold %" PRIu64
                " bytes, and MaxDiskSize is %" PRIu64 "; raise it, or use external cabinets",
                job->deliveries[0].run->rules.place, size, cap);
}

static bool write_msi(struct job *job, struct error *err)
{
    struct state_output output = {.path = job->package_path};
    struct staged *staged =
        output_claim(job, output.path, err) ? publish_create(job->publish, output.path, err) : NULL;
    if (!staged ||
        !db_write_msi(job->package.db, (struct db_file){write_staged, staged}, job->observer,
                      err) ||
        !staged_close(staged, err))
        return false;
    const struct blob *blob = staged_blob(staged, err);
    if (!blob || !check_first_disk(job, blob->size, err) ||
        !blob_hash_start(blob, blob->size, &output.hash, err))
        return false;
    output.size = blob->size;
    return output_list(job, output, staged_is_new(staged), err);
}

static bool copy_input(struct job *job, struct error *err)
{
    const struct blob *input = blob_of_file(job->arena, job->input, err);
    return input && output_put(job, job->package_path, input, NULL, err);
}

static bool write_package(struct job *job, bool is_changed, struct error *err)
{
    struct db *db = job->package.db;
    if (!is_changed && job->in_place)
        return output_leave(job, job->package_path, err);
    bool was_signed = db_remove_signature(db), same;
    if (!is_changed && was_signed)
        return copy_input(job, err);
    if (was_signed)
        observer_say(job->observer, SEVERITY_WARNING, "signature-removed", job->input,
                     "sign the new package again",
                     "the package has changed, so its signature was removed");

    struct hash digest;
    char code[DERIVE_GUID_SIZE];
    /* A merge module's GUID is part of its keys, and no package code. */
    if (!db_digest(db, &digest, err) ||
        (is_changed && !job->package.is_module && !renew_package_code(job, digest, code, err)) ||
        !is_as_before(job, digest, db_package_code(db), &same, err))
        return false;
    return same         ? output_leave(job, job->package_path, err)
           : is_changed ? write_msi(job, err)
                        : copy_input(job, err);
}

bool job_write_package(struct job *job, struct error *err)
{
    bool is_changed = job->content_changed || db_changed(job->package.db);
    return job->writes_msi ? write_package(job, is_changed, err)
                           : write_tables(job, is_changed, err);
}
