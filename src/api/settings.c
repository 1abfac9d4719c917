/* Checks the settings against a command, and applies them to the layout. */
#include "api/command.h"

#include "base/os.h"
#include "base/text.h"

#include <string.h>

enum { MOST_JOBS = 1024 };

static bool refuse_for_command(const struct option_row *option, enum command command,
                               struct error *err)
{
    struct buf takers = {0};
    for (unsigned other = 0; other < COMMAND_COUNT; other++) {
        if (!(option->commands & 1U << other))
            continue;
        bool is_last = option->commands >> other == 1;
        buf_add_text(&takers, takers.size == 0 ? "" : is_last ? " and " : ", ");
        buf_add_text(&takers, command_rows[other].name);
    }
    if (buf_ok(&takers, err))
        error_set(err, ERROR_USAGE, "%s does not take --%s, which is for %s; leave it out",
                  command_rows[command].name, option->name, buf_text(&takers));
    buf_free(&takers);
    return false;
}

static bool check_value(const struct option_row *option, const char *value, enum command command,
                        struct error *err)
{
    if (!option->value && strcmp(value, "no") == 0)
        return true;
    if (!(option->commands & 1U << command))
        return refuse_for_command(option, command, err);
    if (!*value)
        return FAIL_USAGE(err, "--%s is empty; give it a value", option->name);
    return option->value || strcmp(value, "yes") == 0 ||
           FAIL_USAGE(err, "%s cannot be '%s'; use yes or no", option->name, value);
}

static bool check_each(const struct command_state *state, struct error *err)
{
    for (size_t i = 0; i < OPTION_COUNT; i++) {
        const setting_values *values = &state->job->settings[i];
        for (size_t k = 0; k < values->count; k++)
            if (!check_value(&option_rows[i], values->at[k], state->command, err))
                return false;
    }
    return true;
}

static bool check_together(const cabgen_job *job, struct error *err)
{
    if (job_setting(job, OPTION_TABLES) && job_setting(job, OPTION_MSI))
        return FAIL_USAGE(err, "--tables and --msi both name what to start from; give only one");
    if (job_setting(job, OPTION_OUTPUT) && job_is_on(job, OPTION_IN_PLACE))
        return FAIL_USAGE(err, "--output and --in-place both say where to write; give only one");
    return true;
}

/* Either mistake would succeed, and leave a directory with a surprising name. */
static bool check_output(const char *output, struct error *err)
{
    if (!output)
        return true;
    if (os_path_is_foreign(output))
        return FAIL_USAGE(err, "--output names a Windows drive; give a path on this system");
    if (!text_ends_with_caseless(output, ".msi") && !text_ends_with_caseless(output, ".cab"))
        return true;
    struct os_stat stat;
    return os_stat(output, &stat, err) &&
           (stat.kind == OS_DIRECTORY ||
            FAIL_USAGE(err,
                       "--output names a directory, not the file %s; give the directory to write "
                       "into, or end this name with /",
                       output));
}

static bool read_jobs(struct command_state *state, struct error *err)
{
    const char *text = job_setting(state->job, OPTION_JOBS);
    int64_t jobs = 0;
    if (text && (!text_to_int(text, &jobs) || jobs < 1 || jobs > MOST_JOBS))
        return FAIL_USAGE(err, "--jobs cannot be '%s'; give a number from 1 to %d", text,
                          MOST_JOBS);
    state->jobs = (unsigned)jobs;
    return true;
}

static bool load_layout(const cabgen_job *job, struct layout *layout, struct error *err)
{
    if (!layout_load(layout, job_setting(job, OPTION_LAYOUT), err))
        return false;
    /* These come first, so that an option of a key's own has the last word. */
    const setting_values *assignments = &job->settings[OPTION_SET];
    for (size_t i = 0; i < assignments->count; i++)
        if (!layout_set(layout, assignments->at[i], err))
            return false;
    for (size_t i = 0; i < OPTION_COUNT; i++) {
        const char *value = job_setting(job, (enum option_id)i);
        if (value && (option_rows[i].traits & TRAIT_LAYOUT_KEY) &&
            !layout_override(layout, option_rows[i].name, value, err))
            return false;
    }
    return true;
}

bool settings_apply(struct command_state *state, struct error *err)
{
    const cabgen_job *job = state->job;
    return check_each(state, err) && check_together(job, err) && findings_check_ignored(job, err) &&
           check_output(job_setting(job, OPTION_OUTPUT), err) && read_jobs(state, err) &&
           load_layout(job, &state->layout, err);
}
