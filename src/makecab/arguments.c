#include "makecab/arguments.h"

#include "base/text.h"

#include <string.h>

enum { MOST_VERBOSITY = 3, KEPT_OF_EXTENSION = 2 };

const char makecab_usage[] =
    "Usage: makecab [/V[n]] [/D NAME=VALUE]... [/L DIR] SOURCE [DESTINATION]\n"
    "       makecab [/V[n]] [/D NAME=VALUE]... /F FILE [/F FILE]...\n"
    "\n"
    "  SOURCE         one file to compress\n"
    "  DESTINATION    its cabinet; by default SOURCE's name, ending in _\n"
    "  /F FILE        run a directive file\n"
    "  /D NAME=VALUE  give a variable its starting value\n"
    "  /L DIR         put DESTINATION in this directory\n"
    "  /V[n]          with n from 1 to 3, list each file\n"
    "\n"
    "This is cabgen's makecab. A switch may start with - too.\n";

/* A path from the root starts with a slash as well, and is known by its second one. */
static bool is_switch(const char *word)
{
    return word[0] == '-' || (word[0] == '/' && word[1 + strcspn(word + 1, "/=")] != '/');
}

static bool take_verbosity(struct makecab_arguments *arguments, const char *word, struct error *err)
{
    if (word[2] && (word[2] < '0' || word[2] > '0' + MOST_VERBOSITY || word[3]))
        return FAIL_USAGE(err, "%s is no verbosity; use /V, or /V0 to /V3", word);
    arguments->verbosity = word[2] ? (unsigned)(word[2] - '0') : MOST_VERBOSITY;
    return true;
}

static bool take_value(struct makecab_arguments *arguments, const char *word, const char *value,
                       struct error *err)
{
    uint32_t letter = text_upper((uint8_t)word[1]);
    if (letter != 'D' && letter != 'F' && letter != 'L')
        return FAIL_USAGE(err, "%s is no switch of makecab; it has /D, /F, /L and /V", word);
    if (word[2])
        return FAIL_USAGE(err, "%s is no switch of makecab; put a blank after %.2s", word, word);
    if (!value || !*value)
        return FAIL_USAGE(err, "%s needs a value; give it after a blank", word);
    if (letter == 'F')
        return VEC_PUSH(&arguments->scripts, value, err);
    if (letter == 'D')
        return strchr(value, '=')
                   ? VEC_PUSH(&arguments->definitions, value, err)
                   : FAIL_USAGE(err, "%s %s has no value; write NAME=VALUE", word, value);
    if (arguments->directory)
        return FAIL_USAGE(err, "%s is given twice; give one directory", word);
    arguments->directory = value;
    return true;
}

static bool take_operand(struct makecab_arguments *arguments, const char *word, struct error *err)
{
    if (!*word)
        return FAIL_USAGE(err, "an argument is empty; name a file");
    if (arguments->destination)
        return FAIL_USAGE(err,
                          "%s is one name too many; makecab takes one source and its destination, "
                          "so list several files in a directive file, or use cabgen cab",
                          word);
    *(arguments->source ? &arguments->destination : &arguments->source) = word;
    return true;
}

bool makecab_arguments_parse(struct makecab_arguments *arguments, const char *const *words,
                             struct error *err)
{
    *arguments = (struct makecab_arguments){0};
    for (; words && *words; words++) {
        const char *word = *words;
        bool ok;
        if (!is_switch(word)) {
            ok = take_operand(arguments, word, err);
        } else if (strcmp(word + 1, "?") == 0 || strcmp(word, "--help") == 0) {
            makecab_arguments_free(arguments);
            return true;
        } else if (text_upper((uint8_t)word[1]) == 'V') {
            ok = take_verbosity(arguments, word, err);
        } else {
            ok = take_value(arguments, word, *++words, err);
        }
        if (!ok)
            return false;
    }
    return !arguments->source || arguments->scripts.count == 0 ||
           FAIL_USAGE(err, "%s stands beside /F; list it in the directive file, or leave /F out",
                      arguments->source);
}

void makecab_arguments_free(struct makecab_arguments *arguments)
{
    free(arguments->definitions.at);
    free(arguments->scripts.at);
    *arguments = (struct makecab_arguments){0};
}

char *makecab_compressed_name(struct arena *arena, const char *name, const char *mark,
                              struct error *err)
{
    const char *end = strrchr(name, '.');
    if (!end)
        return arena_printf(arena, err, "%s.%s", name, mark);
    end++;
    for (int i = 0; i < KEPT_OF_EXTENSION && *end; i++)
        (void)text_next(&end);
    return arena_printf(arena, err, "%.*s%s", (int)(end - name), name, mark);
}
