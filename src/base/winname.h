/* What Windows and Windows Installer accept as names. */
#ifndef BASE_WINNAME_H
#define BASE_WINNAME_H

#include <stdbool.h>

enum { WINNAME_MAX_LENGTH = 255 }; /* UTF-16 units */

/* Why no file can bear this name, in words such as "ends in a dot"; NULL for a good name. */
const char *winname_fault(const char *name);

/* Whether the path starts like C:\ or C:/. */
bool winname_has_drive(const char *path);

/* ASCII letters, digits, '_' and '.', not starting with a digit or a dot. */
bool winname_is_identifier(const char *text);

#endif
