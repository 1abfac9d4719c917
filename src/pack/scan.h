/* Lists the files of SOURCE, and keeps what a run reads apart from what it writes. */
#ifndef PACK_SCAN_H
#define PACK_SCAN_H

#include "builder/builder.h"
#include "pack/target.h"

/*
 * Fills `source`, which needs source_free() even on failure. Each file that is read is added to
 * `inputs`, and protected from `publish` unless replacing it is the point.
 */
bool scan_source(struct source *source, os_names *inputs, const struct pack_request *request,
                 const struct target *target, const struct package *package,
                 struct publish *publish, const struct tools *tools, struct error *err);

#endif
