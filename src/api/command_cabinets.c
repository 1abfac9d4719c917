/* The commands that make plain cabinets. */
#include "api/command.h"

#include "layout/value.h"
#include "makecab/makecab.h"

static bool before_commit(void *context, const struct outcome *outcome, struct error *err)
{
    struct command_state *state = context;
    return observer_may_publish(&state->observer, err) &&
           command_report(state, &report_of_packing, outcome, err);
}

static bool read_max_size(const cabgen_job *job, uint64_t *size, struct error *err)
{
    const char *text = job_setting(job, OPTION_MAX_SIZE);
    if (!text || value_size("--max-size", text, size, err))
        return true;
    err->kind = ERROR_USAGE;
    return false;
}

bool command_cab(struct command_state *state, struct error *err)
{
    struct cab_request request = {
        .name = state->operands[0],
        .paths = state->operands + 1,
        .level = state->layout.level ? state->layout.level : LEVEL_DEFAULT,
        .dry_run = job_is_on(state->job, OPTION_DRY_RUN),
        .jobs = state->jobs,
        .before_commit = before_commit,
        .context = state,
    };
    struct outcome outcome = {0};
    bool ok = read_max_size(state->job, &request.max_size, err) &&
              cab_run(&request, &outcome, &state->observer, err) &&
              command_report(state, &report_of_packing, &outcome, err);
    outcome_free(&outcome);
    return ok;
}

static void add_text(const struct report *report, struct buf *out)
{
    buf_add_text(out, report->result);
}

static bool report_text_of(void *context, const char *text, struct error *err)
{
    static const struct report_form form = {.add_text = add_text};
    struct command_state *state = context;
    return observer_may_publish(&state->observer, err) && command_report(state, &form, text, err);
}

bool command_makecab(struct command_state *state, struct error *err)
{
    const struct makecab_request request = {
        .arguments = state->operands,
        .version = cabgen_version(),
        .jobs = state->jobs,
        .report = report_text_of,
        .context = state,
    };
    return makecab_run(&request, &state->observer, err);
}
