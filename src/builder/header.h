/* A planned cabinet's header. */
#ifndef BUILDER_HEADER_H
#define BUILDER_HEADER_H

#include "builder/batch.h"

/* Appends the header of `plans[index]`, and tells each of its entries where it lies. */
bool header_write(const struct batch *batch, const struct set_rules *set,
                  const cabinet_plan_list *plans, size_t index, struct buf *out, struct error *err);

#endif
