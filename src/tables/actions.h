/* The standard actions: which of them a package's tables need, and where in a sequence each goes.
 */
#ifndef TABLES_ACTIONS_H
#define TABLES_ACTIONS_H

#include "tables/table.h"

struct missing_action {
    const char *name;
    const char *needed_by; /* a table that has rows; NULL when every installation needs it */
    bool is_essential;     /* without it, installing fails or leaves out what those rows ask for */
};

/*
 * Steps through the actions that the tables need and that InstallExecuteSequence, which may be
 * absent, does not run. `cursor` starts at 0. False at the end.
 */
bool actions_next_missing(const struct tableset *set, size_t *cursor, struct missing_action *found);

/*
 * Adds the missing actions that install and remove the rows of one table, if it has any, and those
 * that no installation can do without. InstallExecuteSequence is made if it is absent; another
 * sequence gains rows only if it has some. A row that is there stays, even if it is switched off.
 * `added` counts the new rows, and may be NULL.
 */
bool actions_add_for(struct tableset *set, const char *table, size_t *added, struct error *err);

/* The same for all tables and all sequences, with the actions that register a product. */
bool actions_add_all(struct tableset *set, struct error *err);

#endif
