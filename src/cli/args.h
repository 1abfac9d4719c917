/* The command line. What the options mean, and which command takes which, is the library's. */
#ifndef CLI_ARGS_H
#define CLI_ARGS_H

#include <stdbool.h>
#include <stddef.h>

enum command { PACK, PATCH, VERIFY, LIST, EXTRACT, INIT };

enum { ARGS_MOST_SETTINGS = 32, ARGS_ERROR_SIZE = 512 };

struct args {
    enum command command;
    const char *command_name;
    char **operands; /* without the command; ends with NULL */
    size_t operand_count;

    struct args_setting {
        const char *name, *value;
    } settings[ARGS_MOST_SETTINGS]; /* for cabgen_set() */
    size_t setting_count;

    bool help, version, json, quiet, verbose;
    char error[ARGS_ERROR_SIZE]; /* the first mistake, in printable ASCII; "" for none */
};

/* Reads on after a mistake, to learn how to report it. The operands are gathered in `argv`. */
void args_parse(struct args *args, int argc, char **argv);

#endif
