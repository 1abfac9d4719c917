/*
 * Finds the files that a text written for Windows names: with either slash, in any letter case,
 * and in a code page that it does not state. The files on disk tell which code page that is.
 */
#ifndef MAKECAB_LOOKUP_H
#define MAKECAB_LOOKUP_H

#include "base/codepage.h"
#include "base/map.h"
#include "source/source.h"

struct listed_name {
    const char *name;
    const char *twin; /* another that differs only in case, or NULL */
};

/* Set `arena`, which takes the results, and zero the rest. */
struct lookup {
    struct arena *arena;
    struct codepage *codepage; /* in which a name was last found, or NULL */
    struct map listed, by_name;
    VEC(struct listed_name) names;
};

/*
 * `file->path` becomes the path as it was spelled, decoded and with '/', and `location` the one on
 * disk. What is not there is no failure: its kind is OS_ABSENT.
 */
bool lookup_find(struct lookup *lookup, const char *written, struct source_file *file,
                 struct error *err);

/* The last name of a path that was just found, in the bytes that it was written in. */
const char *lookup_base_name(struct lookup *lookup, const char *written,
                             const struct source_file *file, struct error *err);

/* A copy in UTF-8. `is_guess` tells that no file has shown the code page, so 1252 was taken. */
char *lookup_decode(struct lookup *lookup, const char *written, bool *is_guess, struct error *err);

/* Turns backslashes into '/', and refuses a drive or a share on a system that has none. */
char *lookup_import(struct arena *arena, const char *path, struct error *err);

void lookup_free(struct lookup *lookup);

#endif
