/* What the lines of a directive file do. Each is given expanded, and is not empty. */
#ifndef MAKECAB_LINES_H
#define MAKECAB_LINES_H

#include "makecab/ddf.h"

bool lines_directive(struct ddf *ddf, const char *line, const char *place, struct error *err);
bool lines_file(struct ddf *ddf, const char *line, const char *place, struct error *err);

/* The same for a source that is already taken; `line` is what follows it. */
bool lines_add_file(struct ddf *ddf, const char *source, const char *line, const char *place,
                    struct error *err);

/* NAME=VALUE. On the command line the shell has dealt with blanks and quotes already. */
enum lines_origin { LINES_SET, LINES_DEFINE, LINES_COMMAND_LINE };
bool lines_assign(struct ddf *ddf, const char *line, enum lines_origin origin, const char *place,
                  struct error *err);

#endif
