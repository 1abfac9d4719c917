/* What setup.inf and setup.rpt say of a set that has been built. */
#ifndef MAKECAB_LISTING_H
#define MAKECAB_LISTING_H

#include "builder/builder.h"
#include "makecab/inf.h"

/* Appends to the sections of `contents`. It reads the files whose lines need a checksum. */
bool listing_fill(struct inf_contents *contents, const struct ddf *ddf,
                  const struct build_input *inputs, const struct build_result *result,
                  const struct observer *observer, struct error *err);
void listing_free(struct inf_contents *contents);

/* All but the time. */
struct rpt_figures listing_figures(const struct build_input *inputs, size_t count,
                                   const struct build_result *result);

#endif
