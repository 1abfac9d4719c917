/* From what the pipelines work with to the plain data of the reports. */
#ifndef RELEASE_DESCRIBE_H
#define RELEASE_DESCRIBE_H

#include "outcome/changes.h"
#include "outcome/patch_outcome.h"
#include "patch/comparison.h"

/* Every text is copied. */
bool describe_changes(const struct comparison *comparison, bool lists_rows, struct changes *changes,
                      struct error *err);

/* Fills all but the media. It fails for a patch that is damaged. */
bool describe_patch(struct db *patch, struct patch_outcome *outcome, struct error *err);

#endif
