/* A job's life, settings, callbacks and results. */
#include "api/job.h"

#include "base/os_path.h"
#include "base/text.h"

#include <stdio.h>
#include <string.h>

const char *cabgen_version(void)
{
    return PACKAGE_VERSION;
}

cabgen_job *cabgen_job_new(void)
{
    struct error ignored;
    return mem_new(1, sizeof(cabgen_job), &ignored);
}

static void forget(setting_values *values)
{
    for (size_t i = 0; i < values->count; i++)
        free(values->at[i]);
    free(values->at);
    *values = (setting_values){0};
}

void cabgen_job_free(cabgen_job *job)
{
    if (!job)
        return;
    for (size_t i = 0; i < OPTION_COUNT; i++)
        forget(&job->settings[i]);
    buf_free(&job->report);
    free(job);
}

static bool find_setting(const char *name, size_t *index, struct error *err)
{
    for (*index = 0; name && *index < OPTION_COUNT; ++*index)
        if (!(option_rows[*index].traits & TRAIT_PROGRAM_ONLY) &&
            strcmp(name, option_rows[*index].name) == 0)
            return true;
    return FAIL_USAGE(err, "there is no setting '%s'; cabgen.h lists them", name ? name : "");
}

static bool append(setting_values *values, size_t option, const char *value, struct error *err)
{
    struct arena arena = {0};
    if (option_rows[option].traits & TRAIT_PATH)
        value = os_path_import(&arena, value, err);
    char *copy = value ? mem_text(value, err) : NULL;
    arena_free(&arena);
    if (copy && VEC_PUSH(values, copy, err))
        return true;
    free(copy);
    return false;
}

cabgen_status cabgen_set(cabgen_job *job, const char *name, const char *value)
{
    struct error err;
    size_t index;
    setting_values values = {0};
    if (!find_setting(name, &index, &err) || (value && !append(&values, index, value, &err)))
        return job_fail(job, &err);
    forget(&job->settings[index]);
    job->settings[index] = values;
    job->error[0] = '\0';
    return CABGEN_OK;
}

static bool add(cabgen_job *job, const char *name, const char *value, struct error *err)
{
    size_t index;
    if (!find_setting(name, &index, err))
        return false;
    if (!(option_rows[index].traits & TRAIT_REPEATS))
        return FAIL_USAGE(err, "the setting '%s' takes one value; use cabgen_set()", name);
    if (!value)
        return FAIL_USAGE(err, "there is no value to add to '%s'; cabgen_set() clears it", name);
    return append(&job->settings[index], index, value, err);
}

cabgen_status cabgen_add(cabgen_job *job, const char *name, const char *value)
{
    struct error err;
    if (!add(job, name, value, &err))
        return job_fail(job, &err);
    job->error[0] = '\0';
    return CABGEN_OK;
}

const char *job_setting(const cabgen_job *job, enum option_id option)
{
    return job->settings[option].count ? job->settings[option].at[0] : NULL;
}

bool job_is_on(const cabgen_job *job, enum option_id option)
{
    const char *value = job_setting(job, option);
    return value && strcmp(value, "yes") == 0;
}

void cabgen_on_finding(cabgen_job *job, cabgen_finding_fn *callback, void *context)
{
    job->on_finding = callback;
    job->finding_context = context;
}

void cabgen_on_progress(cabgen_job *job, cabgen_progress_fn *callback, void *context)
{
    job->on_progress = callback;
    job->progress_context = context;
}

void cabgen_on_cancel(cabgen_job *job, cabgen_cancel_fn *callback, void *context)
{
    job->on_cancel = callback;
    job->cancel_context = context;
}

const char *cabgen_error(const cabgen_job *job)
{
    return job ? job->error : "out of memory; free some";
}

const char *cabgen_report(const cabgen_job *job)
{
    return job ? buf_text(&job->report) : "";
}

cabgen_status job_fail(cabgen_job *job, const struct error *err)
{
    struct buf line = {0};
    struct error no_memory;
    text_add_printable(&line, err->text);
    bool is_whole = buf_ok(&line, &no_memory);
    if (is_whole && line.size >= sizeof job->error) {
        size_t size = sizeof job->error - 1;
        while ((line.data[size] & 0xC0) == 0x80) /* not inside a character */
            size--;
        buf_cut(&line, size);
    }
    snprintf(job->error, sizeof job->error, "%s", is_whole ? buf_text(&line) : no_memory.text);
    buf_free(&line);
    return err->kind == ERROR_USAGE       ? CABGEN_USAGE
           : err->kind == ERROR_CANCELLED ? CABGEN_CANCELLED
                                          : CABGEN_FAILED;
}
