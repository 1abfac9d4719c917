/* What every command goes through: its operands and settings are checked, it runs, it is judged. */
#include "api/command.h"

#include <string.h>

static bool (*const functions[COMMAND_COUNT])(struct command_state *, struct error *) = {
#define COMMAND(id, name, ...) command_##name,
#include "api/commands.def"
#undef COMMAND
};

static bool check_operands(const struct command_state *state, struct error *err)
{
    const struct command_row *row = &command_rows[state->command];
    if (state->operand_count > row->most)
        return FAIL_USAGE(err, "'%s' is one operand too many for %s; leave it out",
                          state->operands[row->most], row->name);
    bool has_all = state->operand_count >= row->least;
    for (size_t i = 0; i < LESSER(state->operand_count, GREATER(row->least, 1)); i++)
        has_all &= state->operands[i][0] != '\0';
    return has_all || FAIL_USAGE(err, "%s needs %s; name it", row->name, row->needs);
}

static bool import_paths(struct command_state *state, struct error *err)
{
    unsigned traits = command_rows[state->command].traits;
    state->path_count = traits & TRAIT_OWN_SYNTAX ? 0
                        : traits & TRAIT_PATTERNS ? 1
                                                  : state->operand_count;
    const char **operands =
        arena_new(&state->arena, state->operand_count + 1, sizeof *operands, err);
    if (!operands)
        return false;
    for (size_t i = 0; i < state->operand_count; i++) {
        const char *operand = state->operands[i];
        operands[i] = i < state->path_count ? os_path_import(&state->arena, operand, err) : operand;
        if (!operands[i])
            return false;
    }
    state->operands = operands;
    return true;
}

static bool render(struct command_state *state, struct report report, struct error *err)
{
    cabgen_job *job = state->job;
    report.command = command_rows[state->command].name;
    report.findings = state->findings.at;
    report.finding_count = state->findings.count;
    report.ignored = state->ignored;
    report.is_strict = state->observer.is_strict;
    report.is_verbose = job_is_on(job, OPTION_VERBOSE);
    buf_free(&job->report);
    state->is_reported = job_is_on(job, OPTION_JSON) ? report_json(&report, &job->report, err)
                                                     : report_text(&report, &job->report, err);
    if (!state->is_reported)
        buf_cut(&job->report, 0);
    return state->is_reported;
}

bool command_report(struct command_state *state, const struct report_form *form, const void *result,
                    struct error *err)
{
    return state->is_reported ||
           render(state, (struct report){.form = form, .result = result}, err);
}

static cabgen_status verdict(const struct command_state *state)
{
    const struct observer *observer = &state->observer;
    size_t count = observer->errors      ? observer->errors
                   : observer->is_strict ? observer->warnings
                                         : 0;
    state->job->error[0] = '\0';
    if (count == 0)
        return CABGEN_OK;
    struct error err;
    error_set(&err, ERROR_FAILED, "%s: it has %zu %s%s; the findings say what to do",
              state->operand_count ? state->operands[0] : "the result", count,
              observer->errors ? "error" : "warning", count == 1 ? "" : "s");
    (void)job_fail(state->job, &err);
    return CABGEN_REJECTED;
}

static cabgen_status conclude(struct command_state *state, bool ok, struct error *err)
{
    if (state->lost_finding)
        ok = FAIL_MEMORY(err);
    else if (!ok && state->is_cancelled)
        ok = observer_go_on(&state->observer, err);
    if (ok)
        return verdict(state);
    struct error second;
    (void)render(state, (struct report){.error = err}, &second);
    return job_fail(state->job, err);
}

static cabgen_status run(cabgen_job *job, enum command command, const char *const *operands)
{
    struct command_state state = {.job = job, .command = command, .operands = operands};
    while (operands[state.operand_count])
        state.operand_count++;
    findings_observe(&state);

    struct error err;
    bool ok = check_operands(&state, &err) && import_paths(&state, &err) &&
              settings_apply(&state, &err) && side_files_check(&state, &err) &&
              functions[command](&state, &err);
    cabgen_status status = conclude(&state, ok, &err);

    layout_free(&state.layout);
    free(state.findings.at);
    arena_free(&state.arena);
    return status;
}

static cabgen_status fail_unreported(cabgen_job *job, const struct error *err)
{
    cabgen_status status = job_fail(job, err);
    buf_free(&job->report);
    return status;
}

cabgen_status cabgen_run(cabgen_job *job, const char *command, const char *const *operands)
{
    static const char *const none[] = {NULL};
    for (size_t i = 0; command && i < COMMAND_COUNT; i++)
        if (strcmp(command, command_rows[i].name) == 0)
            return run(job, (enum command)i, operands ? operands : none);
    struct error err;
    error_set(&err, ERROR_USAGE, "there is no command '%s'; cabgen.h lists them",
              command ? command : "");
    return fail_unreported(job, &err);
}

cabgen_status cabgen_pack(cabgen_job *job, const char *source)
{
    return run(job, COMMAND_PACK, (const char *[]){source, NULL});
}

cabgen_status cabgen_patch(cabgen_job *job, const char *source)
{
    return run(job, COMMAND_PATCH, (const char *[]){source, NULL});
}

cabgen_status cabgen_verify(cabgen_job *job, const char *package)
{
    return run(job, COMMAND_VERIFY, (const char *[]){package, NULL});
}

cabgen_status cabgen_list(cabgen_job *job, const char *package, const char *const *patterns)
{
    size_t count = 0;
    while (patterns && patterns[count])
        count++;
    struct error err;
    const char **operands = mem_new(count + 2, sizeof *operands, &err);
    if (!operands)
        return fail_unreported(job, &err);
    operands[0] = package;
    for (size_t i = 0; i < count; i++)
        operands[i + 1] = patterns[i];
    cabgen_status status = run(job, COMMAND_LIST, operands);
    free(operands);
    return status;
}

cabgen_status cabgen_extract(cabgen_job *job, const char *package, const char *directory)
{
    return run(job, COMMAND_EXTRACT, (const char *[]){package, directory, NULL});
}

cabgen_status cabgen_init(cabgen_job *job, const char *package)
{
    return run(job, COMMAND_INIT, (const char *[]){package, NULL});
}
