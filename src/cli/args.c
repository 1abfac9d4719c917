/* Not getopt_long(), which takes abbreviations that a new option would later make ambiguous. */
#include "cli/args.h"

#include "cli/system.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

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
    for (size_t i = 0; i < OPTION_COUNT; i++)
        if (resembles(name, size, option_rows[i].name))
            refuse(args, "unknown option --%.*s; did you mean --%s?", shown, name,
                   option_rows[i].name);
    refuse(args, "unknown option --%.*s; cabgen --help lists the options", shown, name);
}

static void record(struct args *args, const struct option_row *option, const char *value)
{
    args->has[option - option_rows] = true;
    if (args->status == CABGEN_OK && !(option->traits & TRAIT_PROGRAM_ONLY))
        args->status = (option->traits & TRAIT_REPEATS ? cabgen_add : cabgen_set)(
            args->job, option->name, value);
}

/* `attached` is the value within the same word, or NULL. Returns how many more words it took. */
static int take(struct args *args, const struct option_row *option, const char *attached,
                const char *next)
{
    if (!option->value && attached) {
        refuse(args, "--%s takes no value; write it alone", option->name);
    } else if (!option->value || attached) {
        record(args, option, attached ? attached : "yes");
    } else if (!next || strncmp(next, "--", 2) == 0) {
        refuse(args, "--%s needs a value; give it %s", option->name, option->value_words);
    } else {
        record(args, option, next);
        return 1;
    }
    return 0;
}

static const struct option_row *find_long(const char *name, size_t size)
{
    for (size_t i = 0; i < OPTION_COUNT; i++)
        if (strlen(option_rows[i].name) == size && strncmp(option_rows[i].name, name, size) == 0)
            return &option_rows[i];
    return NULL;
}

static int take_long(struct args *args, const char *word, const char *next)
{
    size_t size = strcspn(word, "=");
    const struct option_row *option = find_long(word, size);
    if (option)
        return take(args, option, word[size] ? word + size + 1 : NULL, next);
    refuse_option(args, word, size);
    return 0;
}

static int take_letters(struct args *args, const char *word, const char *next)
{
    const struct option_row *whole = find_long(word, strcspn(word, "="));
    if (whole) {
        refuse(args, "-%s has one dash; write --%s", whole->name, whole->name);
        return 0;
    }
    for (; *word; word++) {
        size_t i = 0;
        while (i < OPTION_COUNT && option_rows[i].letter != *word)
            i++;
        if (i == OPTION_COUNT) {
            refuse(args, "unknown option -%c; cabgen --help lists the options", *word);
            break;
        }
        if (option_rows[i].value)
            return take(args, &option_rows[i], word[1] ? word + 1 : NULL, next);
        take(args, &option_rows[i], NULL, NULL);
    }
    return 0;
}

static bool take_command(struct args *args, const char *word)
{
    if (args->command != COMMAND_PACK || args->operand_count > 0)
        return false;
    for (size_t i = COMMAND_PACK + 1; i < COMMAND_COUNT; i++)
        if (strcmp(word, command_rows[i].name) == 0)
            args->command = (enum command)i;
    return args->command != COMMAND_PACK;
}

static bool has_extension(const char *path, const char *extension)
{
    const char *dot = strrchr(path, '.');
    return dot && strcasecmp(dot, extension) == 0;
}

struct phrase {
    char text[160];
};

static struct phrase list_commands(void)
{
    struct phrase list = {""};
    for (size_t i = COMMAND_PACK + 1; i < COMMAND_COUNT; i++) {
        size_t size = strlen(list.text);
        const char *joint = size == 0 ? "" : i + 1 == COMMAND_COUNT ? " or " : ", ";
        snprintf(list.text + size, sizeof list.text - size, "%s%s", joint, command_rows[i].name);
    }
    return list;
}

