/* The cabgen program: a command line in, one job of libcabgen run, an exit status out. */
#include "cabgen.h"
#include "cli/args.h"
#include "cli/help.h"
#include "cli/message.h"
#include "cli/signals.h"

#include <stdio.h>

enum { EXIT_DONE = 0, EXIT_FAILED = 1, EXIT_USAGE = 2 };

static cabgen_status run_command(cabgen_job *job, const struct args *args)
{
    const char *const *operands = (const char *const *)args->operands;
    switch (args->command) {
    case PATCH:
        return cabgen_patch(job, operands[0]);
    case VERIFY:
        return cabgen_verify(job, operands[0]);
    case LIST:
        return cabgen_list(job, operands[0], operands + 1);
    case EXTRACT:
        return cabgen_extract(job, operands[0], operands[1]);
    case INIT:
        return cabgen_init(job, operands[0]);
    default:
        return cabgen_pack(job, operands[0]);
    }
}

static cabgen_status run_job(cabgen_job *job, const struct args *args)
{
    for (size_t i = 0; i < args->setting_count; i++) {
        cabgen_status status = cabgen_set(job, args->settings[i].name, args->settings[i].value);
        if (status != CABGEN_OK)
            return status;
    }
    struct messages messages = {.errors_only = args->quiet, .show_all = args->verbose};
    cabgen_on_finding(job, message_finding, &messages);
    cabgen_on_cancel(job, signals_should_stop, NULL);
    if (!args->quiet && progress_is_wanted())
        cabgen_on_progress(job, progress_update, &messages.progress);
    cabgen_status status = run_command(job, args);
    message_finish(&messages);
    return status;
}

static void tell(const struct args *args, cabgen_status status, const char *error,
                 const char *report)
{
    /* The summary of a rejected package gives the verdict itself. */
    if (status != CABGEN_OK && status != CABGEN_REJECTED)
        message_error(error);
    bool is_the_product = args->json || args->command == LIST || args->command == INIT;
    if (args->json && !*report)
        message_json_failure(args->command_name, error);
    else if (is_the_product || !args->quiet)
        fputs(report, stdout);
}

static cabgen_status run(const struct args *args)
{
    if (args->help || args->version) {
        (args->help ? help_print : help_print_version)();
        return CABGEN_OK;
    }
    if (args->error[0]) {
        tell(args, CABGEN_USAGE, args->error, "");
        return CABGEN_USAGE;
    }
    cabgen_job *job = cabgen_job_new();
    cabgen_status status = job ? run_job(job, args) : CABGEN_FAILED;
    tell(args, status, cabgen_error(job), cabgen_report(job));
    cabgen_job_free(job);
    return status;
}

int main(int argc, char **argv)
{
    message_secure_streams();
    signals_catch();
    struct args args;
    args_parse(&args, argc, argv);
    cabgen_status status = run(&args);
    bool is_written = message_close_output();
    signals_pass_on();
    if (status == CABGEN_USAGE)
        return EXIT_USAGE;
    return status == CABGEN_OK && is_written ? EXIT_DONE : EXIT_FAILED;
}
