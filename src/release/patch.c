/* patch --from: the .msp that takes each of several releases to a new one. */
#include "release/release.h"

#include "base/text.h"
#include "db/storage.h"
#include "meta/meta.h"
#include "patch/rules.h"
#include "release/cargo.h"
#include "release/describe.h"
#include "release/trial.h"

#include <string.h>

/* The baselines, and after them the new release. */
struct releases {
    struct opened *all;
    struct comparison *comparisons; /* of each baseline with the new release */
    size_t count;                   /* of baselines */
};

static bool open_product(struct opened *opened, const char *path, struct error *err)
{
    if (!opened_open(opened, path, err))
        return false;
    const struct identity *identity = &opened->edition.identity;
    char code[DERIVE_GUID_SIZE];
    uint64_t version = 0;
    if (!db_is_msi(opened->package.db) || opened->package.is_module)
        return FAIL(err, "%s: a patch is made from whole packages; name an .msi", path);
    if (!identity->product_code || !derive_normal_guid(identity->product_code, code))
        return FAIL(err, "%s: its ProductCode is no GUID; a patch needs one to find it by", path);
    return (identity->version && meta_parse_version(identity->version, &version)) ||
           FAIL(err, "%s: its ProductVersion is no version; give it one such as 1.2.0", path);
}

static bool open_releases(struct releases *releases, const struct patch_request *request,
                          struct error *err)
{
    size_t count = request->from.count;
    releases->all = mem_new(count + 1, sizeof *releases->all, err);
    releases->comparisons = mem_new(count, sizeof *releases->comparisons, err);
    if (!releases->all || !releases->comparisons)
        return false;
    releases->count = count;
    for (size_t i = 0; i <= count; i++)
        if (!open_product(&releases->all[i], i < count ? request->from.paths[i] : request->to, err))
            return false;
    return true;
}

static void close_releases(struct releases *releases)
{
    for (size_t i = 0; i < releases->count; i++)
        comparison_free(&releases->comparisons[i]);
    for (size_t i = 0; releases->all && i <= releases->count; i++)
        opened_close(&releases->all[i]);
    free(releases->comparisons);
    free(releases->all);
}

static bool judge(struct comparison *comparison, bool *can_express, struct observer *observer,
                  struct error *err)
{
    rules_check_product(comparison, DELIVERY_PATCH, observer);
    if (comparison->kind == UPDATE_KIND_MAJOR) {
        *can_express = false;
        return true;
    }
    opened_warn_of_unread(comparison, observer);
    difference_drop_media(&comparison->difference, db_tables(comparison->from->db));
    *can_express &= transform_check(&comparison->difference, comparison->to->db, observer);
    streams_warn_of_uncarried(&comparison->streams, comparison->to->path, observer);
    return rules_check_components(comparison, observer, err) &&
           rules_check_files(comparison, observer, err);
}

static bool compare(struct releases *releases, struct pool *pool, struct observer *observer,
                    struct error *err)
{
    struct opened *to = &releases->all[releases->count];
    bool ok = opened_read(to, NULL, pool, err), can_express = true, differs = false;
    for (size_t i = 0; ok && i < releases->count; i++) {
        struct comparison *comparison = &releases->comparisons[i];
        ok = opened_read(&releases->all[i], NULL, pool, err) &&
             comparison_make(comparison, &releases->all[i].edition, &to->edition, err) &&
             judge(comparison, &can_express, observer, err);
        differs |= comparison->difference.tables.count || comparison->files.count;
    }
    return ok && observer_no_errors(observer, err) &&
           (can_express ||
            FAIL(err, "%s: no patch can lead to it; ship the package itself", to->edition.path)) &&
           (differs || FAIL(err,
                            "%s: it has the tables and files of %s, so there is nothing to "
                            "patch; name the older release with --from",
                            to->edition.path, releases->all[0].edition.path));
}

