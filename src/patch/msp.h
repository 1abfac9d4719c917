/*
 * A patch file. For each release that it applies to it has two transforms: one for the tables, and
 * one, whose name starts with '#', for the media that bring its cabinet in.
 */
#ifndef PATCH_MSP_H
#define PATCH_MSP_H

#include "patch/plan.h"

/* Databases that others point into, to be freed together. All zeros is none. */
struct shelf {
    VEC(struct db *) dbs;
};

/* Takes `db` over, also on failure, and passes on a NULL. */
struct db *shelf_keep(struct shelf *shelf, struct db *db, struct error *err);
void shelf_free(struct shelf *shelf);

/* ---- msp_media.c ---- */

struct msp_name {
    char text[48];
};

/* Of the stream. It differs from patch to patch, and from any stream of the package. */
struct msp_name msp_cabinet_name(const struct patch_plan *plan);

/* The second transform of a target. Needs transform_free(), even on failure. */
bool msp_make_media(struct transform *transform, const struct patch_plan *plan,
                    const struct patch_target *target, struct error *err);

/* ---- msp_write.c ---- */

/* `cabinet` is NULL when the patch carries no file. */
bool msp_write(const struct patch_plan *plan, const struct blob *cabinet, struct db_file file,
               struct observer *observer, struct error *err);

/* ---- msp_read.c ---- */

/*
 * Applies a patch or a transform to a package's tables, in memory, and lends it the cabinets. The
 * update and the shelf must outlive the use of the package. Where the update is for another
 * product, nothing changes, and `*misfit` names the property that differs; else it is NULL.
 */
bool msp_apply(const struct db *update, struct db *package, struct shelf *shelf,
               const char **misfit, struct error *err);

/* Checks as much of a patch as can be without its package, and appends the versions it is for. */
bool msp_survey(const struct db *patch, os_names *versions, struct arena *arena, struct error *err);

/* ---- msp_renumber.c ---- */

/*
 * Moves the disks and files of a second transform past those that the package has by now, as the
 * installer does, and lends the package their cabinets.
 */
bool msp_attach_media(struct transform *media, const struct db *patch, struct db *package,
                      struct error *err);

#endif
