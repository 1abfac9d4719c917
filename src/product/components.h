/* The components that hold no file: of folders, shortcuts and authored rows. */
#ifndef PRODUCT_COMPONENTS_H
#define PRODUCT_COMPONENTS_H

#include "product/product.h"
#include "tables/derive.h"
#include "tables/features.h"
#include "tables/places.h"

enum { COMPONENT_HAS_REGISTRY_KEY_PATH = 4, COMPONENT_IS_64BIT = 256 }; /* bits of Attributes */

/* The feature of the first file in or below a directory, and whether another file has another. */
struct feature_below {
    const char *first;
    bool is_mixed;
};

struct components {
    struct tableset *tables;
    const struct product_tree *tree;
    const struct layout *layout;
    struct places places;
    size_t home; /* the place of the tree's root, or NO_INDEX */
    const char *seed;
    struct feature_wish wish;
    const char *feature;          /* the default, once it was needed */
    struct feature_below *below;  /* for each directory of the model */
    const char *platform;         /* the Template of a new package; else NULL */
    struct rows rows, members;    /* Component and FeatureComponents */
    struct map by_key, member_of; /* from a component's key to its first row in each */
};

/* Needs components_free(), even on failure. places_write() adds the directories that were made. */
bool components_open(struct components *components, struct db *db, const struct product_tree *tree,
                     const struct layout *layout, struct error *err);
void components_free(struct components *components);

/* Gives a system folder its Directory row, and the root too, unless they have one. */
bool components_add_system_folder(struct tableset *tables, const char *key, struct error *err);

/* Fails, naming `place`, if it is not known where the tree is installed. */
bool components_need_home(const struct components *components, const char *place,
                          struct error *err);

/* Goes down from `*place` through the names of a directory's path, and makes what is missing. */
bool components_descend(struct components *components, const char *path, size_t *place,
                        struct error *err);

/* A key for the thing called `name`, which `purpose` sets apart from all others. */
const char *components_key(struct components *components, const char *prefix, const char *purpose,
                           const char *name, struct error *err);

/* Of the nearest directory at or above `place` that has files; all zeros if the layout names one.
 */
struct feature_below components_features_near(const struct components *components, size_t place);

/* For a new component in that place: its neighbours' feature if they have one, else NULL. */
const char *components_feature_at(const struct components *components, size_t place);

struct new_component {
    const char *key;
    size_t place;
    const char *registry; /* the row that is its key path; NULL makes its directory that */
    const char *feature;  /* NULL for the default */
    bool is_authored;     /* rows name it already */
};

/* Its GUID follows from its key and its directory. */
bool components_add(struct components *components, struct new_component made, struct error *err);

/* Makes a component part of a feature, unless it is in one. NULL is the default feature. */
bool components_join(struct components *components, const char *key, const char *feature,
                     struct error *err);

/* The row of a packed file, by its path in the tree; NULL if it has none. */
const struct model_file *components_file(const struct components *components, const char *path);

bool components_is_key_path(const struct components *components, const struct model_file *file);

/* From shortcuts.c. The system folder that a shortcut lies in, or below. */
const char *shortcuts_folder(const struct layout_shortcut *shortcut);
bool shortcuts_add(struct components *components, struct error *err);

/* From folders.c: the install directory, those that EmptyDirectories asks for, and Path. */
bool folders_keep_home(struct components *components, struct error *err);
bool folders_keep_empty(struct components *components, struct observer *observer,
                        struct error *err);
bool folders_add_to_path(struct components *components, struct error *err);

#endif
