/* Whether the input's cabinets can go into the output as they are. */
#ifndef PACK_CARRY_H
#define PACK_CARRY_H

#include "pack/group.h"

/*
 * The one judge, for a group of the input's Media rows. It sees every setting that changes a
 * cabinet's bytes. `is_gone` is the selection's.
 */
bool carry_is_allowed(const struct media_group *group, const struct grouped_file *files,
                      const bool *is_gone, const struct pack_request *request,
                      const struct package *input);

/* A cabinet that is carried is not expanded, but at least its checksums must hold. */
bool carry_check_cabinets(const group_list *groups, const struct package *input,
                          const struct tools *tools, struct error *err);

#endif
