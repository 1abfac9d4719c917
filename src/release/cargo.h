/* The cabinet of a patch: the files that it carries, taken out of the new release. */
#ifndef RELEASE_CARGO_H
#define RELEASE_CARGO_H

#include "layout/layout.h"
#include "outcome/outcome.h"
#include "publish/publish.h"
#include "release/opened.h"

/*
 * Stages the cabinet without a name, and gives the outcome its medium and its files. `*cabinet` is
 * NULL when there is no file to carry.
 */
bool cargo_build(const struct patch_plan *plan, const struct package *package,
                 const struct layout *layout, struct publish *publish, struct pool *pool,
                 const struct blob **cabinet, struct outcome *outcome, struct observer *observer,
                 struct error *err);

#endif
