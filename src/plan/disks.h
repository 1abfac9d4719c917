/* The physical disks, as sections fill them in order. */
#ifndef PLAN_DISKS_H
#define PLAN_DISKS_H

#include "layout/layout.h"

struct disk {
    struct layout_text prompt, label; /* as the layout gives them */
    uint64_t cap, used;
};

/* All zeros is the state before the first section. Release it with free(list.at). */
struct disks {
    VEC(struct disk) list;
    struct disk next; /* what a further disk would be */
};

/*
 * A section starts a disk when it asks to, or names another prompt or label. MaxDiskSize, and a
 * prompt or label that holds {disk}, go on to later disks until a section gives others.
 */
bool disks_enter(struct disks *disks, const struct layout_section *section, struct error *err);
bool disks_advance(struct disks *disks, struct error *err);

/* Gives a section what would go on from the one before it. */
void disks_hand_on(const struct layout_section *from, struct layout_section *to);

/* In place of disks_enter(): goes on from `count` disks that exist, with `used` on the last. */
bool disks_resume(struct disks *disks, unsigned count, uint64_t used,
                  const struct layout_section *section, struct error *err);

/* The number of the current disk, from 1. */
unsigned disks_number(const struct disks *disks);
struct disk *disks_current(const struct disks *disks);

/* UINT64_MAX without a cap. */
uint64_t disks_room(const struct disks *disks);

/*
 * Fills in {disk} and the defaults, so that each disk has its own texts. Fails when two disks could
 * not be told apart, or when one has the prompt or label of an earlier one that was left.
 */
bool disks_name(struct disks *disks, struct arena *arena, struct error *err);

#endif
