/* Finds the cells that still name a file or a component whose row was removed. */
#ifndef TABLES_REFERENCES_H
#define TABLES_REFERENCES_H

#include "base/observer.h"
#include "tables/derive.h"
#include "tables/table.h"

/* In Component.Attributes: the key path is a row of Registry or ODBCDataSource. */
enum { KEY_PATH_IS_NO_FILE = 4 | 32 };

/* Each map is a set of keys, and each cell that names one is an error finding. True if any does. */
bool references_tell(const struct tableset *tables, const struct map *files,
                     const struct map *components, struct observer *observer);

/* Steps to the next [name] of formatted text, and copies what stands in the brackets. */
bool references_next_bracket(const char **text, char name[DERIVE_KEY_SIZE + 1]);

#endif
