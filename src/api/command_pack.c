/* Packing, and the form of patch that packs a source. */
#include "api/command.h"

#include "api/command_release.h"
#include "pack/pack.h"

static bool before_commit(void *context, const struct outcome *outcome, struct error *err)
{
    struct command_state *state = context;
    return observer_may_publish(&state->observer, err) &&
           command_report(state, &report_of_packing, outcome, err) &&
           side_files_write(state, outcome, err);
}

bool command_pack(struct command_state *state, struct error *err)
{
    const cabgen_job *job = state->job;
    bool in_place = job_is_on(job, OPTION_IN_PLACE);
    if (in_place && !state->layout.tables && !state->layout.msi)
        return FAIL_USAGE(err, "--in-place has nothing to write over; add --tables or --msi");
    struct pack_request request = {
        .source = state->operands[0],
        .layout = &state->layout,
        .patch_id = job_setting(job, OPTION_PATCH_ID),
        .in_place = in_place,
        .clean = job_is_on(job, OPTION_CLEAN),
        .dry_run = job_is_on(job, OPTION_DRY_RUN),
        .jobs = state->jobs,
        .report_path = job_setting(job, OPTION_REPORT),
        .depfile_path = job_setting(job, OPTION_DEPFILE),
        .before_commit = before_commit,
        .context = state,
    };
    struct outcome outcome;
    bool ok = pack_run(&request, &outcome, &state->observer, err) &&
              command_report(state, &report_of_packing, &outcome, err);
    outcome_free(&outcome);
    return ok;
}

bool command_patch(struct command_state *state, struct error *err)
{
    if (job_setting(state->job, OPTION_FROM))
        return command_patch_releases(state, err);
    if (!job_setting(state->job, OPTION_PATCH_ID))
        return FAIL_USAGE(err, "patch needs the released package or the patch's GUID; name it with "
                               "--from, or give the GUID with --patch-id");
    if (!state->layout.tables && !state->layout.msi)
        return FAIL_USAGE(err, "patch needs the released package; name it with --tables or --msi");
    return command_pack(state, err);
}
