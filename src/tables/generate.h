/* The File, Component, Directory and FeatureComponents rows of files that have none. */
#ifndef TABLES_GENERATE_H
#define TABLES_GENERATE_H

#include "base/observer.h"
#include "tables/model.h"
#include "tables/system_folders.h"

enum { GENERATE_MOST_COMPONENTS = 65536 }; /* the installer's limit for a package */

/* A file of SOURCE that has a row. */
struct matched_file {
    const char *path, *key;
};

struct generate_settings {
    const char *install_dir, *install_dir_place; /* the first is NULL unless given */
    const char *feature, *feature_place;         /* the same */
    const char *seed;                            /* "" for none */
    const char *platform;                        /* the summary's Template; NULL when unknown */
    bool component_per_directory;
    bool is_whole_package; /* so that a missing Feature row has to be made */
    bool is_new_product;   /* its platform is the user's choice, and the caller adds the actions */
    bool is_source_tree;   /* the paths start at the root directory, as `extract` writes them */
    const struct matched_file *matched; /* the files of SOURCE that have rows */
    size_t matched_count;
};

/*
 * Appends a File row for each path, in order. What comes from a file's bytes and its place on the
 * media is left for later. `model` is of the tables as they are now. Fonts in FontsFolder get Font
 * rows, and a package that does not install files or fonts yet gets the actions for that.
 */
bool generate_rows(struct tableset *tables, const struct model *model, const char *const *paths,
                   size_t count, const struct generate_settings *settings,
                   struct observer *observer, struct error *err);

/*
 * Whether a new component is 64-bit, which decides the registry that its rows go to. Its folder
 * says so, or else `platform`, a Template that may be NULL.
 */
bool generate_is_64bit(const struct system_folder *folder, const char *platform);

/*
 * For tables that have File rows and get no new one. If they are a package, or hold a whole
 * sequence, and lack InstallFiles, they get the actions of the File table, or else a warning.
 */
bool generate_file_actions(struct tableset *tables, bool is_whole_package, bool may_add,
                           struct observer *observer, struct error *err);

#endif
