/* Not getopt_long(), which takes abbreviations that a new option would later make ambiguous. */
#include "cli/args.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

static const struct option {
    const char *name;
    char letter;
    const char *value; /* what it takes; NULL for a switch */
} options[] = {
    {"layout", 'l', "a file"},
    {"output", 'o', "a directory"},
    {"tables", 0, "a directory"},
    {"msi", 0, "a file"},
    {"in-place", 0, NULL},
    {"compression", 'c', "a level"},
    {"new", 0, "warn, add or error"},
    {"missing", 0, "error, keep or remove"},
    {"update", 0, "repack or append"},
    {"large", 0, NULL},
    {"clean", 0, NULL},
    {"dry-run", 'n', NULL},
    {"patch-id", 0, "a GUID"},
    {"report", 0, "a file"},
    {"depfile", 0, "a file"},
    {"source", 0, "a directory or an archive"},
    {"jobs", 'j', "a number"},
    {"json", 0, NULL},
    {"verbose", 'v', NULL},
    {"quiet", 'q', NULL},
    {"help", 'h', NULL},
    {"version", 0, NULL},
};

_Static_assert(COUNT_OF(options) <= ARGS_MOST_SETTINGS, "each option may be given");

static const struct form {
    const char *name, *usage;
    size_t least, most; /* operands */
} forms[] = {
    [PACK] = {"pack", "[OPTION...] SOURCE", 1, 1},
    [PATCH] = {"patch", "patch --tables DIR|--msi FILE --patch-id GUID SOURCE", 1, 1},
    [VERIFY] = {"verify", "verify PACKAGE [--source DIR]", 1, 1},
    [LIST] = {"list", "list PACKAGE [PATTERN...]", 1, (size_t)-1},
    [EXTRACT] = {"extract", "extract PACKAGE DIR", 2, 2},
    [INIT] = {"init", "init [PACKAGE]", 0, 1},
};

__attribute__((format(printf, 2, 3))) static void refuse(struct args *args, const char *format, ...)
{
    if (args->error[0])
        return;
    va_list values;
    va_start(values, format);
    vsnprintf(args->error, sizeof args->error, format, values);
    va_end(values);
    for (char *at = args->error; *at; at++)
        if (*at < ' ' || *at > '~')
            *at = '?';
}

/* Whether `typed` starts `name`, or differs from it by about one slip of the finger. */
static bool resembles(const char *typed, size_t size, const char *name)
{
    size_t name_size = strlen(name), head = 0, tail = 0;
    size_t shorter = size < name_size ? size : name_size;
    while (head < shorter && typed[head] == name[head])
        head++;
    while (head + tail < shorter && typed[size - 1 - tail] == name[name_size - 1 - tail])
        tail++;
    size_t same = head + tail;
    return (head == shorter && head >= 3) ||
           (same >= 2 && same + 2 >= size && same + 2 >= name_size);
}

static void refuse_option(struct args *args, const char *name, size_t size)
{
    int shown = size < 100 ? (int)size : 100;
    for (size_t i = 0; i < COUNT_OF(options); i++)
        if (resembles(name, size, options[i].name))
            refuse(args, "unknown option --%.*s; did you mean --%s?", shown, name, options[i].name);
    refuse(args, "unknown option --%.*s; cabgen --help lists the options", shown, name);
}

static void record(struct args *args, const struct option *option, const char *value)
{
    if (strcmp(option->name, "help") == 0) {
        args->help = true;
    } else if (strcmp(option->name, "version") == 0) {
        args->version = true;
    } else if (strcmp(option->name, "quiet") == 0) {
        args->quiet = true;
    } else {
        args->json |= strcmp(option->name, "json") == 0;
        args->verbose |= strcmp(option->name, "verbose") == 0;
        size_t i = 0;
        while (i < args->setting_count && args->settings[i].name != option->name)
            i++;
        args->setting_count += i == args->setting_count;
        args->settings[i] = (struct args_setting){option->name, value};
    }
}

/* `attached` is the value within the same word, or NULL. Returns how many more words it took. */
static int take(struct args *args, const struct option *option, const char *attached,
                const char *next)
{
    if (!option->value && attached) {
        refuse(args, "--%s takes no value; write it alone", option->name);
    } else if (!option->value || attached) {
        record(args, option, attached ? attached : "yes");
    } else if (!next || strncmp(next, "--", 2) == 0) {
        refuse(args, "--%s needs a value; give it %s", option->name, option->value);
    } else {
        record(args, option, next);
        return 1;
    }
    return 0;
}

