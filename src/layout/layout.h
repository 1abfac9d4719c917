/* media.ini, with every default filled in. */
#ifndef LAYOUT_LAYOUT_H
#define LAYOUT_LAYOUT_H

#include "base/arena.h"
#include "base/level.h"
#include "base/mem.h"
#include "base/observer.h"
#include "layout/pattern.h"

enum new_files { NEW_WARN, NEW_ADD, NEW_ERROR };
enum missing_files { MISSING_ERROR, MISSING_KEEP, MISSING_REMOVE };
enum update_mode { UPDATE_REPACK, UPDATE_APPEND };
enum file_order { ORDER_PATH, ORDER_SIMILAR };
enum empty_directories { EMPTY_WARN, EMPTY_CREATE, EMPTY_SKIP };

enum { LAYOUT_SMALLEST_CABINET = 40000 }; /* holds the largest block, with its headers */

/* A value that a later stage may have to complain about. */
struct layout_text {
    const char *text;  /* NULL when the key is absent and has no default */
    const char *place; /* "media.ini:7": its line, else its section's; never NULL */
};

struct layout_section {
    const char *name; /* "" when it has none */
    const char *place;
    struct patterns files;      /* none: everything */
    struct layout_text cabinet; /* without '#'; may hold {n} and {disk}; NULL text for "none" */
    bool has_cabinet_key;
    bool is_embedded;
    uint64_t max_cabinet_size, max_disk_size; /* 0: no limit */
    uint64_t reserve;                         /* leaves at least LAYOUT_SMALLEST_CABINET */
    bool new_disk, split;
    enum level level; /* LEVEL_UNSET: the package's. An option sets every section's. */
    struct layout_text disk_prompt, volume_label; /* may hold {disk} */
};

struct layout_source {
    const char *key, *path, *place; /* the path has '/' and is in composed form */
};

/* A text is NULL unless it was given, since authored tables may supply it. */
struct layout_product {
    const char *place; /* NULL when there is no [Product] */
    struct layout_text name, manufacturer;
    struct layout_text version; /* "a.b.c", or else a program's path in the tree */
    bool is_version_a_path;
    struct layout_text upgrade_code, product_code; /* in braces and upper case */
    struct layout_text platform;                   /* "x86", "x64" or "arm64" */
    struct layout_text language;                   /* in plain decimal */
    struct layout_text file_name;                  /* may hold {name} and {version} */
    struct layout_text icon;                       /* as a path in the tree */
    const char *icon_on_disk;                      /* the same, usable from the working directory */
    struct layout_text path;                       /* a directory in the tree; "" for its root */
};

struct layout_shortcut {
    const char *name; /* after any folders, with '/' */
    bool is_on_desktop;
    const char *target, *place;
};

/* One item of a line of [Map]. */
struct layout_mapping {
    const char *directory; /* in the tree; "" for its root */
    const char *item;      /* relative to SOURCE, with '/'; it may hold ".." and wildcards */
    const char *place;
};

typedef VEC(struct layout_mapping) layout_map;

struct layout {
    const char *path;                  /* NULL without a layout file */
    const char *output, *tables, *msi; /* usable from the working directory; the last two or NULL */
    enum level level;                  /* LEVEL_UNSET unless asked for */
    enum new_files new_files;
    enum missing_files missing_files;
    bool has_new_files, has_missing_files;
    enum update_mode update;
    enum empty_directories empty_directories;
    bool has_empty_directories;
    bool large, deduplicate;
    enum file_order order; /* of generated rows */
    struct patterns exclude;
    bool has_timestamp;
    int64_t timestamp; /* seconds since 1970, UTC */
    bool has_codepage;
    unsigned codepage;
    const char *codepage_place;
    bool microsoft_dialect, has_dialect;
    bool component_per_directory;
    struct layout_text disk_directory;   /* holds {disk} */
    struct layout_text install_dir;      /* with '/'; NULL text unless given */
    struct layout_text feature;          /* NULL text unless given */
    struct layout_text component_seed;   /* a GUID is put in braces and upper case */
    VEC(struct layout_section) sections; /* empty when the file has none */
    struct layout_section default_section;
    VEC(struct layout_source) sources;
    struct layout_product product;
    VEC(struct layout_shortcut) shortcuts;
    layout_map map;
    struct arena arena;
};

/* `path` may be NULL. `layout` is filled from zeros, and needs layout_free() even on failure. */
bool layout_load(struct layout *layout, const char *path, struct error *err);
bool layout_parse(struct layout *layout, const char *path, const uint8_t *bytes, size_t size,
                  struct error *err);
void layout_free(struct layout *layout);

/*
 * Applies an option, by its long name: output, tables, msi, compression, new, missing, update or
 * large. `tables` and `msi` each replace the layout's Tables and Msi. A bad value is ERROR_USAGE.
 */
bool layout_override(struct layout *layout, const char *option, const char *value,
                     struct error *err);

/* Applies --set: "KEY=VALUE" replaces a key of [Package] or [Product]. A bad one is ERROR_USAGE. */
bool layout_set(struct layout *layout, const char *assignment, struct error *err);

/* Whether the output is a package that did not exist: there is a [Product], and no Msi. */
bool layout_makes_package(const struct layout *layout);

/*
 * The index of the first section that takes a file, or the number of sections if none does. The
 * file may go by a second path; else `other_path` is NULL.
 */
size_t layout_section_for(const struct layout *layout, const char *path, const char *other_path);

/* `pattern` with {n} and {disk} filled in. */
char *layout_expand(struct arena *arena, const char *pattern, unsigned n, unsigned disk,
                    struct error *err);

#endif
