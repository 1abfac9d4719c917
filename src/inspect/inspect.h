/* The commands that read a package: verify, list, extract and init. */
#ifndef INSPECT_INSPECT_H
#define INSPECT_INSPECT_H

#include "base/observer.h"
#include "layout/layout.h"
#include "outcome/outcome.h"

struct package;

struct inspect_request {
    const char *package;          /* an output directory, .msi, .msm or .cab */
    const struct package *opened; /* NULL, or what `package` stands for, which stays the caller's */
    const char *source;           /* verify: the tree or archive to compare with, or NULL */
    const struct layout *layout;  /* for caps, Exclude and [Sources]; may be NULL */
    const char *const *patterns;  /* list: the files to show */
    size_t pattern_count;
    const char *target; /* extract: the directory to write into */
    unsigned jobs;      /* 0: one for each CPU */
};

/* `outcome` is filled from zeros, and needs outcome_free() even on failure. */

/* True when it ran to the end, whatever it found: the verdict is observer->errors. */
bool inspect_verify(const struct inspect_request *request, struct outcome *outcome,
                    struct observer *observer, struct error *err);

bool inspect_list(const struct inspect_request *request, struct outcome *outcome,
                  struct observer *observer, struct error *err);

bool inspect_extract(const struct inspect_request *request, struct outcome *outcome,
                     struct observer *observer, struct error *err);

/* Appends a commented layout that describes the package. */
bool inspect_init(const struct inspect_request *request, struct buf *text,
                  struct observer *observer, struct error *err);

#endif
