/* The command line. What the options mean, and which command takes which, is the library's. */
#ifndef CLI_ARGS_H
#define CLI_ARGS_H

#include "api/interface.h"
#include "cabgen.h"

#include <stdbool.h>

enum { ARGS_ERROR_SIZE = 512 };

struct args {
    enum command command;
    char **operands; /* without the command; ends with NULL */
    size_t operand_count;
    bool has[OPTION_COUNT];

    cabgen_job *job;
    cabgen_status status;        /* of giving the job its settings */
    char error[ARGS_ERROR_SIZE]; /* the first mistake, in printable ASCII; "" for none */
};

/*
 * Gives the options to `job`, which is NULL if there was no memory for it. Reads on after a
 * mistake, to learn how to report it. The operands are gathered in `argv`.
 */
void args_parse(struct args *args, cabgen_job *job, int argc, char **argv);

#endif
