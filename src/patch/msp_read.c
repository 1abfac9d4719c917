/* Finds the transforms of a patch that fit a package, and applies them. */
#include "patch/msp.h"

#include "db/storage.h"
#include "tables/schema.h"

#include <stdio.h>
#include <string.h>

/* Microsoft's largest patches have some hundred transforms. */
enum { MOST_TRANSFORMS = 2048, LONGEST_NAME = 31, GUID_LENGTH = DERIVE_GUID_SIZE - 1 };

struct db *shelf_keep(struct shelf *shelf, struct db *db, struct error *err)
{
    if (db && VEC_PUSH(&shelf->dbs, db, err))
        return db;
    db_free(db);
    return NULL;
}

void shelf_free(struct shelf *shelf)
{
    while (shelf->dbs.count)
        db_free(shelf->dbs.at[--shelf->dbs.count]);
    free(shelf->dbs.at);
    *shelf = (struct shelf){0};
}

struct names {
    VEC(struct msp_name) list;
    struct map seen;
};

/* The summary lists them as ":T1;:#T1". */
static bool list_transforms(const struct db *patch, struct names *names, struct error *err)
{
    const char *list = db_property(patch, PID_LAST_AUTHOR);
    for (const char *at = list ? list : ""; *at; at += *at == ';') {
        size_t length = strcspn(at, ";");
        if (*at != ':' || length < 2 || length - 1 > LONGEST_NAME ||
            names->list.count == MOST_TRANSFORMS)
            return FAIL_DAMAGED(err, "the list of transforms in its summary cannot be read");
        struct msp_name name;
        snprintf(name.text, sizeof name.text, "%.*s", (int)length - 1, at + 1);
        if (map_get(&names->seen, map_key(name.text)) != NO_INDEX)
            return FAIL_DAMAGED(err, "its summary lists transform %s twice", name.text);
        if (!map_put(&names->seen, map_key(name.text), names->list.count, err) ||
            !VEC_PUSH(&names->list, name, err))
            return false;
        at += length;
    }
    return names->list.count || FAIL_DAMAGED(err, "its summary lists no transform");
}

static void free_names(struct names *names)
{
    free(names->list.at);
    map_free(&names->seen);
}

static struct msp_name partner_of(const struct msp_name *name)
{
    struct msp_name partner;
    snprintf(partner.text, sizeof partner.text, "#%.*s", LONGEST_NAME, name->text);
    return partner;
}

/* The codes of patches that it makes obsolete may follow its own. */
static bool read_code(const struct db *patch, char code[DERIVE_GUID_SIZE], struct error *err)
{
    const char *codes = db_package_code(patch);
    char first[DERIVE_GUID_SIZE];
    snprintf(first, sizeof first, "%.*s", GUID_LENGTH, codes ? codes : "");
    return derive_normal_guid(first, code) || FAIL_DAMAGED(err, "its summary has no patch code");
}

static struct db *open_transform(const struct db *patch, const char *name, struct error *err)
{
    struct db *file = db_open_storage(patch, name, err);
    if (!file || (db_property(file, PID_PACKAGE_CODE) && db_property(file, PID_PAGE_COUNT)))
        return file;
    error_set(err, ERROR_DAMAGED, "the summary of transform %s is not whole", name);
    db_free(file);
    return NULL;
}

static bool check_partners(const struct names *names, struct error *err)
{
    for (size_t i = 0; i < names->list.count; i++) {
        const struct msp_name *name = &names->list.at[i];
        if (name->text[0] != '#' &&
            map_get(&names->seen, map_key(partner_of(name).text)) == NO_INDEX)
            return FAIL_DAMAGED(err, "transform %s has no partner for the media", name->text);
    }
    return true;
}

bool msp_survey(const struct db *patch, os_names *versions, struct arena *arena, struct error *err)
{
    struct names names = {0};
    char code[DERIVE_GUID_SIZE];
    bool ok = read_code(patch, code, err) && list_transforms(patch, &names, err) &&
              check_partners(&names, err);
    for (size_t i = 0; ok && i < names.list.count; i++) {
        struct db *file = open_transform(patch, names.list.at[i].text, err);
        ok = file != NULL;
        if (ok && names.list.at[i].text[0] != '#') {
            const char *version = arena_text(arena, transform_base_version(file).text, err);
            ok = version && VEC_PUSH(versions, version, err);
        }
        db_free(file);
    }
    free_names(&names);
    return ok;
}

static bool refuse_deltas(const struct transform *transform, struct error *err)
{
    for (size_t i = 0; i < transform->edits.count; i++)
        if (strcmp(transform->edits.at[i].name, "Patch") == 0 &&
            transform->edits.at[i].records.count)
            return FAIL(err, "it holds binary deltas, which cabgen cannot apply; build it with "
                             "whole files");
    return true;
}

/* `patch` is NULL unless it is the transform for a patch's media. */
static bool apply_file(const struct db *file, const struct db *patch, struct db *package,
                       enum transform_use use, struct error *err)
{
    struct transform transform;
    bool ok = transform_decode(&transform, file, db_tables(package), err) &&
              refuse_deltas(&transform, err) &&
              (!patch || msp_attach_media(&transform, patch, package, err)) &&
              transform_apply(&transform, package, use, err);
    transform_free(&transform);
    return ok;
}

static bool apply_pair(const struct db *patch, const struct msp_name *name, const struct db *first,
                       struct db *package, struct shelf *shelf, struct error *err)
{
    char code[DERIVE_GUID_SIZE];
    const struct db *second =
        shelf_keep(shelf, open_transform(patch, partner_of(name).text, err), err);
    return second && read_code(patch, code, err) &&
           apply_file(first, NULL, package, TRANSFORM_IN_PATCH, err) &&
           apply_file(second, patch, package, TRANSFORM_IN_PATCH, err) &&
           (schema_has_value(tableset_find(db_tables(package), "PatchPackage"), "PatchId", code) ||
            FAIL_DAMAGED(err, "it adds no PatchPackage row for itself"));
}

static bool is_listed(const char *list, const char *code)
{
    for (const char *at = list; at && code; at = strchr(at, ';') ? strchr(at, ';') + 1 : NULL) {
        char listed[DERIVE_GUID_SIZE];
        snprintf(listed, sizeof listed, "%.*s", GUID_LENGTH, at);
        if (same_name(listed, code))
            return true;
    }
    return false;
}

bool msp_apply(const struct db *update, struct db *package, struct shelf *shelf,
               const char **misfit, struct error *err)
{
    const struct identity product = identity_of(package);
    if (db_kind(update) == DB_TRANSFORM) {
        *misfit = transform_misfit(update, &product);
        return *misfit || apply_file(update, NULL, package, TRANSFORM_ALONE, err);
    }
    *misfit = "ProductCode";
    struct names names = {0};
    bool ok = list_transforms(update, &names, err) && check_partners(&names, err);
    size_t count = is_listed(db_template(update), product.product_code) ? names.list.count : 0;
    for (size_t i = 0; ok && *misfit && i < count; i++) {
        const struct msp_name *name = &names.list.at[i];
        if (name->text[0] == '#')
            continue;
        struct db *file = open_transform(update, name->text, err);
        ok = file != NULL;
        const char *refused = ok ? transform_misfit(file, &product) : NULL;
        /* A transform for this very product says best what is wrong. */
        if (!refused || strcmp(refused, "ProductCode") != 0)
            *misfit = refused;
        if (refused)
            db_free(file);
        else
            ok =
                shelf_keep(shelf, file, err) && apply_pair(update, name, file, package, shelf, err);
    }
    free_names(&names);
    return ok;
}
