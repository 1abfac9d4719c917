/* verify, list and extract of a patch or a transform. */
#include "release/release.h"

#include "base/text.h"
#include "patch/rules.h"
#include "release/describe.h"
#include "release/opened.h"
#include "tables/schema.h"

bool release_is_update(const char *path)
{
    struct os_stat stat;
    struct error unreachable;
    return (text_ends_with_caseless(path, ".msp") || text_ends_with_caseless(path, ".mst")) &&
           !(os_stat(path, &stat, &unreachable) && stat.kind == OS_DIRECTORY);
}

/* Takes a package and the updates that follow it off the front of a list that is not empty. */
static bool take_product(struct baselines *rest, struct baselines *product, struct error *err)
{
    if (release_is_update(rest->paths[0]))
        return FAIL_USAGE(err, "--from %s has no package to apply to; name that before it",
                          rest->paths[0]);
    *product = (struct baselines){rest->paths, 1};
    while (product->count < rest->count && release_is_update(rest->paths[product->count]))
        product->count++;
    *rest = (struct baselines){rest->paths + product->count, rest->count - product->count};
    return true;
}

/* `last` is one more update, or NULL. */
static bool open_product(struct opened *opened, struct baselines product, const char *last,
                         bool *fits, struct observer *observer, struct error *err)
{
    bool ok = opened_open(opened, product.paths[0], err);
    *fits = true;
    for (size_t i = 1; ok && *fits && i < product.count + (last != NULL); i++) {
        const char *path = i < product.count ? product.paths[i] : last;
        ok = opened_apply(opened, opened_update(path, err), path, fits, observer, err);
    }
    return ok;
}

/* Only the files that a patch brings can have changed. */
static bool read_patched_files(struct opened *before, struct opened *after, struct pool *pool,
                               struct error *err)
{
    const struct model *old_model = &before->package.model, *model = &after->package.model;
    bool *old_wanted = mem_new(old_model->files.count, sizeof *old_wanted, err);
    bool *wanted = mem_new(model->files.count, sizeof *wanted, err);
    for (size_t i = 0; old_wanted && wanted && i < model->files.count; i++) {
        size_t old_file = map_get(&old_model->file_by_key, map_key(model->files.at[i].key));
        wanted[i] = old_file != NO_INDEX && opened_is_patched(after, i);
        if (wanted[i])
            old_wanted[old_file] = true;
    }
    bool ok = old_wanted && wanted && opened_read(before, old_wanted, pool, err) &&
              opened_read(after, wanted, pool, err);
    free(old_wanted);
    free(wanted);
    /* The checks of the media have told of any damage, and the rules do without those files. */
    return ok || err->kind == ERROR_DAMAGED;
}

static bool check_rules(struct opened *after, struct baselines product, unsigned jobs,
                        struct observer *observer, struct error *err)
{
    struct opened before = {0};
    struct comparison comparison = {0};
    bool fits = false;
    struct pool *pool = pool_new(jobs, observer, err);
    bool ok = pool && open_product(&before, product, NULL, &fits, observer, err) &&
              read_patched_files(&before, after, pool, err) &&
              comparison_make(&comparison, &before.edition, &after->edition, err) &&
              rules_check_components(&comparison, observer, err) &&
              rules_check_files(&comparison, observer, err);
    comparison_free(&comparison);
    opened_close(&before);
    pool_free(pool);
    return ok;
}

/*
 * Every patch marks its files as compressed, and adds PatchPackage without describing it. No
 * validator ever sees those rows, so they are put as it would want them.
 */
