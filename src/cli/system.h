/* What the program needs of its system, from system_posix.c or system_windows.c. */
#ifndef CLI_SYSTEM_H
#define CLI_SYSTEM_H

#include <stdbool.h>
#include <stdio.h>

/*
 * The system's entry point calls this, with arguments in UTF-8. By then a request to stop, such as
 * Ctrl-C, only sets a flag, and a closed pipe or a file size limit is an error of the write.
 */
int program_run(int argc, char **argv);

/* A cabgen_cancel_fn. */
int system_should_stop(void *context);

/* Dies of the request to stop, if there was one, so that a shell or Make stops too. */
void system_pass_stop_on(void);

bool system_has_path(const char *path);

/* Writes UTF-8, so that a terminal shows it and a file or pipe gets the bytes. */
void system_write(FILE *stream, const char *text);

/* Whether standard error is a terminal on which a line can be drawn again. */
bool system_can_redraw(void);

/* That terminal's width, or 0 when it does not tell. */
int system_terminal_width(void);

/* Puts ASCII text in place of that terminal's current line. */
void system_redraw(const char *line);

#endif
