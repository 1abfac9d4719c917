/* One group's cabinets: describes its files to the builder, and takes back their places. */
#ifndef PACK_GROUP_CABINETS_H
#define PACK_GROUP_CABINETS_H

#include "pack/cabinet_names.h"
#include "pack/extras.h"
#include "pack/media.h"

/*
 * Each file gets the index of its cabinet in `result` as its Media row. `disks` is NULL for a group
 * of the input's rows, whose disks are given.
 */
bool group_cabinets_build(struct build_result *result, struct media *media,
                          const struct media_group *group, const extra_list *extras,
                          struct disks *disks, struct cabinet_names *names,
                          const struct media_setup *setup, struct error *err);

#endif