/* The first form of the command, as it follows the program's name. */
static struct phrase usage_of(enum command command)
{
    const struct command_row *row = &command_rows[command];
    struct phrase usage;
    snprintf(usage.text, sizeof usage.text, "%s%s%.*s", command == COMMAND_PACK ? "" : row->name,
             command == COMMAND_PACK ? "" : " ", (int)strcspn(row->synopses, "\n"), row->synopses);
    return usage;
}

/* The first operand names nothing, so it may have been meant as a command. */
static void check_command_word(struct args *args, const char *word)
{
    if (strcmp(word, "help") == 0 || strcmp(word, "version") == 0)
        refuse(args, "unknown command '%s'; write cabgen --%s", word, word);
    if (args->operand_count == 1)
        return;
    if (strcmp(word, "pack") == 0)
        refuse(args, "packing needs no command word; write cabgen %s",
               command_rows[COMMAND_PACK].synopses);
    for (size_t i = COMMAND_PACK + 1; i < COMMAND_COUNT; i++)
        if (resembles(word, strlen(word), command_rows[i].name))
            refuse(args, "unknown command '%.100s'; did you mean %s?", word, command_rows[i].name);
    if (!strpbrk(word, "./\\"))
        refuse(args, "unknown command '%.100s'; use %s, or give one SOURCE to pack", word,
               list_commands().text);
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
    const struct command_row *form = &command_rows[args->command];
    const char *first = args->operands[0];
    if (args->operand_count < form->least)
        refuse(args, "an operand is missing; write cabgen %s, or see cabgen --help",
               usage_of(args->command).text);
    if (!first)
        return;
    if (args->command == COMMAND_PACK && strcmp(first, "-") != 0 && !system_has_path(first))
        check_command_word(args, first);
    if (args->command == COMMAND_INIT && has_extension(first, ".ini"))
        refuse(args, "init prints the layout; write cabgen init > %.100s", first);
    if (args->operand_count <= form->most)
        return;
    if (args->command == COMMAND_PACK)
        refuse_second_source(args);
    refuse(args, "'%.100s' is one operand too many; write cabgen %s, or see cabgen --help",
           args->operands[form->most], usage_of(args->command).text);
}

/* A command with another program's syntax also answers to that program's name. */
static bool take_program_name(struct args *args, const char *path)
{
    const char *name = path + strlen(path);
    while (name > path && !strchr("/\\", name[-1]))
        name--;
    size_t size = strlen(name) - (has_extension(name, ".exe") ? strlen(".exe") : 0);
    for (size_t i = 0; i < COMMAND_COUNT; i++)
        if ((command_rows[i].traits & TRAIT_OWN_SYNTAX) && strlen(command_rows[i].name) == size &&
            strncasecmp(name, command_rows[i].name, size) == 0)
            args->command = (enum command)i;
    return args->command != COMMAND_PACK;
}

void args_parse(struct args *args, cabgen_job *job, int argc, char **argv)
{
    *args = (struct args){.command = COMMAND_PACK,
                          .operands = argv,
                          .job = job,
                          .status = job ? CABGEN_OK : CABGEN_FAILED};
    bool only_operands = argc > 0 && take_program_name(args, argv[0]);
    for (int i = 1; i < argc; i++) {
        char *word = argv[i];
        if (!only_operands && strcmp(word, "/?") == 0) {
            args->has[OPTION_HELP] = true;
        } else if (only_operands || word[0] != '-' || word[1] == '\0') {
            if (only_operands || !take_command(args, word))
                args->operands[args->operand_count++] = word;
            only_operands |= (command_rows[args->command].traits & TRAIT_OWN_SYNTAX) != 0;
        } else if (strcmp(word, "--") == 0) {
            only_operands = true;
        } else if (word[1] == '-') {
            i += take_long(args, word + 2, argv[i + 1]);
        } else {
            i += take_letters(args, word + 1, argv[i + 1]);
        }
    }
    args->operands[args->operand_count] = NULL;
    check_operands(args);
}
