/*
 * The commands and the options as data, for the library, the program's parser and its help. It
 * declares no function, so the program still calls nothing but cabgen.h. It is not installed.
 */
#ifndef API_INTERFACE_H
#define API_INTERFACE_H

#include <stddef.h>
#include <stdint.h>

enum command {
#define COMMAND(id, ...) COMMAND_##id,
#include "api/commands.def"
#undef COMMAND
    COMMAND_COUNT
};

enum command_trait {
    TRAIT_JUDGES = 1,        /* its findings are its result, so none of them stops the work */
    TRAIT_PRINTS_RESULT = 2, /* its report is what was asked for, and --quiet keeps it */
    TRAIT_PATTERNS = 4,      /* its operands after the first are no paths */
    TRAIT_OWN_SYNTAX = 8,    /* every word after its name is an operand, passed on as it is */
};

static const struct command_row {
    const char *name;
    size_t least, most; /* operands */
    unsigned traits;
    const char *synopses, *needs, *help;
} command_rows[COMMAND_COUNT] = {
#define COMMAND(id, name, ...) {#name, __VA_ARGS__},
#include "api/commands.def"
#undef COMMAND
};

enum option_id {
#define HEADING(text)
#define OPTION(id, ...) OPTION_##id,
#include "api/options.def"
#undef OPTION
    OPTION_COUNT
};

enum option_trait {
    TRAIT_REPEATS = 1,      /* it takes several values */
    TRAIT_LAYOUT_KEY = 2,   /* it overrides a key of the layout */
    TRAIT_PROGRAM_ONLY = 4, /* it is no setting of the library */
    TRAIT_PATH = 8,         /* its value is a path */
};

#define FOR(id) (1U << COMMAND_##id)
#define FOR_PACKING (FOR(PACK) | FOR(PATCH))
#define FOR_ALL ((1U << COMMAND_COUNT) - 1)

static const struct option_row {
    const char *name;
    char letter;
    const char *value, *value_words;
    unsigned traits, commands;
    const char *help;
} option_rows[OPTION_COUNT] = {
#define OPTION(id, ...) {__VA_ARGS__},
#include "api/options.def"
#undef OPTION
#undef HEADING
};

#endif
