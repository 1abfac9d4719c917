/* The files that the PATH operands of `cab` stand for, as members. */
#ifndef MAKECAB_PATHS_H
#define MAKECAB_PATHS_H

#include "builder/builder.h"
#include "makecab/delivery.h"
#include "makecab/lookup.h"

/* Set the first four fields, and zero the rest. */
struct paths {
    struct lookup lookup;
    struct delivery *delivery; /* which is told of every list that is read */
    struct source_options options;
    int64_t latest_date;

    VEC(struct build_input) inputs;
    VEC(struct source) trees;
    struct map files, directories; /* by name without case, the input that has it or lies in it */
};

/* Adds a file, a directory's files, or those of @LIST. What cannot be stored is a finding. */
bool paths_add(struct paths *paths, const char *operand, struct error *err);
void paths_free(struct paths *paths);

#endif
