/* What both commands need to build one set of cabinets and put it in place. */
#ifndef MAKECAB_WORKSHOP_H
#define MAKECAB_WORKSHOP_H

#include "builder/builder.h"
#include "makecab/delivery.h"

/* Set `delivery` as it asks, and zero the rest. */
struct workshop {
    struct delivery delivery;
    struct tools tools;
    struct builder *builder;
    struct build_result result;
};

/*
 * The section has its inputs and its set. `first` is where the first cabinet or loose file goes:
 * the compressed bytes wait there, and a set that is sure to be one cabinet is written straight to
 * it. 0 jobs is one for each CPU. From here on no output may replace one of the inputs.
 */
bool workshop_build(struct workshop *shop, struct build_section section, struct output_place first,
                    unsigned jobs, struct error *err);

/* Stages one of the result's cabinets. */
struct staged *workshop_stage(struct workshop *shop, size_t index, struct output_place *place,
                              const char *clash_remedy, struct error *err);

void workshop_free(struct workshop *shop);

/* Whether a cabinet can hold the member. A failure does not name it. */
bool workshop_check_member(const char *name, uint64_t size, struct error *err);

#endif
