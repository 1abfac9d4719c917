#include "pack/writers.h"

#include "base/findings.h"
#include "product/bind.h"
#include "tables/schema.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

static bool has_changed(const struct writing *w)
{
    return w->delivery->differs_from_input || db_changed(w->input->db);
}

/* Covers the tables, the other streams, and the bytes of every file that is not the input's. */
static bool renew_package_code(const struct writing *w, struct hash digest, struct error *err)
{
    const struct media *media = w->media;
    for (size_t i = 0; i < media->rows.count; i++)
        digest = hash_pair(digest, media->rows.at[i].built ? media->rows.at[i].built->key
                                                           : (struct hash){{0}});
    for (size_t i = 0; i < media->file_count; i++)
        if (media->files[i].file->source)
            digest = hash_pair(digest, media->files[i].facts->content);
    char text[2 * sizeof digest.bytes + 1], code[DERIVE_GUID_SIZE];
    for (size_t i = 0; i < sizeof digest.bytes; i++)
        snprintf(text + 2 * i, sizeof "ff", "%02x", digest.bytes[i]);
    struct derivation derivation;
    derivation_begin(&derivation);
    derivation_add(&derivation, text);
    derivation_guid(&derivation, code);
    return db_set_package_code(w->input->db, code, err);
}

static bool put_table_file(void *outputs, const char *name, const struct blob *content,
                           struct error *err)
{
    return outputs_put(outputs, name, content, NULL, err);
}

static bool write_patch_tables(const struct writing *w, struct error *err)
{
    const struct table *table = w->layout->has_dialect ? NULL : db_table_beyond_ascii(w->input->db);
    if (table)
        finding_tell(w->observer, FIND_MSITOOLS_DIALECT, table->name,
                     "it holds text beyond ASCII, written as UTF-8, which Microsoft's tools import "
                     "garbled unless IdtDialect = microsoft");
    return db_write_idt(w->input->db, w->layout->microsoft_dialect,
                        (struct db_files){put_table_file, w->outputs}, err);
}

static bool write_idt_files(const struct writing *w, struct error *err)
{
    struct db *db = w->input->db;
    struct hash digest;
    bool has_summary = db_word_count(db) != DB_UNKNOWN;
    if (has_summary && has_changed(w) &&
        !(db_digest(db, &digest, err) && renew_package_code(w, digest, err)))
        return false;
    return write_patch_tables(w, err);
}

static bool is_stream(const struct media_row *row)
{
    return row->cabinet && row->is_embedded;
}

