#include "release/opened.h"

#include "base/findings.h"
#include "base/text.h"
#include "tables/schema.h"

#include <string.h>

static bool describe(struct opened *opened, struct error *err)
{
    struct package *package = &opened->package;
    opened->contents = mem_new(package->model.files.count, sizeof *opened->contents, err);
    opened->edition = (struct edition){
        .path = package->path,
        .db = package->db,
        .model = &package->model,
        .contents = opened->contents,
        .identity = identity_of(package->db),
    };
    return opened->contents != NULL;
}

bool opened_open(struct opened *opened, const char *path, struct error *err)
{
    *opened = (struct opened){0};
    return package_open_any(&opened->package, path, err) &&
           (!opened->package.is_bare ||
            FAIL(err, "%s: a cabinet has no tables to compare; name the package that it is part of",
                 path)) &&
           describe(opened, err);
}

void opened_close(struct opened *opened)
{
    package_free(&opened->package);
    shelf_free(&opened->updates);
    free(opened->contents);
    *opened = (struct opened){0};
}

bool opened_read(struct opened *opened, const bool *wanted, struct pool *pool, struct error *err)
{
    const struct package *package = &opened->package;
    size_t count = package->model.files.count, damaged = NO_INDEX;
    bool *is_due = mem_new(count, sizeof *is_due, err);
    for (size_t i = 0; is_due && i < count; i++)
        is_due[i] =
            (!wanted || wanted[i]) && package->files[i].is_present && !opened->contents[i].is_read;
    struct hash *hashes = is_due ? package_hash_files(package, is_due, pool, err) : NULL;
    for (size_t i = 0; hashes && i < count; i++) {
        if (!hash_equal(hashes[i], (struct hash){{0}}))
            opened->contents[i] = (struct content){true, hashes[i]};
        else if (is_due[i])
            damaged = LESSER(damaged, i);
    }
    bool ok =
        hashes && (damaged == NO_INDEX ||
                   FAIL_DAMAGED(err,
                                "%s: the cabinet that holds %s is damaged; get a whole copy, or "
                                "see cabgen verify for the cause",
                                opened->edition.path, edition_path(&opened->edition, damaged)));
    free(hashes);
    free(is_due);
    return ok;
}

struct db *opened_update(const char *path, struct error *err)
{
    struct db *db = db_open_any(path, err);
    if (!db || db_kind(db) == DB_PATCH || db_kind(db) == DB_TRANSFORM)
        return db;
    error_set(err, ERROR_FAILED, "%s: it is no patch or transform; name an .msp or .mst file",
              path);
    db_free(db);
    return NULL;
}

bool opened_is_patched(const struct opened *opened, size_t file)
{
    return opened->package.model.files.at[file].attributes & FILE_PATCH_ADDED;
}

void opened_blame(const char *name, struct error *err)
{
    if ((err->kind != ERROR_DAMAGED && err->kind != ERROR_FAILED) ||
        text_starts_with(err->text, name))
        return;
    struct error inner = *err;
    error_set(err, inner.kind, "%s: %s%s", name, inner.text,
              strchr(inner.text, ';') ? ""
                                      : "; get a whole copy, and the package that it was made for");
}

static struct hash place_key(const struct model_file *file)
{
    return hash_pair(map_key(file->key), hash_of(&file->sequence, sizeof file->sequence));
}

static bool refresh(struct opened *opened, struct error *err)
{
    const struct model *model = &opened->package.model;
    struct content *known = opened->contents;
    struct map by_place = {0};
    bool ok = true;
    opened->contents = NULL;
    for (size_t i = 0; ok && i < model->files.count; i++)
        ok = !known[i].is_read || map_put(&by_place, place_key(&model->files.at[i]), i, err);
    ok = ok && package_refresh(&opened->package, err) && describe(opened, err);
    for (size_t i = 0; ok && i < model->files.count; i++) {
        size_t index = map_get(&by_place, place_key(&model->files.at[i]));
        if (index != NO_INDEX)
            opened->contents[i] = known[index];
    }
    map_free(&by_place);
    free(known);
    return ok;
}

bool opened_apply(struct opened *opened, struct db *update, const char *name, bool *fits,
                  struct observer *observer, struct error *err)
{
    struct package *package = &opened->package;
    const char *misfit = NULL;
    if (!shelf_keep(&opened->updates, update, err))
        return false;
    if (!db_is_msi(package->db))
        return FAIL(err, "%s: %s applies to a package, and these are tables alone; name the .msi",
                    package->path, name);
    if (!msp_apply(update, package->db, &opened->updates, &misfit, err)) {
        opened_blame(name, err);
        return false;
    }
    *fits = !misfit;
    package->is_patched |= *fits && db_kind(update) == DB_PATCH;
    if (*fits)
        return refresh(opened, err);
    struct finding row = finding_of(FIND_PATCH_NOT_APPLICABLE);
    row.predicts = db_kind(update) == DB_PATCH ? row.predicts : NULL;
    const char *value = schema_property(db_tables(package->db), misfit);
    finding_tell_as(observer, row, name, "it is not for the %s of %s, which is %s", misfit,
                    package->path, value ? value : "not set");
    return true;
}

void opened_warn_of_unread(const struct comparison *comparison, struct observer *observer)
{
    struct habit unread = {0};
    for (size_t i = 0; i < comparison->files.count; i++)
        if (comparison->files.at[i].bytes == BYTES_UNKNOWN)
            habit_add(&unread, edition_path(comparison->to, comparison->files.at[i].new_file));
    habit_tell(&unread, observer, FIND_FILES_NOT_COMPARED, comparison->from->path,
               "is missing on one side, and its rows do not show whether it has changed");
}
