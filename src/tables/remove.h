/* Takes File rows out of the tables, with the components that they leave empty. */
#ifndef TABLES_REMOVE_H
#define TABLES_REMOVE_H

#include "base/observer.h"
#include "tables/model.h"

/*
 * `is_gone` has a flag for each file of the model, whose row numbers no longer hold afterwards.
 * Each row that still refers to a removed one is an error finding, and leaves the result true.
 */
bool remove_files(struct tableset *tables, const struct model *model, const bool *is_gone,
                  struct observer *observer, struct error *err);

#endif
