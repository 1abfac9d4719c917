/* Passes what a command observes on to the caller, and keeps the findings for the report. */
#include "api/command.h"

#include "base/findings.h"
#include "base/text.h"

#include <stdio.h>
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
static bool keep_text(struct command_state *state, const char **text, const char *previous,
                      struct error *err)
{
    if (!*text)
        return true;
    *text =
        previous && strcmp(previous, *text) == 0 ? previous : arena_text(&state->arena, *text, err);
    return *text != NULL;
}

static bool keep(struct command_state *state, struct finding finding, struct error *err)
{
    size_t count = state->findings.count;
    struct finding last = count ? state->findings.at[count - 1] : (struct finding){0};
    return keep_text(state, &finding.name, last.name, err) &&
           keep_text(state, &finding.place, last.place, err) &&
           keep_text(state, &finding.message, last.message, err) &&
           keep_text(state, &finding.remedy, last.remedy, err) &&
           keep_text(state, &finding.predicts, last.predicts, err) &&
           VEC_PUSH(&state->findings, finding, err);
}

static bool pass_on(const struct command_state *state, const struct finding *finding,
                    struct error *err)
{
    const cabgen_job *job = state->job;
    if (!job->on_finding)
        return true;
    struct buf line = {0};
    bool ok = state->command == COMMAND_MAKECAB ? report_finding_as_makecab(finding, &line, err)
                                                : report_finding(finding, &line, err);
    if (ok)
        job->on_finding(job->finding_context, &(cabgen_finding){finding, buf_text(&line)});
    buf_free(&line);
    return ok;
}

/* The validator's rules run from ICE01 to ICE105. One that cabgen does not check drops nothing. */
static bool is_ice_name(const char *name)
{
    char known[16];
    for (int number = 1; number <= 105; number++) {
        snprintf(known, sizeof known, "ICE%02d", number);
        if (text_same_caseless(name, known))
            return true;
    }
    return false;
}

bool findings_check_ignored(const cabgen_job *job, struct error *err)
{
    const setting_values *names = &job->settings[OPTION_IGNORE];
    for (size_t i = 0; i < names->count; i++) {
        bool is_known = is_ice_name(names->at[i]);
        for (size_t kind = 0; !is_known && kind < FINDING_KINDS; kind++)
            is_known = text_same_caseless(names->at[i], finding_of((enum finding_kind)kind).name);
        if (!is_known)
            return FAIL_USAGE(err,
                              "--ignore knows no finding '%s'; give one name as a message shows it "
                              "in brackets, or an ICE such as ICE03",
                              names->at[i]);
    }
    return true;
}

static bool is_ignored(const cabgen_job *job, const struct finding *finding)
{
    const setting_values *names = &job->settings[OPTION_IGNORE];
    for (size_t i = 0; i < names->count; i++)
        if (text_same_caseless(names->at[i], finding->name) ||
            (finding->predicts && text_same_caseless(names->at[i], finding->predicts)))
            return true;
    return false;
}

static bool drops(void *context, const struct finding *finding)
{
    struct command_state *state = context;
    bool stops_work =
        finding->severity == FINDING_ERROR && !(command_rows[state->command].traits & TRAIT_JUDGES);
    if (stops_work || !is_ignored(state->job, finding))
        return false;
    state->ignored++;
    return true;
}

static void on_finding(void *context, const struct finding *told)
{
    struct command_state *state = context;
    struct finding finding = *told;
    char remedy[ERROR_TEXT_SIZE];
    if (is_ignored(state->job, told)) {
        snprintf(remedy, sizeof remedy, "%s%s--ignore cannot drop an error that stops the work",
                 told->remedy ? told->remedy : "", told->remedy ? "; " : "");
        finding.remedy = remedy;
    }
    struct error no_memory;
    state->is_reported = false;
    if (!keep(state, finding, &no_memory) || !pass_on(state, &finding, &no_memory))
        state->lost_finding = true;
}

static void on_progress(void *context, const char *stage, uint64_t done, uint64_t total)
{
    const cabgen_job *job = ((const struct command_state *)context)->job;
    if (job->on_progress)
        job->on_progress(job->progress_context, stage, done, total);
}

static bool is_cancelled(void *context)
{
    struct command_state *state = context;
    if (!state->is_cancelled && state->job->on_cancel)
        state->is_cancelled = state->job->on_cancel(state->job->cancel_context) != 0;
    return state->is_cancelled || state->lost_finding;
}

void findings_observe(struct command_state *state)
{
    state->observer = (struct observer){
        .finding = on_finding,
        .progress = on_progress,
        .cancelled = is_cancelled,
        .drops = drops,
        .context = state,
        .is_strict = job_is_on(state->job, OPTION_STRICT),
    };
}