static bool note_input(const char *directory, const char *name, struct publish *publish,
                       struct outcome *outcome, struct error *err)
{
    struct os_stat stat;
    const char *path =
        arena_path(&outcome->arena, strcmp(directory, ".") == 0 ? "" : directory, name, err);
    return path && os_stat(path, &stat, err) && publish_protect(publish, &stat, err) &&
           VEC_PUSH(&outcome->inputs, path, err);
}

static bool note_inputs(const struct releases *releases, const struct layout *layout,
                        struct publish *publish, struct outcome *outcome, struct error *err)
{
    bool ok = !layout->path || note_input("", layout->path, publish, outcome, err);
    for (size_t r = 0; ok && r <= releases->count; r++) {
        const struct package *package = &releases->all[r].package;
        ok = note_input("", package->path, publish, outcome, err);
        for (size_t i = 0; ok && i < package->model.media.count; i++)
            ok = !package->media[i].path ||
                 note_input(package->directory, package->media[i].path, publish, outcome, err);
        for (size_t i = 0; ok && i < package->model.files.count; i++)
            ok =
                !package->files[i].loose_path ||
                note_input(package->directory, package->files[i].loose_path, publish, outcome, err);
    }
    return ok;
}

static bool note_removals(const struct releases *releases, const struct patch_plan *plan,
                          struct outcome *outcome, struct error *err)
{
    for (size_t c = 0; c < releases->count; c++) {
        const struct comparison *comparison = &releases->comparisons[c];
        bool is_oldest = comparison->from == plan->targets.at[plan->targets.count - 1].from;
        for (size_t i = 0; is_oldest && i < comparison->files.count; i++) {
            const struct file_change *change = &comparison->files.at[i];
            if (change->new_file != NO_INDEX)
                continue;
            const char *path =
                arena_text(&outcome->arena, edition_path(comparison->from, change->old_file), err);
            if (!path || !VEC_PUSH(&outcome->removed, path, err))
                return false;
        }
    }
    return true;
}

static bool note_product(const struct identity *identity, struct outcome *outcome,
                         struct error *err)
{
    struct outcome_product *product = &outcome->product;
    *product = (struct outcome_product){identity->name, identity->manufacturer, identity->version,
                                        identity->product_code, identity->upgrade_code};
    const char **texts[] = {&product->name, &product->manufacturer, &product->version,
                            &product->product_code, &product->upgrade_code};
    for (size_t i = 0; i < COUNT_OF(texts); i++) {
        if (!*texts[i])
            continue;
        *texts[i] = arena_text(&outcome->arena, *texts[i], err);
        if (!*texts[i])
            return false;
    }
    return true;
}

static bool write_staged(void *staged, uint64_t offset, const void *data, size_t size,
                         struct error *err)
{
    return staged_write(staged, offset, data, size, err);
}

static bool compare_unsigned(struct db *a, struct db *b, bool *same, struct error *err)
{
    struct hash first, second;
    if (!db_digest(a, &first, err) || !db_digest(b, &second, err))
        return false;
    *same = hash_equal(first, second) && text_same(db_package_code(a), db_package_code(b));
    return true;
}

/* Whether the file at `path` is this very patch with a signature. One that is unreadable is not. */
static bool is_signed_copy(const char *path, const struct blob *patch, bool *is_copy,
                           struct error *err)
{
    struct os_stat stat;
    if (!os_stat(path, &stat, err))
        return false;
    if (stat.kind != OS_FILE)
        return true;
    struct db *fresh = db_read(patch, err);
    if (!fresh)
        return false;
    struct db *there = db_open_any(path, err);
    bool ok =
        there && (!db_remove_signature(there) || compare_unsigned(there, fresh, is_copy, err));
    db_free(there);
    db_free(fresh);
    return ok || err->kind == ERROR_DAMAGED || err->kind == ERROR_FAILED;
}

/* The patch's bytes, as they wait for the commit. None is due if the output has the patch already.
 */
