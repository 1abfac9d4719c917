/* Which feature a new component joins when nothing about its place decides that. */
#ifndef TABLES_FEATURES_H
#define TABLES_FEATURES_H

#include "tables/table.h"

#define FEATURES_DEFAULT "Main"

/* The layout's Feature key. `key` is NULL if it has none. */
struct feature_wish {
    const char *key, *place;
};

/*
 * The wished feature, or else the package's only one at the top level, or else the default, which
 * may have no row yet. `asker` is what needs the feature, for messages.
 */
bool features_choose(const struct tableset *tables, struct feature_wish wish, const char *asker,
                     const char **feature, struct error *err);

#endif
