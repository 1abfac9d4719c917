/* The directories that new files go to: those that the package has, and those made for them. */
#ifndef TABLES_PLACES_H
#define TABLES_PLACES_H

#include "base/buf.h"
#include "tables/candidates.h"
#include "tables/model.h"
#include "tables/schema.h"
#include "tables/system_folders.h"

struct place {
    const char *key;
    const char *name;         /* the long target name; NULL when it adds no level */
    size_t parent;            /* NO_INDEX for a root */
    const char *install_path; /* from the nearest system folder, whose key it starts with */
    bool is_64bit;
};

struct places {
    struct tableset *tables;
    VEC(struct place) list; /* the model's directories come first, in its order */
    size_t authored_count;  /* the model's */
    struct map by_key, by_source_path, children;
    struct map names; /* long and short, that each directory holds */
    struct arena arena;
};

/* The installer's own spelling of a directory that it resolves itself, or NULL. */
const char *places_system_folder(const char *key);

/* The nearest system folder at or above a place. The root directory counts as one. */
const struct system_folder *places_folder_above(const struct places *places, size_t place);

/* `home` is the install directory, or NO_INDEX. Needs places_free(), even on failure. */
bool places_open(struct places *places, struct tableset *tables, const struct model *model,
                 size_t home, struct error *err);
void places_free(struct places *places);

/* The keys of the model's directories that lie below a system folder or a root. */
struct candidates places_own_directories(const struct places *places);

/*
 * Follows an InstallDir: a Directory key or a system folder, and then names. A last directory that
 * has to be made gets the key INSTALLDIR if that is free. `origin` is for messages.
 */
bool places_follow(struct places *places, const char *install_dir, const char *origin,
                   size_t *place, struct error *err);

/*
 * In an extracted tree, what is new belongs to the deepest directory above it that has a row. Steps
 * `*path` past that directory, or returns NO_INDEX. The text is cut meanwhile, and then restored.
 */
size_t places_in_source_tree(const struct places *places, char **path);

/* Goes down from `*place` to the directory that holds the file at `path`. */
bool places_descend(struct places *places, const char *path, size_t *place, struct error *err);

/* Keeps short names away from a new name. Fails if the package has it already. */
bool places_claim(struct places *places, size_t place, const char *name, bool is_directory,
                  struct error *err);

/* Replaces the content of `out` with the name alone, or with "short|long". */
bool places_name(struct places *places, size_t place, const char *name, struct buf *out,
                 struct error *err);

/* Adds the rows of the directories that were made. Claim every new name first. */
bool places_write(struct places *places, struct error *err);

#endif
