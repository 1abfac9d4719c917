/* The package that a command inspects, and what the commands share about it. */
#ifndef INSPECT_SUBJECT_H
#define INSPECT_SUBJECT_H

#include "base/findings.h"
#include "cab/cabset.h"
#include "inspect/inspect.h"
#include "package/package.h"

struct subject {
    const struct inspect_request *request;
    struct observer *observer;
    struct package package;
    const struct model *model;
    struct cabset *set;
    struct pool *pool;
    size_t install_directory; /* INSTALLDIR, or NO_INDEX */
};

/* Needs subject_close(), even on failure. */
bool subject_open(struct subject *subject, const struct inspect_request *request,
                  struct observer *observer, struct error *err);
void subject_close(struct subject *subject);

/* Fills the outcome's media and files, in the model's order. Packed sizes need a survey first. */
bool subject_describe(const struct subject *subject, struct outcome *outcome, struct error *err);

/* Surveys and describes, with a warning for each cabinet that cannot be read. */
bool subject_survey(const struct subject *subject, struct outcome *outcome, struct error *err);

/* A file's target path from INSTALLDIR on, or NULL when it lies elsewhere. */
const char *subject_installed_path(const struct subject *subject, size_t file);

struct place_text place_of_file(const struct subject *subject, size_t file);
struct place_text place_of_row(const struct subject *subject, size_t media);

/* As in the Media table, with '#'. */
struct place_text place_of_cabinet(const struct subject *subject, size_t media);

#endif
