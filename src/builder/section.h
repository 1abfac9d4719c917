/* Takes a section's inputs through the encoder and the cutter, and so plans its cabinets. */
#ifndef BUILDER_SECTION_H
#define BUILDER_SECTION_H

#include "builder/direct.h"

/* Fills the batch's members, and each entry's `original`. `plans` and `direct` start empty. */
bool section_cut(const struct build_section *section, const struct batch *batch,
                 cabinet_plan_list *plans, struct direct *direct, struct error *err);

#endif
