/* One group's cabinets: describes its files to the builder, and takes back their places. */
#ifndef PACK_GROUP_CABINETS_H
#define PACK_GROUP_CABINETS_H

#include "pack/cabinet_names.h"
#include "pack/extras.h"
#include "pack/media.h"

struct group_cabinets;

/*
 * Lets the builder foresee the group. `disks` is NULL for a group of the input's rows, whose disks
 * are given; else `disk_cap` is the MaxDiskSize that holds for the group.
 */
struct group_cabinets *group_cabinets_new(struct media *media, const struct media_group *group,
                                          const extra_list *extras, struct disks *disks,
                                          uint64_t disk_cap, struct cabinet_names *names,
                                          const struct media_setup *setup, struct error *err);

/* Once it is built, or the builder has forgotten it. */
void group_cabinets_free(struct group_cabinets *cabinets);

/* In the order in which they were made. Each file's Media row becomes an index in `result`. */
bool group_cabinets_build(struct build_result *result, const struct group_cabinets *cabinets,
                          struct builder *builder, struct error *err);

#endif