static const struct option *find_long(const char *name, size_t size)
{
    for (size_t i = 0; i < COUNT_OF(options); i++)
        if (strlen(options[i].name) == size && strncmp(options[i].name, name, size) == 0)
            return &options[i];
    return NULL;
}

static int take_long(struct args *args, const char *word, const char *next)
{
    size_t size = strcspn(word, "=");
    const struct option *option = find_long(word, size);
    if (option)
        return take(args, option, word[size] ? word + size + 1 : NULL, next);
    refuse_option(args, word, size);
    return 0;
}

static int take_letters(struct args *args, const char *word, const char *next)
{
    const struct option *whole = find_long(word, strcspn(word, "="));
    if (whole) {
        refuse(args, "-%s has one dash; write --%s", whole->name, whole->name);
        return 0;
    }
    for (; *word; word++) {
        size_t i = 0;
        while (i < COUNT_OF(options) && options[i].letter != *word)
            i++;
        if (i == COUNT_OF(options)) {
            refuse(args, "unknown option -%c; cabgen --help lists the options", *word);
            break;
        }
        if (options[i].value)
            return take(args, &options[i], word[1] ? word + 1 : NULL, next);
        take(args, &options[i], NULL, NULL);
    }
    return 0;
}

static bool take_command(struct args *args, const char *word)
{
    if (args->command != PACK || args->operand_count > 0)
        return false;
    for (size_t i = PATCH; i < COUNT_OF(forms); i++)
        if (strcmp(word, forms[i].name) == 0)
            args->command = (enum command)i;
    return args->command != PACK;
}

static bool has_extension(const char *path, const char *extension)
{
    const char *dot = strrchr(path, '.');
    return dot && strcasecmp(dot, extension) == 0;
}

/* The first operand names nothing, so it may have been meant as a command. */
static void check_command_word(struct args *args, const char *word)
{
    if (strcmp(word, "help") == 0 || strcmp(word, "version") == 0)
        refuse(args, "unknown command '%s'; write cabgen --%s", word, word);
    if (args->operand_count == 1)
        return;
    if (strcmp(word, "pack") == 0)
        refuse(args, "packing needs no command word; write cabgen %s", forms[PACK].usage);
    for (size_t i = PATCH; i < COUNT_OF(forms); i++)
        if (resembles(word, strlen(word), forms[i].name))
            refuse(args, "unknown command '%.100s'; did you mean %s?", word, forms[i].name);
    if (!strpbrk(word, "./\\"))
        refuse(args,
               "unknown command '%.100s'; use verify, list, extract, patch or init, or give one "
               "SOURCE to pack",
               word);
}

static void refuse_second_source(struct args *args)
{
    for (size_t i = 0; i < args->operand_count; i++) {
        const char *word = args->operands[i];
        const char *option = has_extension(word, ".ini")   ? "layout"
                             : has_extension(word, ".msi") ? "msi"
                                                           : NULL;
        if (option && args->operand_count == 2)
            refuse(args, "SOURCE is the only operand; did you mean --%s %.100s?", option, word);
    }
    refuse(args,
           "'%.100s' is one operand too many; give one directory or archive as SOURCE, and the "
           "output with --output",
           args->operands[1]);
}

static void check_operands(struct args *args)
{
    const struct form *form = &forms[args->command];
    const char *first = args->operands[0];
    if (args->operand_count < form->least)
        refuse(args, "an operand is missing; write cabgen %s, or see cabgen --help", form->usage);
    if (!first)
        return;
    if (args->command == PACK && strcmp(first, "-") != 0 && access(first, F_OK) != 0)
        check_command_word(args, first);
    if (args->command == INIT && has_extension(first, ".ini"))
        refuse(args, "init prints the layout; write cabgen init > %.100s", first);
    if (args->operand_count <= form->most)
        return;
    if (args->command == PACK)
        refuse_second_source(args);
    refuse(args, "'%.100s' is one operand too many; write cabgen %s, or see cabgen --help",
           args->operands[form->most], form->usage);
}

void args_parse(struct args *args, int argc, char **argv)
{
    *args = (struct args){.command = PACK, .operands = argv};
    bool only_operands = false;
    for (int i = 1; i < argc; i++) {
        char *word = argv[i];
        if (only_operands || word[0] != '-' || word[1] == '\0') {
            if (only_operands || !take_command(args, word))
                args->operands[args->operand_count++] = word;
        } else if (strcmp(word, "--") == 0) {
            only_operands = true;
        } else if (word[1] == '-') {
            i += take_long(args, word + 2, argv[i + 1]);
        } else {
            i += take_letters(args, word + 1, argv[i + 1]);
        }
    }
    args->operands[args->operand_count] = NULL;
    args->command_name = forms[args->command].name;
    check_operands(args);
}
