/* The commands: each checks its settings, runs one pipeline, and renders the report. */
#include "api/job.h"

#include "inspect/inspect.h"
#include "pack/pack.h"
#include "report/report.h"

static bool need(const struct run *run, const char *operand, const char *what, struct error *err)
{
    return (operand && *operand) ||
           FAIL_USAGE(err, "%s needs %s; name it", command_name(run->command), what);
}

static bool begin(struct run *run, cabgen_job *job, enum command command, const char *operand,
                  struct error *err)
{
    *run = (struct run){.job = job, .command = command, .operand = operand};
    findings_observe(run);
    const char *what = command == COMMAND_PACK || command == COMMAND_PATCH
                           ? "SOURCE, a directory or an archive"
                           : "PACKAGE, an output directory or an .msi, .msm or .cab file";
    return ((command == COMMAND_INIT && !operand) || need(run, operand, what, err)) &&
           settings_apply(run, err) && side_files_check(run, err);
}

static bool render(struct run *run, const struct outcome *outcome, const struct error *failure,
                   struct error *err)
{
    cabgen_job *job = run->job;
    struct report report = {
        .command = command_name(run->command),
        .outcome = outcome,
        .findings = run->findings.at,
        .finding_count = run->findings.count,
        .error = failure,
        .layout_text =
            run->command == COMMAND_INIT && !failure ? buf_text(&run->layout_text) : NULL,
    };
    bool verbose = setting_is_on(job, SETTING_VERBOSE);
    buf_free(&job->report);
    run->is_reported = setting_is_on(job, SETTING_JSON)
                           ? report_json(&report, verbose, &job->report, err)
                           : report_text(&report, verbose, &job->report, err);
    if (!run->is_reported)
        buf_cut(&job->report, 0);
    return run->is_reported;
}

static cabgen_status verdict(struct run *run)
{
    size_t errors = run->observer.errors;
    run->job->error[0] = '\0';
    if (errors == 0)
        return CABGEN_OK;
    struct error err;
    error_set(&err, ERROR_FAILED, "%s: it has %zu %s; the findings say what to do", run->operand,
              errors, errors == 1 ? "error" : "errors");
    (void)job_fail(run->job, &err);
    return CABGEN_REJECTED;
}

static cabgen_status end(struct run *run, bool ok, struct error *err)
{
    if (run->lost_finding)
        ok = FAIL_MEMORY(err);
    else if (!ok && run->is_cancelled)
        ok = observer_go_on(&run->observer, err);
    ok = ok && (run->is_reported || render(run, &run->outcome, NULL, err));
    struct error second;
    if (!ok)
        (void)render(run, &run->outcome, err, &second);
    cabgen_status status = ok ? verdict(run) : job_fail(run->job, err);

    outcome_free(&run->outcome);
    layout_free(&run->layout);
    buf_free(&run->layout_text);
    free(run->findings.at);
    arena_free(&run->finding_texts);
    return status;
}

/* All else that can fail comes before the commit, so that a failure never follows a new output. */
static bool before_commit(void *context, const struct outcome *outcome, struct error *err)
{
    struct run *run = context;
    return observer_go_on(&run->observer, err) && render(run, outcome, NULL, err) &&
           side_files_write(run, outcome, err);
}

static cabgen_status pack(cabgen_job *job, enum command command, const char *source)
{
    struct run run;
    struct error err;
    bool ok = begin(&run, job, command, source, &err);
    struct pack_request request = {
        .source = source,
        .layout = &run.layout,
        .patch_id = job->settings[SETTING_PATCH_ID],
        .in_place = setting_is_on(job, SETTING_IN_PLACE),
        .clean = setting_is_on(job, SETTING_CLEAN),
        .dry_run = setting_is_on(job, SETTING_DRY_RUN),
        .jobs = run.jobs,
        .report_path = job->settings[SETTING_REPORT],
        .depfile_path = job->settings[SETTING_DEPFILE],
        .before_commit = before_commit,
        .context = &run,
    };
    return end(&run, ok && pack_run(&request, &run.outcome, &run.observer, &err), &err);
}

cabgen_status cabgen_pack(cabgen_job *job, const char *source)
{
    return pack(job, COMMAND_PACK, source);
}

cabgen_status cabgen_patch(cabgen_job *job, const char *source)
{
    return pack(job, COMMAND_PATCH, source);
}

static struct inspect_request request_of(const struct run *run)
{
    return (struct inspect_request){
        .package = run->operand,
        .source = run->job->settings[SETTING_SOURCE],
        .layout = run->layout.path ? &run->layout : NULL,
        .jobs = run->jobs,
    };
}

cabgen_status cabgen_verify(cabgen_job *job, const char *package)
{
    struct run run;
    struct error err;
    bool ok = begin(&run, job, COMMAND_VERIFY, package, &err);
    struct inspect_request request = request_of(&run);
    return end(&run, ok && inspect_verify(&request, &run.outcome, &run.observer, &err), &err);
}

cabgen_status cabgen_list(cabgen_job *job, const char *package, const char *const *patterns)
{
    struct run run;
    struct error err;
    bool ok = begin(&run, job, COMMAND_LIST, package, &err);
    struct inspect_request request = request_of(&run);
    request.patterns = patterns;
    while (patterns && patterns[request.pattern_count])
        request.pattern_count++;
    ok = ok && inspect_list(&request, &run.outcome, &run.observer, &err) &&
         side_files_write(&run, &run.outcome, &err);
    return end(&run, ok, &err);
}

cabgen_status cabgen_extract(cabgen_job *job, const char *package, const char *directory)
{
    struct run run;
    struct error err;
    bool ok = begin(&run, job, COMMAND_EXTRACT, package, &err) &&
              need(&run, directory, "DIR, the directory to write into", &err);
    struct inspect_request request = request_of(&run);
    request.target = directory;
    return end(&run, ok && inspect_extract(&request, &run.outcome, &run.observer, &err), &err);
}

cabgen_status cabgen_init(cabgen_job *job, const char *package)
{
    struct run run;
    struct error err;
    bool ok = begin(&run, job, COMMAND_INIT, package, &err);
    struct inspect_request request = request_of(&run);
    return end(&run, ok && inspect_init(&request, &run.layout_text, &run.observer, &err), &err);
}
