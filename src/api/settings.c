/* The settings: their names, the commands that take each, and how they meet the layout. */
#include "api/job.h"

#include "base/os.h"
#include "base/text.h"
#include "base/winname.h"

#include <string.h>

enum { MOST_JOBS = 1024 };

enum {
    FOR_PACK = 1 << COMMAND_PACK,
    FOR_PATCH = 1 << COMMAND_PATCH,
    FOR_VERIFY = 1 << COMMAND_VERIFY,
    FOR_LIST = 1 << COMMAND_LIST,
    FOR_WRITING = FOR_PACK | FOR_PATCH,
    FOR_ALL = FOR_WRITING | FOR_VERIFY | FOR_LIST | 1 << COMMAND_EXTRACT | 1 << COMMAND_INIT,
};

static const struct rule {
    const char *name;
    unsigned commands;
    bool is_switch, overrides_layout;
} rules[SETTING_COUNT] = {
    [SETTING_LAYOUT] = {"layout", .commands = FOR_WRITING | FOR_VERIFY | FOR_LIST},
    [SETTING_OUTPUT] = {"output", FOR_WRITING, .overrides_layout = true},
    [SETTING_TABLES] = {"tables", FOR_WRITING, .overrides_layout = true},
    [SETTING_MSI] = {"msi", FOR_WRITING, .overrides_layout = true},
    [SETTING_IN_PLACE] = {"in-place", FOR_WRITING, .is_switch = true},
    [SETTING_COMPRESSION] = {"compression", FOR_WRITING, .overrides_layout = true},
    [SETTING_NEW] = {"new", FOR_WRITING, .overrides_layout = true},
    [SETTING_MISSING] = {"missing", FOR_WRITING, .overrides_layout = true},
    [SETTING_UPDATE] = {"update", FOR_PACK, .overrides_layout = true},
    [SETTING_LARGE] = {"large", FOR_WRITING, .is_switch = true, .overrides_layout = true},
    [SETTING_CLEAN] = {"clean", FOR_WRITING, .is_switch = true},
    [SETTING_DRY_RUN] = {"dry-run", FOR_WRITING, .is_switch = true},
    [SETTING_PATCH_ID] = {"patch-id", .commands = FOR_PATCH},
    [SETTING_REPORT] = {"report", .commands = FOR_WRITING | FOR_LIST},
    [SETTING_DEPFILE] = {"depfile", .commands = FOR_WRITING},
    [SETTING_SOURCE] = {"source", .commands = FOR_VERIFY},
    [SETTING_JOBS] = {"jobs", .commands = FOR_ALL},
    [SETTING_JSON] = {"json", FOR_ALL, .is_switch = true},
    [SETTING_VERBOSE] = {"verbose", FOR_ALL, .is_switch = true},
};

const char *command_name(enum command command)
{
    static const char *const names[] = {"pack", "patch", "verify", "list", "extract", "init"};
    return names[command];
}

static bool store(cabgen_job *job, const char *name, const char *value, struct error *err)
{
    size_t i = 0;
    while (name && i < SETTING_COUNT && strcmp(name, rules[i].name) != 0)
        i++;
    if (!name || i == SETTING_COUNT)
        return FAIL_USAGE(err, "there is no setting '%s'; cabgen.h lists them", name ? name : "");
    char *copy = value ? mem_text(value, err) : NULL;
    if (value && !copy)
        return false;
    free(job->settings[i]);
    job->settings[i] = copy;
    return true;
}

cabgen_status cabgen_set(cabgen_job *job, const char *name, const char *value)
{
    struct error err;
    if (!store(job, name, value, &err))
        return job_fail(job, &err);
    job->error[0] = '\0';
    return CABGEN_OK;
}

bool setting_is_on(const cabgen_job *job, enum setting setting)
{
    return job->settings[setting] && strcmp(job->settings[setting], "yes") == 0;
}

static bool refuse_for_command(const struct rule *rule, enum command command, struct error *err)
{
    struct buf takers = {0};
    for (unsigned other = COMMAND_PACK; other <= COMMAND_INIT; other++) {
        if (!(rule->commands & 1U << other))
            continue;
        bool is_last = rule->commands >> other == 1;
        buf_add_text(&takers, takers.size == 0 ? "" : is_last ? " and " : ", ");
        buf_add_text(&takers, command_name((enum command)other));
    }
    if (buf_ok(&takers, err))
        error_set(err, ERROR_USAGE, "%s does not take --%s, which is for %s; leave it out",
                  command_name(command), rule->name, buf_text(&takers));
    buf_free(&takers);
    return false;
}

static bool check_each(const struct run *run, struct error *err)
{
    for (size_t i = 0; i < SETTING_COUNT; i++) {
        const struct rule *rule = &rules[i];
        const char *value = run->job->settings[i];
        if (!value)
            continue;
        bool is_off = rule->is_switch && strcmp(value, "no") == 0;
        if (!is_off && !(rule->commands & 1U << run->command))
            return refuse_for_command(rule, run->command, err);
        if (!*value)
            return FAIL_USAGE(err, "--%s is empty; give it a value", rule->name);
        if (rule->is_switch && !is_off && strcmp(value, "yes") != 0)
            return FAIL_USAGE(err, "%s cannot be '%s'; use yes or no", rule->name, value);
    }
    return true;
}

static bool check_together(const struct run *run, struct error *err)
{
    char *const *settings = run->job->settings;
    if (settings[SETTING_TABLES] && settings[SETTING_MSI])
        return FAIL_USAGE(err, "--tables and --msi both name what to start from; give only one");
    if (settings[SETTING_OUTPUT] && setting_is_on(run->job, SETTING_IN_PLACE))
        return FAIL_USAGE(err, "--output and --in-place both say where to write; give only one");
    if (run->command == COMMAND_PATCH && !settings[SETTING_PATCH_ID])
        return FAIL_USAGE(err, "patch needs the patch's GUID; give it with --patch-id");
    return true;
}

/* Either mistake would succeed, and leave a directory with a surprising name. */
static bool check_output(const char *output, struct error *err)
{
    if (!output)
        return true;
    if (winname_has_drive(output))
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

static bool read_jobs(struct run *run, struct error *err)
{
    const char *text = run->job->settings[SETTING_JOBS];
    int64_t jobs = 0;
    if (text && (!text_to_int(text, &jobs) || jobs < 1 || jobs > MOST_JOBS))
        return FAIL_USAGE(err, "--jobs cannot be '%s'; give a number from 1 to %d", text,
                          MOST_JOBS);
    run->jobs = (unsigned)jobs;
    return true;
}

static bool load_layout(struct run *run, struct error *err)
{
    char *const *settings = run->job->settings;
    if (!layout_load(&run->layout, settings[SETTING_LAYOUT], err))
        return false;
    for (size_t i = 0; i < SETTING_COUNT; i++)
        if (settings[i] && rules[i].overrides_layout &&
            !layout_override(&run->layout, rules[i].name, settings[i], err))
            return false;
    if (run->layout.tables || run->layout.msi)
        return true;
    if (run->command == COMMAND_PATCH)
        return FAIL_USAGE(err, "patch needs the released package; name it with --tables or --msi");
    return !setting_is_on(run->job, SETTING_IN_PLACE) ||
           FAIL_USAGE(err, "--in-place has nothing to write over; add --tables or --msi");
}

bool settings_apply(struct run *run, struct error *err)
{
    return check_each(run, err) && check_together(run, err) &&
           check_output(run->job->settings[SETTING_OUTPUT], err) && read_jobs(run, err) &&
           load_layout(run, err);
}
