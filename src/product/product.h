/* The rows and the summary that make a set of tables a package that installs. */
#ifndef PRODUCT_PRODUCT_H
#define PRODUCT_PRODUCT_H

#include "db/db.h"
#include "layout/layout.h"
#include "tables/model.h"

/* What the layout, the authored tables and the defaults say together. */
struct product {
    const char *name, *manufacturer, *version, *upgrade_code, *product_code, *language;
    const char *platform; /* "x86", "x64" or "arm64" */
    const char *file_name;
};

/* The tree that is packed, once each of its files has a row. */
struct product_tree {
    const struct model *model;
    const struct map *file_by_path; /* map_key_caseless() of a path, into the model's files */
    const char *const *empty_directories;
    size_t empty_count;
    const char *install_dir; /* what its root becomes, as InstallDir says it; may be NULL */
    bool is_source_tree;     /* it starts at the root directory instead, as `extract` writes it */
};

/* Fails for keys and sections that cannot go with the layout's input. */
bool product_check_layout(const struct layout *layout, struct error *err);

/* Whether meta_parse_version()'s result is within 255.255.65535. */
bool product_version_fits(uint64_t fields);

/*
 * Fills `product`, with texts in `arena`, and checks it. `version` is the layout's, or that of the
 * program that it names, or NULL.
 */
bool product_settle(struct product *product, const struct layout *layout, const char *version,
                    struct db *db, struct arena *arena, struct error *err);

/*
 * Turns a db of loose tables into a package, and adds what must be there before files get rows.
 * `icon` may be NULL. `home` gets the key of the install directory, or NULL if none is known.
 */
bool product_begin(struct db *db, const struct product *product, const struct layout *layout,
                   const struct blob *icon, const char **home, struct observer *observer,
                   struct error *err);

/* Adds what refers to files and directories, and then the actions and rules of all tables. */
bool product_finish(struct db *db, const struct product_tree *tree, const struct layout *layout,
                    struct observer *observer, struct error *err);

/* Does with the tree's empty directories what EmptyDirectories asks, for any other output. */
bool product_keep_empty_directories(struct db *db, const struct product_tree *tree,
                                    const struct layout *layout, struct observer *observer,
                                    struct error *err);

/* Gives an existing package another version, another ProductCode or both. Either may be NULL. */
bool product_renumber(struct tableset *tables, const char *version, const char *product_code,
                      const char *place, struct observer *observer, struct error *err);

/* Appends a layout to start from. */
void product_add_template(struct buf *text, const char *upgrade_code);

#endif