static const struct blob *stage(const struct patch_plan *plan, const struct blob *cabinet,
                                const char *output, struct publish *publish,
                                struct outcome *outcome, struct observer *observer,
                                struct error *err)
{
    const char *package = text_base_name(plan->to->path);
    size_t stem = strlen(package) - (text_ends_with_caseless(package, ".msi") ? strlen(".msi") : 0);
    const char *name = arena_printf(&outcome->arena, err, "%.*s.msp", (int)stem, package);
    outcome->package = name ? arena_path(&outcome->arena, output, name, err) : NULL;
    struct staged *staged = outcome->package ? publish_create(publish, name, err) : NULL;
    if (!staged || !VEC_PUSH(&outcome->outputs, outcome->package, err) ||
        !msp_write(plan, cabinet, (struct db_file){write_staged, staged}, observer, err) ||
        !staged_close(staged, err))
        return NULL;
    const struct blob *patch = staged_blob(staged, err);
    bool stands = !staged_is_new(staged);
    if (!patch || (!stands && !is_signed_copy(outcome->package, patch, &stands, err)))
        return NULL;
    outcome->outputs_written = !stands;
    if (outcome->media.count && stands)
        outcome->media.at[0].fate = FATE_KEPT;
    return patch;
}

static bool try_out(const struct blob *patch, struct releases *releases, struct pool *pool,
                    struct patch_outcome *outcome, struct observer *observer, struct error *err)
{
    struct db *db = db_read(patch, err);
    bool ok = db && describe_patch(db, outcome, err);
    db_free(db);
    for (size_t i = 0; ok && i < releases->count; i++) {
        comparison_free(&releases->comparisons[i]);
        ok = trial_run(patch, &releases->all[i], &releases->all[releases->count].edition, pool,
                       observer, err);
        opened_close(&releases->all[i]);
    }
    return ok;
}

static bool publish_patch(const struct patch_request *request, struct releases *releases,
                          const struct patch_plan *plan, struct pool *pool,
                          struct patch_outcome *outcome, struct observer *observer,
                          struct error *err)
{
    const struct layout *layout = request->layout;
    struct outcome *media = &outcome->media;
    struct publish *publish = publish_open(layout->output, request->dry_run, observer, err);
    if (!publish)
        return false;
    const struct blob *cabinet = NULL;
    bool ok = note_inputs(releases, layout, publish, media, err) &&
              note_product(&plan->to->identity, media, err) &&
              note_removals(releases, plan, media, err) &&
              cargo_build(plan, &releases->all[releases->count].package, layout, publish, pool,
                          &cabinet, media, observer, err);
    const struct blob *patch =
        ok ? stage(plan, cabinet, layout->output, publish, media, observer, err) : NULL;
    ok = patch && try_out(patch, releases, pool, outcome, observer, err) &&
         request->before_commit(request->context, outcome, err) &&
         (!media->outputs_written || publish_commit(publish, err));
    publish_free(publish);
    return ok;
}

bool release_patch(const struct patch_request *request, struct patch_outcome *outcome,
                   struct observer *observer, struct error *err)
{
    *outcome = (struct patch_outcome){.media.is_dry_run = request->dry_run};
    char code[DERIVE_GUID_SIZE];
    if (request->code && !derive_normal_guid(request->code, code))
        return FAIL_USAGE(err, "--patch-id cannot be '%s'; give a GUID, or leave it out",
                          request->code);
    struct releases releases = {0};
    struct patch_plan plan = {0};
    struct pool *pool = pool_new(request->jobs, observer, err);
    bool ok = pool && open_releases(&releases, request, err) &&
              compare(&releases, pool, observer, err) &&
              patch_plan_make(&plan, releases.comparisons, releases.count,
                              request->code ? code : NULL, observer, err) &&
              observer_no_errors(observer, err) &&
              publish_patch(request, &releases, &plan, pool, outcome, observer, err);
    patch_plan_free(&plan);
    close_releases(&releases);
    pool_free(pool);
    return ok;
}
