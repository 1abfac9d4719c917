/* What a command is given, and how it hands back its result. api/commands.def lists them. */
#ifndef API_COMMAND_H
#define API_COMMAND_H

#include "api/job.h"
#include "base/observer.h"
#include "layout/layout.h"
#include "report/report.h"

/* One command of a job, while it runs. */
struct command_state {
    cabgen_job *job;
    enum command command;
    const char *const *operands; /* as many as its row allows, and then NULL */
    size_t operand_count;
    size_t path_count;    /* how many of them, from the first, are paths */
    unsigned jobs;        /* 0: one for each CPU */
    struct layout layout; /* with the options applied */

    struct observer observer;
    VEC(struct finding) findings;
    struct arena arena; /* holds the operands, and the texts of the findings */
    size_t ignored;
    bool lost_finding; /* for lack of memory, which fails the command */
    bool is_cancelled;
    bool is_reported; /* the job's report is up to date */
};

/* Each is called with settings that it takes, and ends with command_report() if it succeeds. */
#define COMMAND(id, name, ...) bool command_##name(struct command_state *state, struct error *err);
#include "api/commands.def"
#undef COMMAND

/*
 * Makes `result` the job's report, unless that is up to date. A command that publishes calls it
 * before its commit too, after observer_may_publish(), so that no failure follows a new output.
 */
bool command_report(struct command_state *state, const struct report_form *form, const void *result,
                    struct error *err);

/* settings.c: checks the settings against the command, and fills in `layout` and `jobs`. */
bool settings_apply(struct command_state *state, struct error *err);

/* findings.c: connects the observer to the job's callbacks. */
void findings_observe(struct command_state *state);
bool findings_check_ignored(const cabgen_job *job, struct error *err);

/* side_files.c: the HTML report and the depfile. The check comes before the long work. */
bool side_files_check(const struct command_state *state, struct error *err);
bool side_files_write(const struct command_state *state, const struct outcome *outcome,
                      struct error *err);

/* For a page that is not made from an outcome. It writes nothing in a dry run. */
bool side_file_write(const struct command_state *state, enum option_id option,
                     const struct buf *text, struct error *err);

#endif
