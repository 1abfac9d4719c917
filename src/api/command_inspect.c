/* The commands that read one package: verify, list and extract. */
#include "api/command.h"

#include "api/command_release.h"
#include "inspect/inspect.h"

static struct inspect_request request_of(const struct command_state *state)
{
    bool has_layout = state->layout.path || job_setting(state->job, OPTION_SET);
    return (struct inspect_request){
        .package = state->operands[0],
        .source = job_setting(state->job, OPTION_SOURCE),
        .layout = has_layout ? &state->layout : NULL,
        .jobs = state->jobs,
    };
}

bool command_verify(struct command_state *state, struct error *err)
{
    struct inspect_request request = request_of(state);
    if (command_has_update(state))
        return command_inspect_update(state, &request, err);
    struct outcome outcome;
    bool ok = inspect_verify(&request, &outcome, &state->observer, err) &&
              command_report(state, &report_of_verify, &outcome, err);
    outcome_free(&outcome);
    return ok;
}

bool command_list(struct command_state *state, struct error *err)
{
    struct inspect_request request = request_of(state);
    request.patterns = state->operands + 1;
    request.pattern_count = state->operand_count - 1;
    if (command_has_update(state))
        return command_inspect_update(state, &request, err);
    struct outcome outcome;
    bool ok = inspect_list(&request, &outcome, &state->observer, err) &&
              observer_may_publish(&state->observer, err) &&
              command_report(state, &report_of_list, &outcome, err) &&
              side_files_write(state, &outcome, err);
    outcome_free(&outcome);
    return ok;
}

bool command_extract(struct command_state *state, struct error *err)
{
    struct inspect_request request = request_of(state);
    request.target = state->operands[1];
    if (command_has_update(state))
        return command_inspect_update(state, &request, err);
    struct outcome outcome;
    bool ok = inspect_extract(&request, &outcome, &state->observer, err) &&
              command_report(state, &report_of_extract, &outcome, err);
    outcome_free(&outcome);
    return ok;
}
