/* What lies behind the handles of cabgen.h. */
#ifndef API_JOB_H
#define API_JOB_H

#pragma GCC visibility push(default)
#include "cabgen.h"
#pragma GCC visibility pop

#include "base/buf.h"
#include "base/observer.h"
#include "layout/layout.h"
#include "outcome/outcome.h"

enum command {
    COMMAND_PACK,
    COMMAND_PATCH,
    COMMAND_VERIFY,
    COMMAND_LIST,
    COMMAND_EXTRACT,
    COMMAND_INIT,
};

enum setting {
    SETTING_LAYOUT,
    SETTING_OUTPUT,
    SETTING_TABLES,
    SETTING_MSI,
    SETTING_IN_PLACE,
    SETTING_COMPRESSION,
    SETTING_NEW,
    SETTING_MISSING,
    SETTING_UPDATE,
    SETTING_LARGE,
    SETTING_CLEAN,
    SETTING_DRY_RUN,
    SETTING_PATCH_ID,
    SETTING_REPORT,
    SETTING_DEPFILE,
    SETTING_SOURCE,
    SETTING_JOBS,
    SETTING_JSON,
    SETTING_VERBOSE,
    SETTING_COUNT,
};

struct cabgen_job {
    char *settings[SETTING_COUNT]; /* NULL: the default */

    cabgen_finding_fn *on_finding;
    cabgen_progress_fn *on_progress;
    cabgen_cancel_fn *on_cancel;
    void *finding_context, *progress_context, *cancel_context;

    struct buf report;
    char error[ERROR_TEXT_SIZE];
};

/* One command of a job, while it runs. */
struct run {
    cabgen_job *job;
    enum command command;
    const char *operand; /* the source or the package */
    unsigned jobs;
    struct layout layout;
    struct outcome outcome;
    struct buf layout_text; /* what init made */

    struct observer observer;
    VEC(struct finding) findings;
    struct arena finding_texts;
    bool lost_finding; /* for lack of memory, which fails the run */
    bool is_cancelled;
    bool is_reported; /* the job's report is up to date */
};

/* job.c: keeps the error for cabgen_error(). */
cabgen_status job_fail(cabgen_job *job, const struct error *err);

/* settings.c */
const char *command_name(enum command command);
bool setting_is_on(const cabgen_job *job, enum setting setting);

/* Checks the settings against the command, and gives the run its layout and thread count. */
bool settings_apply(struct run *run, struct error *err);

/* findings.c: connects the run's observer to the job's callbacks. */
void findings_observe(struct run *run);

/* side_files.c: the HTML report and the depfile. The check is for before the long work. */
bool side_files_check(const struct run *run, struct error *err);
bool side_files_write(const struct run *run, const struct outcome *outcome, struct error *err);

#endif
