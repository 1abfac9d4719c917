#include "pack/package_file.h"

#include "tables/derive.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

bool writing_has_changes(const struct writing *w)
{
    return w->delivery->differs_from_input || db_changed(w->input->db);
}

bool package_file_renew_code(const struct writing *w, struct hash digest, struct error *err)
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
    derive_guid((const char *const[]){text}, 1, code);
    return db_set_package_code(w->input->db, code, err);
}

bool writing_is_stream(const struct media_row *row)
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
        if (writing_is_stream(&media->rows.at[i]) && !w->delivery->rows[i].equals_previous)
            return true;
    if (!target_is_in_place(target) && !cache_package(w->cache, target->package_path, &before, err))
        return false;
    if (!before || !db_package_code(before) || !code || strcmp(db_package_code(before), code) != 0)
        return true;
    /* The streams that were put are known to be the same, so both digests leave them out. */
    for (size_t i = 0; i < media->rows.count; i++) {
        const char *name = media->rows.at[i].cabinet;
        bool was_put = target->form == FORM_NEW_PACKAGE || !w->delivery->rows[i].equals_input;
        if (writing_is_stream(&media->rows.at[i]) && was_put &&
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

bool package_file_write(const struct writing *w, struct error *err)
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

bool package_file_copy_input(struct outputs *outputs, struct error *err)
{
    const struct blob *input = blob_of_file(outputs->arena, outputs->target->input, err);
    return input && outputs_put(outputs, outputs->target->package_path, input, NULL, err);
}

bool package_file_finish(const struct writing *w, bool is_changed, bool *same, struct error *err)
{
    struct hash digest;
    /* A merge module's GUID is part of its keys, and no package code. */
    return db_digest(w->input->db, &digest, err) &&
           (!is_changed || w->input->is_module || package_file_renew_code(w, digest, err)) &&
           equals_previous(w, digest, same, err);
}
