/* Takes a section's inputs through the encoder and the cutter, and so plans its cabinets. */
#ifndef BUILDER_SECTION_H
#define BUILDER_SECTION_H

#include "builder/encoder.h"

/* What does not depend on the sections before. All zeros is an empty one. */
struct section_start {
    folder_list folders;
    struct encoder *encoder;
};

/* `before` is NULL, or the start of the section that will be cut before this one. */
bool section_begin(struct section_start *start, const struct build_section *section,
                   struct batch *batch, const struct section_start *before, struct error *err);
void section_start_free(struct section_start *start);

/* Settles each entry's `original`, and its member's size. `plans` and `direct` start empty. */
bool section_cut(const struct section_start *start, const struct build_section *section,
                 struct batch *batch, cabinet_plan_list *plans, struct direct *direct,
                 struct error *err);

#endif
