/* The names among which a user must choose, as a list for a message. */
#ifndef TABLES_CANDIDATES_H
#define TABLES_CANDIDATES_H

#include <stddef.h>

enum { CANDIDATES_LISTED = 10 };

/* All zeros is an empty one. The names are not copied. */
struct candidates {
    const char *names[CANDIDATES_LISTED];
    size_t count; /* it stops at CANDIDATES_LISTED + 1, which stands for any more */
};

/* A name that is there already, and NULL, add nothing. */
void candidates_add(struct candidates *candidates, const char *name);

/* Returned by value, so that `candidates_text(...).text` can stand in an argument list. */
struct candidates_text {
    char text[1024];
};

/* "A, B, C", and "and more" if there are. */
struct candidates_text candidates_text(const struct candidates *candidates);

#endif
