/* Reads the directives that a command line names, and tells their author what is amiss. */
#ifndef MAKECAB_SCRIPT_H
#define MAKECAB_SCRIPT_H

#include "makecab/arguments.h"
#include "makecab/ddf.h"
#include "makecab/delivery.h"
#include "makecab/lookup.h"

/* A wrong line is only recorded in `ddf`, which needs ddf_free() after a failure too. */
bool script_read(struct ddf *ddf, const struct makecab_arguments *arguments, struct lookup *lookup,
                 struct delivery *delivery, struct error *err);

/* Fails if one of them is an error. */
bool script_tell_problems(const struct ddf *ddf, struct observer *observer, struct error *err);

#endif
