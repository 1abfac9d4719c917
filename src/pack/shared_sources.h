/* Rows may share one file of SOURCE only if they were one file before. */
#ifndef PACK_SHARED_SOURCES_H
#define PACK_SHARED_SOURCES_H

#include "pack/select.h"

/*
 * Two rows with one path, size and version can still stand for different bytes, such as one for
 * each language. That is an error finding, and a failure, unless [Sources] has settled it.
 */
bool shared_sources_check(const struct selection *selection, const struct layout *layout,
                          const struct package *input, struct pool *pool, struct observer *observer,
                          struct error *err);

#endif
