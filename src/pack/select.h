/* Decides which files the package will hold, and gives each a File row. */
#ifndef PACK_SELECT_H
#define PACK_SELECT_H

#include "pack/target.h"
#include "source/source.h"

struct pack_file {
    const struct model_file *row; /* before its size, version and place are brought up to date */
    size_t old;                   /* its index in the input's model; NO_INDEX for a new row */
    const char *path;             /* below SOURCE */
    const struct source_file *source; /* NULL for a kept file, of which the input's bytes stand */
    uint64_t size;
    int64_t modified_s;
};

/* All zeros is an empty one. */
struct selection {
    VEC(struct pack_file) files; /* old ones in their old order, then new ones by path */
    bool *is_gone;               /* for each file of the input's model: its row was removed */
    struct model model;          /* of the tables with rows added or removed; else empty */
};

/*
 * Adds rows to the input's tables, and removes some. `source_name` is SOURCE as the user gave it.
 * Needs selection_free(), even on failure.
 */
bool select_files(struct selection *selection, const struct target *target,
                  const struct layout *layout, const struct package *input,
                  const struct source *source, const char *source_name, struct observer *observer,
                  struct error *err);
void selection_free(struct selection *selection);

#endif
