/* A patch that a job made or saw. */
#ifndef OUTCOME_PATCH_OUTCOME_H
#define OUTCOME_PATCH_OUTCOME_H

#include "outcome/outcome.h"

/* All zeros is an empty one. */
struct patch_outcome {
    struct outcome media; /* comes first, so that the reports of an outcome take the whole */
    const char *code;
    const char *name, *sequence; /* NULL when its tables lack them */
    bool is_removable;
    os_names versions; /* of the releases that it applies to */
};

static inline void patch_outcome_free(struct patch_outcome *outcome)
{
    free(outcome->versions.at);
    outcome_free(&outcome->media);
    *outcome = (struct patch_outcome){0};
}

#endif