static bool excuse_bookkeeping(struct package *package, struct error *err)
{
    struct tableset *tables = db_tables(package->db);
    struct table *files = tableset_find(tables, "File");
    int word_count = db_word_count(package->db);
    bool says_compressed = word_count != DB_UNKNOWN && (word_count & WORD_COUNT_COMPRESSED);
    bool ok = true;
    for (size_t i = 0; ok && says_compressed && i < package->model.files.count; i++) {
        struct model_file *file = &package->model.files.at[i];
        if (!(file->attributes & FILE_PATCH_ADDED) || (file->attributes & FILE_NONCOMPRESSED))
            continue;
        file->attributes &= ~(unsigned)FILE_COMPRESSED;
        ok = table_set_int(files, file->row, table_column(files, "Attributes"),
                           (int32_t)file->attributes, err);
    }
    const struct table *rules = tableset_find(tables, "_Validation");
    if (!ok || !rules || schema_has_value(rules, "Table", "PatchPackage"))
        return ok;
    struct rows rows;
    return rows_find(&rows, tables, TABLE_VALIDATION, err) &&
           rows_add(&rows, (struct row){{"PatchPackage", "PatchId", "N"}}, err) &&
           rows_add(&rows, (struct row){{"PatchPackage", "Media_", "N"}}, err);
}

static bool name_outcome(struct outcome *outcome, const char *name, struct error *err)
{
    outcome->package = arena_text(&outcome->arena, name, err);
    return outcome->package != NULL;
}

static bool verify_product(const struct inspect_request *request, struct baselines product,
                           struct outcome *outcome, struct observer *observer, struct error *err)
{
    struct opened after = {0};
    struct inspect_request patched = *request;
    patched.opened = &after.package;
    bool fits = false;
    bool ok = open_product(&after, product, request->package, &fits, observer, err);
    outcome_free(outcome);
    if (ok && fits && after.package.is_patched)
        ok = excuse_bookkeeping(&after.package, err) &&
             inspect_verify(&patched, outcome, observer, err) &&
             check_rules(&after, product, request->jobs, observer, err);
    else if (ok && fits)
        ok = inspect_verify(&patched, outcome, observer, err);
    opened_close(&after);
    return ok && name_outcome(outcome, request->package, err);
}

bool release_verify(const struct inspect_request *request, struct baselines from,
                    struct outcome *outcome, struct observer *observer, struct error *err)
{
    *outcome = (struct outcome){0};
    if (!from.count)
        return FAIL_USAGE(err,
                          "%s can be checked only with the package that it changes; name that "
                          "with --from",
                          request->package);
    while (from.count) {
        struct baselines product;
        if (!take_product(&from, &product, err) ||
            !verify_product(request, product, outcome, observer, err))
            return false;
    }
    return true;
}

static bool inspect_product(inspect_command *command, const struct inspect_request *request,
                            struct baselines from, struct outcome *outcome,
                            struct observer *observer, struct error *err)
{
    struct baselines product;
    if (!take_product(&from, &product, err))
        return false;
    if (from.count)
        return FAIL_USAGE(err, "--from %s is a second package; name only one", from.paths[0]);
    struct opened after = {0};
    struct inspect_request patched = *request;
    patched.opened = &after.package;
    bool fits = false;
    bool ok = open_product(&after, product, request->package, &fits, observer, err) &&
              (fits || FAIL(err, "%s: it does not apply to %s; name a release that it was made for",
                            request->package, product.paths[0])) &&
              command(&patched, outcome, observer, err);
    opened_close(&after);
    return ok;
}

bool release_inspect(inspect_command *command, const struct inspect_request *request,
                     struct baselines from, struct patch_outcome *outcome,
                     struct observer *observer, struct error *err)
{
    *outcome = (struct patch_outcome){0};
    if (from.count)
        return inspect_product(command, request, from, &outcome->media, observer, err);
    struct db *patch = opened_update(request->package, err);
    if (!patch)
        return false;
    struct package cabinets;
    struct inspect_request alone = *request;
    alone.opened = &cabinets;
    struct patch_outcome facts = {0};
    bool ok = package_open_streams(&cabinets, request->package, patch, err) &&
              (db_kind(patch) == DB_PATCH ||
               FAIL_USAGE(err,
                          "%s holds no files; name the package that it changes with --from, "
                          "or give both to diff",
                          request->package));
    /* The patch is checked before anything is written, and described once the outcome is there. */
    if (ok && !describe_patch(patch, &facts, err)) {
        opened_blame(request->package, err);
        ok = false;
    }
    ok = ok && command(&alone, &outcome->media, observer, err) &&
         describe_patch(patch, outcome, err);
    patch_outcome_free(&facts);
    package_free(&cabinets);
    return ok;
}
