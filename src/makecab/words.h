/* One line of a directive file: its comment, its %variables%, its quotes and its words. */
#ifndef MAKECAB_WORDS_H
#define MAKECAB_WORDS_H

#include "base/buf.h"
#include "makecab/variables.h"

#define WORDS_BLANKS " \t"

/* A line that starts with a dot, unless that begins a path such as ..\bin. */
bool words_is_directive(const char *line);

/* Puts the line in `out`, without its comment and outer blanks, and with its variables replaced. */
bool words_expand(const char *line, struct variables *variables, struct buf *out,
                  struct error *err);

/* Each takes from the start of `*line`, and steps over the blanks that follow. NULL on failure. */

/* A word, without its quotes. */
char *words_next(const char **line, struct arena *arena, struct error *err);

/* A name, which ends at a blank or at '='. */
char *words_name(const char **line, struct arena *arena, struct error *err);

/* All the words that are left, without their quotes, and with the blanks between them. */
char *words_rest(const char **line, struct arena *arena, struct error *err);

#endif
