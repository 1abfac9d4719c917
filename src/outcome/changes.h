/* What differs between two releases, as plain data for the reports. All zeros is an empty one. */
#ifndef OUTCOME_CHANGES_H
#define OUTCOME_CHANGES_H

#include "base/arena.h"
#include "base/mem.h"

#include <stdint.h>

enum changes_verb { VERB_ADDED, VERB_CHANGED, VERB_REMOVED, VERB_COUNT };

/* Each text but the path is NULL when the package lacks it. */
struct changes_side {
    const char *path, *name, *manufacturer, *version, *language, *platform;
    const char *product_code, *upgrade_code, *package_code;
    size_t file_count;
    uint64_t size;
};

/* All zeros where the file is absent. */
struct changes_copy {
    const char *path, *key, *version;
    uint64_t size;
};

struct changes_file {
    enum changes_verb verb;
    struct changes_copy before, after;
};

struct changes_cell {
    const char *column, *before, *after; /* a value is NULL for null */
};

struct changes_row {
    enum changes_verb verb;
    const char *key;
    size_t first_cell, cell_count; /* without the key, and without those that stay as they are */
};

struct changes_table {
    const char *name;
    enum changes_verb verb;
    bool has_new_columns; /* it is on both sides, and their columns differ */
    size_t counts[VERB_COUNT];
    size_t first_row, row_count; /* none unless rows were asked for */
};

struct changes {
    struct changes_side from, to;
    const char *update; /* "none", "small", "minor" or "major"; NULL without ProductCodes */
    VEC(struct changes_file) files; /* by path */
    size_t file_counts[VERB_COUNT];
    VEC(struct changes_table) tables; /* by name; they leave out what `files` tells */
    VEC(struct changes_row) rows;
    VEC(struct changes_cell) cells;
    const char *transform; /* the file that is written, or NULL */
    struct arena arena;    /* holds the texts */
};

static inline void changes_free(struct changes *changes)
{
    free(changes->files.at);
    free(changes->tables.at);
    free(changes->rows.at);
    free(changes->cells.at);
    arena_free(&changes->arena);
    *changes = (struct changes){0};
}

/* The copy that names a file: the new one, unless it is removed. */
static inline const struct changes_copy *changes_named_copy(const struct changes_file *file)
{
    return file->verb == VERB_REMOVED ? &file->before : &file->after;
}

#endif
