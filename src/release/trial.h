/* A patch is tried on each of its baselines before anyone gets it. */
#ifndef RELEASE_TRIAL_H
#define RELEASE_TRIAL_H

#include "release/opened.h"

/* Fails unless the patch's bytes give `from` the tables and files of `to`. It changes `from`. */
bool trial_run(const struct blob *patch, struct opened *from, const struct edition *to,
               struct pool *pool, struct observer *observer, struct error *err);

#endif
