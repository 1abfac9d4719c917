/*
 * The variables of directive files, by name without case. Every assignment is kept, since a
 * cabinet that is begun later takes its name from the values at some earlier line.
 */
#ifndef MAKECAB_VARIABLES_H
#define MAKECAB_VARIABLES_H

#include "base/arena.h"
#include "base/map.h"
#include "base/mem.h"

struct assignment {
    const char *name, *value; /* a NULL value deletes */
    const char *place;        /* NULL for a default */
    size_t earlier;           /* the one before it to this name, or NO_INDEX */
    bool is_given;            /* by /D */
    bool is_declared;         /* by .Define, here or earlier */
    bool is_used;             /* as %name%, at any time so far */
};

/* All zeros is none. A moment is a count of assignments: those that had been made by then. */
struct variables {
    VEC(struct assignment) history;
    struct map latest;
};

/* The texts are not copied. */
bool variables_assign(struct variables *variables, struct assignment assignment, struct error *err);

/* The assignment in force now, or NULL. The next assignment may move it. */
struct assignment *variables_find(const struct variables *variables, const char *name);

/* The assignment in force at a moment, which may be a deletion, or NULL. */
const struct assignment *variables_find_at(const struct variables *variables, size_t moment,
                                           const char *name);

/* The value at a moment, or NULL. With a `number` other than 0, of the name followed by that. */
const char *variables_at(const struct variables *variables, size_t moment, const char *name,
                         size_t number);

void variables_free(struct variables *variables);

#endif
