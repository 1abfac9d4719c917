/* The code page that the tables are written in. */
#ifndef PACK_CHARSET_H
#define PACK_CHARSET_H

#include "db/db.h"
#include "layout/layout.h"

/*
 * Fails for text that does not fit, and for any error that was told before. It is called before the
 * long work, and again when the last rows have been written.
 */
bool charset_choose(struct db *db, const struct layout *layout, struct observer *observer,
                    struct error *err);

#endif
