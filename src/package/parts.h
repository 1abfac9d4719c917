/* What the ways of opening a package share. */
#ifndef PACKAGE_PARTS_H
#define PACKAGE_PARTS_H

#include "cab/cabset.h"
#include "package/finder.h"
#include "package/package.h"

/* Clears the package, and sets its path and directory. */
bool package_begin(struct package *package, const char *path, bool is_directory, struct error *err);

/* Appends the cabinet that was found, or a gap, to the set. `path` gets a lasting copy. */
bool package_add_found(struct package *package, const struct found *found, const char **path,
                       struct error *err);

/* Joins the set, and makes `media` and `files` for the model's rows. */
bool package_join(struct package *package, const char *const *cabinet_paths, struct error *err);

/* Gives a file its member. */
void package_bind(struct package *package, size_t file, struct cabset_member *member);

bool package_open_bare(struct package *package, const char *path, struct error *err);

#endif
