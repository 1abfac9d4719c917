/* The main job: from a source and a layout to published cabinets and tables. */
#ifndef PACK_PACK_H
#define PACK_PACK_H

#include "base/observer.h"
#include "layout/layout.h"
#include "outcome/outcome.h"

struct pack_request {
    const char *source;
    const struct layout *layout; /* with the options applied */
    const char *patch_id;        /* a GUID as the user gave it: write a patch; else NULL */
    bool in_place, clean, dry_run;
    unsigned jobs; /* 0: one for each CPU */

    /* Files that the caller writes, and that must not be packed; either may be NULL. */
    const char *report_path, *depfile_path;

    /* May be NULL. Runs when the outcome is complete; if it fails, nothing is published. */
    bool (*before_commit)(void *context, const struct outcome *outcome, struct error *err);
    void *context;
};

/* `outcome` is filled from zeros, and needs outcome_free() even on failure. */
bool pack_run(const struct pack_request *request, struct outcome *outcome,
              struct observer *observer, struct error *err);

#endif
