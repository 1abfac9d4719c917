/* diff, patch --from, and the commands that read a patch. */
#include "api/command_release.h"

#include "base/findings.h"
#include "base/text.h"
#include "publish/publish.h"
#include "release/release.h"
#include "report/changes.h"

#include <string.h>

static struct baselines baselines_of(const struct command_state *state)
{
    const setting_values *values = &state->job->settings[OPTION_FROM];
    return (struct baselines){(const char *const *)values->at, values->count};
}

/* The name alone keeps a slip from replacing a package. */
static bool check_transform_path(const struct command_state *state, const char *path,
                                 struct error *err)
{
    struct os_stat file, input;
    if (!text_ends_with_caseless(path, ".mst"))
        return FAIL_USAGE(err, "--transform cannot be '%s'; give a name that ends in .mst", path);
    if (!os_stat(path, &file, err))
        return false;
    for (size_t i = 0; file.kind != OS_ABSENT && i < state->operand_count; i++) {
        if (!os_stat(state->operands[i], &input, err))
            return false;
        if (input.kind != OS_ABSENT && os_same_file(&file, &input))
            return FAIL(err, "%s: --transform would replace an input; give it another name", path);
    }
    return true;
}

static bool write_transform(const char *path, const struct buf *bytes, struct error *err)
{
    struct arena arena = {0};
    const struct blob *blob = blob_of_memory(&arena, path, bytes->data, bytes->size, err);
    bool ok = blob && publish_single(path, blob, err);
    arena_free(&arena);
    return ok;
}

/* The page shows the errors too, and only --strict holds it back. */
static bool write_page(const struct command_state *state, const struct changes *changes,
                       struct error *err)
{
    const struct observer *observer = &state->observer;
    if (!job_setting(state->job, OPTION_REPORT) ||
        (observer->is_strict && (observer->errors || observer->warnings)))
        return true;
    struct buf page = {0};
    bool ok = report_changes_html(changes, state->findings.at, state->findings.count, &page, err) &&
              side_file_write(state, OPTION_REPORT, &page, err);
    buf_free(&page);
    return ok;
}

bool command_diff(struct command_state *state, struct error *err)
{
    const cabgen_job *job = state->job;
    const char *path = job_setting(job, OPTION_TRANSFORM);
    if (path && !check_transform_path(state, path, err))
        return false;
    struct diff_request request = {
        .from = state->operands[0],
        .to = state->operands[1],
        .lists_rows = job_is_on(job, OPTION_VERBOSE) || job_setting(job, OPTION_REPORT),
        .jobs = state->jobs,
    };
    struct changes changes;
    struct buf transform = {0};
    bool ok = release_diff(&request, &changes, path ? &transform : NULL, &state->observer, err);
    changes.transform = path;
    ok = ok && (!path || observer_may_publish(&state->observer, err)) &&
         command_report(state, &report_of_diff, &changes, err) &&
         write_page(state, &changes, err) && (!path || write_transform(path, &transform, err));
    buf_free(&transform);
    changes_free(&changes);
    return ok;
}

static bool before_commit(void *context, const struct patch_outcome *outcome, struct error *err)
{
    struct command_state *state = context;
    return observer_may_publish(&state->observer, err) &&
           command_report(state, &report_of_patching, outcome, err) &&
           side_files_write(state, &outcome->media, err);
}

/* Whoever sets the Version here expects a patch to another version than NEW's. */
static bool check_assignment(const char *assignment, struct error *err)
{
    static const char *const keys[] = {"Output", "Compression", "Timestamp"};
    const char *key = assignment + strspn(assignment, " \t");
    const struct place_text name = place_printf("%.*s", (int)strcspn(key, "= \t"), key);
    for (size_t i = 0; i < COUNT_OF(keys); i++)
        if (text_same_caseless(name.text, keys[i]))
            return true;
    return FAIL_USAGE(err,
                      "patch --from takes the product from NEW as it is, so --set %s means "
                      "nothing; give it when you pack NEW",
                      name.text);
}

static bool check_patch_options(const cabgen_job *job, struct error *err)
{
    static const enum option_id for_sources[] = {OPTION_TABLES, OPTION_MSI,     OPTION_IN_PLACE,
                                                 OPTION_NEW,    OPTION_MISSING, OPTION_LARGE};
    for (size_t i = 0; i < COUNT_OF(for_sources); i++) {
        const struct option_row *row = &option_rows[for_sources[i]];
        if (row->value ? job_setting(job, for_sources[i]) != NULL : job_is_on(job, for_sources[i]))
            return FAIL_USAGE(err,
                              "patch --from compares packages and packs no SOURCE, so --%s "
                              "means nothing; leave it out",
                              row->name);
    }
    const setting_values *assignments = &job->settings[OPTION_SET];
    for (size_t i = 0; i < assignments->count; i++)
        if (!check_assignment(assignments->at[i], err))
            return false;
    return true;
}

bool command_patch_releases(struct command_state *state, struct error *err)
{
    const cabgen_job *job = state->job;
    if (!check_patch_options(job, err))
        return false;
    struct patch_request request = {
        .from = baselines_of(state),
        .to = state->operands[0],
        .code = job_setting(job, OPTION_PATCH_ID),
        .layout = &state->layout,
        .dry_run = job_is_on(job, OPTION_DRY_RUN),
        .jobs = state->jobs,
        .before_commit = before_commit,
        .context = state,
    };
    struct patch_outcome outcome;
    bool ok = release_patch(&request, &outcome, &state->observer, err);
    patch_outcome_free(&outcome);
    return ok;
}

bool command_has_update(const struct command_state *state)
{
    return baselines_of(state).count || release_is_update(state->operands[0]);
}

bool command_inspect_update(struct command_state *state, const struct inspect_request *request,
                            struct error *err)
{
    struct observer *observer = &state->observer;
    struct baselines from = baselines_of(state);
    struct patch_outcome outcome = {0};
    bool ok = false;
    if (state->command == COMMAND_VERIFY)
        ok = release_verify(request, from, &outcome.media, observer, err) &&
             command_report(state, &report_of_verify, &outcome, err);
    else if (state->command == COMMAND_EXTRACT)
        ok = release_inspect(inspect_extract, request, from, &outcome, observer, err) &&
             command_report(state, &report_of_extract, &outcome, err);
    else
        ok = release_inspect(inspect_list, request, from, &outcome, observer, err) &&
             observer_may_publish(observer, err) &&
             command_report(state, from.count ? &report_of_list : &report_of_patch_list, &outcome,
                            err) &&
             side_files_write(state, &outcome.media, err);
    patch_outcome_free(&outcome);
    return ok;
}
