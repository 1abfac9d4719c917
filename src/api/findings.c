/* Passes what a run observes on to the caller, and keeps the findings for the report. */
#include "api/job.h"

#include "report/report.h"

#include <string.h>

struct cabgen_finding {
    const struct finding *finding;
    const char *line;
};

cabgen_severity cabgen_finding_severity(const cabgen_finding *finding)
{
    switch (finding->finding->severity) {
    case FINDING_NOTE:
        return CABGEN_NOTE;
    case FINDING_WARNING:
        return CABGEN_WARNING;
    default:
        return CABGEN_ERROR;
    }
}

const char *cabgen_finding_text(const cabgen_finding *finding, cabgen_field field)
{
    switch (field) {
    case CABGEN_FIELD_LINE:
        return finding->line;
    case CABGEN_FIELD_NAME:
        return finding->finding->name;
    case CABGEN_FIELD_PLACE:
        return finding->finding->place;
    case CABGEN_FIELD_MESSAGE:
        return finding->finding->message;
    case CABGEN_FIELD_REMEDY:
        return finding->finding->remedy;
    case CABGEN_FIELD_PREDICTS:
        return finding->finding->predicts;
    default:
        return NULL;
    }
}

/* Findings come in long runs of one kind, which can share most of their texts. */
static bool keep_text(struct run *run, const char **text, const char *previous, struct error *err)
{
    if (!*text)
        return true;
    *text = previous && strcmp(previous, *text) == 0 ? previous
                                                     : arena_text(&run->finding_texts, *text, err);
    return *text != NULL;
}

static bool keep(struct run *run, struct finding finding, struct error *err)
{
    size_t count = run->findings.count;
    struct finding last = count ? run->findings.at[count - 1] : (struct finding){0};
    return keep_text(run, &finding.name, last.name, err) &&
           keep_text(run, &finding.place, last.place, err) &&
           keep_text(run, &finding.message, last.message, err) &&
           keep_text(run, &finding.remedy, last.remedy, err) &&
           keep_text(run, &finding.predicts, last.predicts, err) &&
           VEC_PUSH(&run->findings, finding, err);
}

static bool pass_on(const cabgen_job *job, const struct finding *finding, struct error *err)
{
    if (!job->on_finding)
        return true;
    struct buf line = {0};
    bool ok = report_finding(finding, &line, err);
    if (ok)
        job->on_finding(job->finding_context, &(cabgen_finding){finding, buf_text(&line)});
    buf_free(&line);
    return ok;
}

static void on_finding(void *context, const struct finding *finding)
{
    struct run *run = context;
    struct error no_memory;
    run->is_reported = false;
    if (!keep(run, *finding, &no_memory) || !pass_on(run->job, finding, &no_memory))
        run->lost_finding = true;
}

static void on_progress(void *context, const char *stage, uint64_t done, uint64_t total)
{
    const cabgen_job *job = ((const struct run *)context)->job;
    if (job->on_progress)
        job->on_progress(job->progress_context, stage, done, total);
}

static bool is_cancelled(void *context)
{
    struct run *run = context;
    if (!run->is_cancelled && run->job->on_cancel)
        run->is_cancelled = run->job->on_cancel(run->job->cancel_context) != 0;
    return run->is_cancelled || run->lost_finding;
}

void findings_observe(struct run *run)
{
    run->observer = (struct observer){
        .finding = on_finding, .progress = on_progress, .cancelled = is_cancelled, .context = run};
}
