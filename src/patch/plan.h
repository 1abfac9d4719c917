/* What a patch is to hold, worked out from comparisons of its baselines with the new release. */
#ifndef PATCH_PLAN_H
#define PATCH_PLAN_H

#include "patch/comparison.h"
#include "patch/transform.h"
#include "tables/derive.h"

/* Serves every baseline whose ProductVersion starts with the same three fields. */
struct patch_target {
    const struct edition *from; /* the oldest of them */
    struct transform tables;    /* all but the media */
};

struct patch_plan {
    const struct edition *to;
    VEC(struct patch_target) targets; /* the newest first, so that no second one fits afterwards */
    VEC(size_t) files;                /* to carry, as indexes in the new model, rising */
    int64_t disk_id, first_sequence;  /* past those of every baseline */
    bool is_removable;
    char code[DERIVE_GUID_SIZE];
};

/*
 * The comparisons have one `to`, have lost their media to difference_drop_media(), and have passed
 * the rules. `code` is a normal GUID, or NULL to derive one. Needs patch_plan_free().
 */
bool patch_plan_make(struct patch_plan *plan, const struct comparison *comparisons, size_t count,
                     const char *code, struct observer *observer, struct error *err);
void patch_plan_free(struct patch_plan *plan);

/* plan_code.c: from what the patch does, and not from how it is stored. */
bool patch_derive_code(const struct patch_plan *plan, char code[DERIVE_GUID_SIZE],
                       struct error *err);

#endif
