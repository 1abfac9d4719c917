#include "cli/help.h"

#include "api/interface.h"
#include "cabgen.h"

#include <stdio.h>
#include <string.h>

static void print_commands(void)
{
    printf("Usage: cabgen %s\n", command_rows[COMMAND_PACK].synopses);
    for (size_t i = COMMAND_PACK + 1; i < COMMAND_COUNT; i++)
        for (const char *form = command_rows[i].synopses; *form; form += *form == '\n') {
            int size = (int)strcspn(form, "\n");
            printf("       cabgen %-7s %.*s\n", command_rows[i].name, size, form);
            form += size;
        }
    printf("\n%s\n", command_rows[COMMAND_PACK].help);
    for (size_t i = COMMAND_PACK + 1; i < COMMAND_COUNT; i++)
        printf("  %-9s %s\n", command_rows[i].name, command_rows[i].help);
}

static void print_option(const struct option_row *option)
{
    char spelling[64];
    snprintf(spelling, sizeof spelling, "--%s %s", option->name,
             option->value ? option->value : "");
    if (option->letter)
        printf("  -%c, %-20s %s\n", option->letter, spelling, option->help);
    else
        printf("      %-20s %s\n", spelling, option->help);
}

void help_print(void)
{
    print_commands();
    puts("\nSOURCE is a directory, a tar, zip or 7z archive, or - for a tar on standard\n"
         "input. PACKAGE is an output directory, or an .msi, .msm or .cab file.");
#define HEADING(text) printf("\n%s\n", text);
#define OPTION(id, ...) print_option(&option_rows[OPTION_##id]);
#include "api/options.def"
    puts("\nExamples:\n"
         "  cabgen --layout media.ini files/\n"
         "  cabgen --msi product.msi --missing keep changed-files/\n"
         "\n"
         "Exit status: 0 done, 1 failed or found errors, 2 wrong command line.");
}

void help_print_version(void)
{
    printf("cabgen %s\n", cabgen_version());
}
