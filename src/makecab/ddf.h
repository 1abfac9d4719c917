/*
 * Directive files, from their bytes to a list of files with the settings of each. It does no I/O.
 * Texts stay in the file's own bytes, whatever their code page.
 */
#ifndef MAKECAB_DDF_H
#define MAKECAB_DDF_H

#include "makecab/standard.h"

struct ddf_file {
    const char *place; /* such as "x.ddf(2)" */
    const char *source;
    const char *destination; /* or NULL */
    const struct ddf_settings *settings;
    struct stamp stamp;
    enum set_break break_before;
    size_t break_moment;     /* whose variables name what the break begins */
    const char *break_place; /* of its .New */
    bool is_unique, is_in_inf;
    bool is_unicode; /* its text is known to be UTF-8 */
};

struct ddf_problem {
    const char *place;
    const char *text; /* "what is wrong; what to do" */
    bool is_error;    /* else something has no effect */
};

struct ddf {
    VEC(struct ddf_file) files;
    VEC(struct ddf_problem) problems;
    size_t errors; /* among the problems */
    struct variables variables;
    struct ddf_settings settings; /* after the last line so far */
    struct arena arena;

    /* The parser's own. */
    struct ddf_file next; /* what the lines so far say of the next file */
    bool is_explicit, has_unlisted_files;
};

/*
 * Call them in this order, the middle two any number of times. A wrong line becomes a problem, so
 * they fail only for lack of memory. `ddf` is filled from zeros, and needs ddf_free().
 */
bool ddf_begin(struct ddf *ddf, struct error *err);
bool ddf_define(struct ddf *ddf, const char *definition, struct error *err);
bool ddf_parse(struct ddf *ddf, const char *path, const uint8_t *bytes, size_t size,
               struct error *err);
bool ddf_end(struct ddf *ddf, struct error *err);
void ddf_free(struct ddf *ddf);

/* In place of ddf_parse() and ddf_end(), for `makecab SOURCE`. `source` is not copied. */
bool ddf_end_with_one_file(struct ddf *ddf, const char *source, struct error *err);

/* Records the failure that `err` holds as a problem; false if it is not one of the input. */
bool ddf_add_error(struct ddf *ddf, const char *place, struct error *err);

/* Whether MaxErrors is reached, so that looking for more errors should stop. */
bool ddf_has_enough_errors(const struct ddf *ddf);

enum ddf_name { DDF_CABINET_NAME, DDF_DISK_DIRECTORY, DDF_DISK_LABEL };

/* A line, and the moment of the variables at it. */
struct ddf_line {
    const char *place;
    size_t moment;
};

/* What .New begins is named by the variables at that line, and all else by those of its file. */
struct ddf_line ddf_naming_line(const struct ddf *ddf, struct set_spot spot);

/* For a cabinet or disk, numbered from 1: its own variable, or else the template filled in. */
const char *ddf_name(const struct ddf *ddf, enum ddf_name which, size_t number, size_t moment,
                     struct arena *arena, struct error *err);

/* A variable's value after the last line, or NULL. */
const char *ddf_value(const struct ddf *ddf, const char *name);

#endif
