/* Takes the inputs of a set through the encoder and the set's cutter, part by part. */
#ifndef BUILDER_SET_H
#define BUILDER_SET_H

#include "builder/direct.h"

/* As section_cut(). It also places the loose inputs, and gives `result` its disks. */
bool set_cut(const struct build_section *section, const struct batch *batch,
             cabinet_plan_list *plans, struct direct *direct, struct build_result *result,
             struct error *err);

#endif
