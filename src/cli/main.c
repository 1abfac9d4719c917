/* The cabgen program: a command line in, one job of libcabgen run, an exit status out. */
#include "cabgen.h"
#include "cli/args.h"
#include "cli/help.h"
#include "cli/message.h"
#include "cli/system.h"

#include <stdio.h>

enum { EXIT_DONE = 0, EXIT_FAILED = 1, EXIT_USAGE = 2 };

static cabgen_status run_job(const struct args *args)
{
    /* Under --strict a warning is why the command fails, so --quiet must not hide it. */
    bool is_quiet = args->has[OPTION_QUIET];
    struct messages messages = {
        .least = !is_quiet                  ? CABGEN_NOTE
                 : args->has[OPTION_STRICT] ? CABGEN_WARNING
                                            : CABGEN_ERROR,
        .show_all = args->has[OPTION_VERBOSE] || args->command == COMMAND_MAKECAB,
        .is_bare = args->command == COMMAND_MAKECAB,
    };
    cabgen_on_finding(args->job, message_finding, &messages);
    cabgen_on_cancel(args->job, system_should_stop, NULL);
    if (!is_quiet && system_can_redraw())
        cabgen_on_progress(args->job, progress_update, &messages.progress);
    cabgen_status status = cabgen_run(args->job, command_rows[args->command].name,
                                      (const char *const *)args->operands);
    message_finish(&messages);
    return status;
}

static void show_result(const struct args *args, cabgen_status status, const char *error,
                        const char *report)
{
    /* The summary of a rejected package gives the verdict itself. */
    if (status != CABGEN_OK && status != CABGEN_REJECTED)
        message_error(error);
    const struct command_row *command = &command_rows[args->command];
    bool is_the_product = args->has[OPTION_JSON] || (command->traits & TRAIT_PRINTS_RESULT);
    if (args->has[OPTION_JSON] && !*report)
        message_json_failure(command->name, error);
    else if (is_the_product || !args->has[OPTION_QUIET])
        system_write(stdout, report);
}

static cabgen_status run(const struct args *args)
{
    if (args->has[OPTION_HELP] || args->has[OPTION_VERSION]) {
        (args->has[OPTION_HELP] ? help_print : help_print_version)();
        return CABGEN_OK;
    }
    if (args->error[0]) {
        show_result(args, CABGEN_USAGE, args->error, "");
        return CABGEN_USAGE;
    }
    cabgen_status status = args->status == CABGEN_OK ? run_job(args) : args->status;
    show_result(args, status, cabgen_error(args->job), cabgen_report(args->job));
    return status;
}

int program_run(int argc, char **argv)
{
    struct args args;
    cabgen_job *job = cabgen_job_new();
    args_parse(&args, job, argc, argv);
    cabgen_status status = run(&args);
    cabgen_job_free(job);
    bool is_written = message_close_output();
    system_pass_stop_on();
    /* makecab has one status for every error. */
    if (status == CABGEN_USAGE && args.command != COMMAND_MAKECAB)
        return EXIT_USAGE;
    return status == CABGEN_OK && is_written ? EXIT_DONE : EXIT_FAILED;
}
