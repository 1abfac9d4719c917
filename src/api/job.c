/* A job's life, callbacks and results. */
#include "api/job.h"

#include "base/text.h"

#include <stdio.h>

const char *cabgen_version(void)
{
    return PACKAGE_VERSION;
}

cabgen_job *cabgen_job_new(void)
{
    struct error ignored;
    return mem_new(1, sizeof(cabgen_job), &ignored);
}

void cabgen_job_free(cabgen_job *job)
{
    if (!job)
        return;
    for (size_t i = 0; i < SETTING_COUNT; i++)
        free(job->settings[i]);
    buf_free(&job->report);
    free(job);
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
