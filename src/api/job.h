/* What lies behind the handles of cabgen.h. */
#ifndef API_JOB_H
#define API_JOB_H

#pragma GCC visibility push(default)
#include "cabgen.h"
#pragma GCC visibility pop

#include "api/interface.h"
#include "base/buf.h"
#include "base/mem.h"

/* No value means the default. Only an option with TRAIT_REPEATS has more than one. */
typedef VEC(char *) setting_values;

struct cabgen_job {
    setting_values settings[OPTION_COUNT];

    cabgen_finding_fn *on_finding;
    cabgen_progress_fn *on_progress;
    cabgen_cancel_fn *on_cancel;
    void *finding_context, *progress_context, *cancel_context;

    struct buf report;
    char error[ERROR_TEXT_SIZE];
};

/* NULL for the default. */
const char *job_setting(const cabgen_job *job, enum option_id option);
bool job_is_on(const cabgen_job *job, enum option_id option);

/* Keeps the error for cabgen_error(). */
cabgen_status job_fail(cabgen_job *job, const struct error *err);

#endif
