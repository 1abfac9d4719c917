/* What the program says on its standard streams. */
#ifndef CLI_MESSAGE_H
#define CLI_MESSAGE_H

#include "cabgen.h"
#include "cli/progress.h"

#include <stdbool.h>
#include <stddef.h>

enum { MESSAGE_MOST_KINDS = 256, MESSAGE_NAME_SIZE = 48 };

struct messages {
    cabgen_severity least; /* that is shown */
    bool show_all;         /* otherwise only the first findings of each kind */
    bool is_bare; /* lines start with their place, where editors and build tools look for it */
    struct message_kind {
        char name[MESSAGE_NAME_SIZE];
        cabgen_severity severity;
        size_t count;
    } kinds[MESSAGE_MOST_KINDS];
    size_t kind_count;
    struct progress progress;
};

/* A cabgen_finding_fn, whose context is a struct messages. */
void message_finding(void *context, const cabgen_finding *finding);

/* Erases the progress bar, and counts the findings that were not shown. */
void message_finish(struct messages *messages);

/* `text` is safe to print. */
void message_error(const char *text);

/* The JSON object for a failure that the library did not report. `text` is safe to print. */
void message_json_failure(const char *command, const char *text);

/* Whether all of standard output was written; says so if not. */
bool message_close_output(void);

#endif
