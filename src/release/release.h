/* The commands that work on several releases of a product, and on the patches between them. */
#ifndef RELEASE_RELEASE_H
#define RELEASE_RELEASE_H

#include "inspect/inspect.h"
#include "outcome/changes.h"
#include "outcome/patch_outcome.h"

/* Each outcome is filled from zeros, and needs freeing even on failure. */

struct diff_request {
    const char *from, *to; /* `to` may also be a patch or a transform for `from` */
    bool lists_rows;
    unsigned jobs; /* 0: one for each CPU */
};

/*
 * True when it ran to the end, whatever it found. With a `transform` to append the bytes of an .mst
 * to, the two are not judged as an update, and it fails if no transform can be made.
 */
bool release_diff(const struct diff_request *request, struct changes *changes,
                  struct buf *transform, struct observer *observer, struct error *err);

struct baselines {
    const char *const *paths;
    size_t count;
};

struct patch_request {
    struct baselines from;
    const char *to;
    const char *code;            /* a GUID in any form, or NULL to derive one */
    const struct layout *layout; /* for the output directory, the level and the timestamp */
    bool dry_run;
    unsigned jobs;

    /* The last step that may fail before the patch takes its place. */
    bool (*before_commit)(void *context, const struct patch_outcome *outcome, struct error *err);
    void *context;
};

bool release_patch(const struct patch_request *request, struct patch_outcome *outcome,
                   struct observer *observer, struct error *err);

/* Whether the path is named like a patch or a transform. */
bool release_is_update(const char *path);

typedef bool inspect_command(const struct inspect_request *request, struct outcome *outcome,
                             struct observer *observer, struct error *err);

/*
 * Verifies each package of `from` as the update `request->package` leaves it. An update among
 * `from` is first applied to the package before it. The outcome is that of the last one.
 */
bool release_verify(const struct inspect_request *request, struct baselines from,
                    struct outcome *outcome, struct observer *observer, struct error *err);

/* Runs list or extract on the one product of `from` with the update, or else on a patch alone. */
bool release_inspect(inspect_command *command, const struct inspect_request *request,
                     struct baselines from, struct patch_outcome *outcome,
                     struct observer *observer, struct error *err);

#endif
