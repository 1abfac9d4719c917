/* Reads into a state of version 1 what later versions record. */
#ifndef STATE_MIGRATE_H
#define STATE_MIGRATE_H

#include "state/state.h"

/* Version 1 knew one result for a directory. This gives it the record that it would have now. */
bool migrate_to_results(struct state *state, struct error *err);

#endif
