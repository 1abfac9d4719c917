/* The disks and cabinets of a set: when each is begun, and how much room it has. */
#ifndef PLAN_SET_ROOM_H
#define PLAN_SET_ROOM_H

#include "plan/set.h"

bool set_open_cabinet(struct set_cutter *cutter, struct set_spot spot, struct error *err);

/* A cabinet that `is_full` counts against its disk with all the room that it had. */
void set_close_cabinet(struct set_cutter *cutter, bool is_full);

/* The bytes that the open cabinet needs to name the next, should that be begun at `spot`. */
bool set_link_size(const struct set_cutter *cutter, struct set_spot spot, uint64_t *size,
                   struct error *err);

#endif