/* Whether the previous output is this very package, though it may have been signed since. */
static bool equals_previous(const struct writing *w, struct hash digest, bool *same,
                            struct error *err)
{
    const struct target *target = w->outputs->target;
    const struct media *media = w->media;
    const char *code = db_package_code(w->input->db);
    struct db *before = NULL;
    *same = false;
    for (size_t i = 0; i < media->rows.count; i++)
        if (is_stream(&media->rows.at[i]) && !w->delivery->rows[i].equals_previous)
            return true;
    if (!target_is_in_place(target) && !cache_package(w->cache, target->package_path, &before, err))
        return false;
    if (!before || !db_package_code(before) || !code || strcmp(db_package_code(before), code) != 0)
        return true;
    /* The streams that were put are known to be the same, so both digests leave them out. */
    for (size_t i = 0; i < media->rows.count; i++) {
        const char *name = media->rows.at[i].cabinet;
        bool was_put = target->form == FORM_NEW_PACKAGE || !w->delivery->rows[i].equals_input;
        if (is_stream(&media->rows.at[i]) && was_put &&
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

static bool check_first_disk(const struct writing *w, uint64_t size, struct error *err)
{
    const struct media *media = w->media;
    for (size_t i = 0; i < media->rows.count && media->rows.at[i].disk == 1; i++)
        size += w->delivery->rows[i].loose_size +
                (media->rows.at[i].is_embedded ? 0 : w->delivery->rows[i].size);
    return !media->first_disk_cap || size <= media->first_disk_cap ||
           FAIL(err,
                "%s: with the package and its embedded cabinets, disk 1 would hold %" PRIu64
                " bytes, and MaxDiskSize is %" PRIu64 "; raise it, or use external cabinets",
                media->rows.at[0].group->rules.place, size, media->first_disk_cap);
}

static bool write_msi(const struct writing *w, struct error *err)
{
    struct outputs *outputs = w->outputs;
    struct state_output output = {.path = outputs->target->package_path};
    struct staged *staged = outputs_claim(outputs, output.path, err)
                                ? publish_create(outputs->publish, output.path, err)
                                : NULL;
    if (!staged ||
        !db_write_msi(w->input->db, (struct db_file){write_staged, staged}, w->observer, err) ||
        !staged_close(staged, err))
        return false;
    const struct blob *blob = staged_blob(staged, err);
    if (!blob || !check_first_disk(w, blob->size, err) ||
        !blob_hash_start(blob, blob->size, &output.hash, err))
        return false;
    output.size = blob->size;
    return outputs_list(outputs, output, staged_is_new(staged), err);
}

static bool copy_input(struct outputs *outputs, struct error *err)
{
    const struct blob *input = blob_of_file(outputs->arena, outputs->target->input, err);
    return input && outputs_put(outputs, outputs->target->package_path, input, NULL, err);
}

/* Gives a changed package its new code, and then compares it with the previous output. */
static bool finish_package(const struct writing *w, bool is_changed, bool *same, struct error *err)
{
    struct hash digest;
    /* A merge module's GUID is part of its keys, and no package code. */
    return db_digest(w->input->db, &digest, err) &&
           (!is_changed || w->input->is_module || renew_package_code(w, digest, err)) &&
           equals_previous(w, digest, same, err);
}

static bool find_unbound(const struct writing *w, struct unbound *unbound, struct error *err)
{
    for (size_t i = 0; i < w->media->rows.count; i++) {
        const struct media_row *row = &w->media->rows.at[i];
        const struct delivered_row *delivered = &w->delivery->rows[i];
        const struct blob *cabinet = delivered->blob;
        if (cabinet && !row->is_embedded &&
            !bind_examine(unbound, w->input->db, row->disk_id, cabinet, w->observer, err))
            return false;
    }
    return true;
}

/* Binding would cost a signed package its signature, so it is done only if that is lost anyway. */
static void tell_unbound(const struct writing *w, const struct unbound *unbound)
{
    struct finding finding = finding_of(FIND_CABINET_NOT_BOUND);
    finding.remedy = "next time sign the cabinets, run cabgen again, and sign the package last";
    if (unbound->cabinets.count)
        finding_tell_as(w->observer, finding, unbound->cabinets.at[0].name,
                        "it is signed, but the package was signed without a row for that "
                        "signature, and so does not cover it");
}

static bool is_previous_signed(const struct writing *w, bool is_changed, bool *is_signed,
                               struct error *err)
{
    struct db *before = NULL;
    if (!finish_package(w, is_changed, is_signed, err) ||
        (*is_signed && !cache_package(w->cache, w->outputs->target->package_path, &before, err)))
        return false;
    /* This db is never written, so taking its signature out only tells whether it had one. */
    *is_signed = before && db_remove_signature(before);
    return true;
}

static bool write_bound(const struct writing *w, const struct unbound *unbound, struct error *err)
{
    const struct target *target = w->outputs->target;
    bool is_changed = has_changed(w), was_signed = db_remove_signature(w->input->db);
    if (!is_changed && (was_signed || !unbound->cabinets.count) && target_is_in_place(target)) {
        tell_unbound(w, unbound);
        return outputs_leave(w->outputs, target->package_path, err);
    }
    if (!is_changed && was_signed) {
        tell_unbound(w, unbound);
        return copy_input(w->outputs, err);
    }
    struct finding removed = finding_of(FIND_SIGNATURE_REMOVED);
    removed.remedy = "sign the new package again";
    if (was_signed)
        finding_tell_as(w->observer, removed, target->input,
                        "the package has changed, so its signature was removed");

    bool same = false;
    if (unbound->cabinets.count && !is_previous_signed(w, is_changed, &same, err))
        return false;
    is_changed |= unbound->cabinets.count > 0;
    if (same)
        tell_unbound(w, unbound);
    else if (!bind_cabinets(unbound, w->input->db, err) ||
             !finish_package(w, is_changed, &same, err))
        return false;
    if (same)
        return outputs_leave(w->outputs, target->package_path, err);
    if (unbound->cabinets.count)
        finding_tell(w->observer, FIND_CABINETS_BOUND, target->package_path,
                     "it now lists the signatures of %zu of its cabinets", unbound->cabinets.count);
    return is_changed ? write_msi(w, err) : copy_input(w->outputs, err);
}

static bool write_package(const struct writing *w, struct error *err)
{
    struct unbound unbound = {0};
    bool ok = find_unbound(w, &unbound, err) && write_bound(w, &unbound, err);
    free(unbound.cabinets.at);
    return ok;
}

/* A patch cannot change a column, so a product whose code is fixed for patches keeps its own. */
static bool widen_languages(const struct writing *w, struct error *err)
{
    enum { WIDEST = 255 };
    struct rows files;
    if (w->layout->product.product_code.text)
        return true;
    if (!rows_find(&files, db_tables(w->input->db), TABLE_FILE, err))
        return false;
    for (size_t row = 0; row < rows_count(&files); row++) {
        const char *languages = rows_text(&files, row, FILE_COL_LANGUAGE);
        size_t column = files.column[FILE_COL_LANGUAGE];
        unsigned width = files.table->columns[column].width;
        if (languages && width && strlen(languages) > width)
            table_set_width(files.table, column, WIDEST);
    }
    return true;
}

/* A cabinet that equals one beside the authored tables is not yet a stream of the package. */
static bool write_new_package(const struct writing *w, struct error *err)
{
    for (size_t i = 0; i < w->media->rows.count; i++)
        if (is_stream(&w->media->rows.at[i]) && w->delivery->rows[i].equals_input &&
            !db_put_stream(w->input->db, w->media->rows.at[i].cabinet, w->delivery->rows[i].blob,
                           err))
            return false;
    return widen_languages(w, err) && write_package(w, err);
}

bool write_tables(const struct writing *writing, struct error *err)
{
    static bool (*const writers[])(const struct writing *, struct error *) = {
        [FORM_TABLES] = write_idt_files,
        [FORM_PACKAGE] = write_package,
        [FORM_NEW_PACKAGE] = write_new_package,
        [FORM_PATCH_TABLES] = write_patch_tables,
    };
    return writers[writing->outputs->target->form](writing, err);
}
