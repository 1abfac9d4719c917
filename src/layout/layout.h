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

struct layout {
    const char *path;                  /* NULL without a layout file */
    const char *output, *tables, *msi; /* usable from the working directory; the last two or NULL */
    enum level level;                  /* LEVEL_UNSET unless asked for */
    enum new_files new_files;
    enum missing_files missing_files;
    bool has_new_files, has_missing_files;
    enum update_mode update;
    bool large, deduplicate;
    struct patterns exclude;
    bool has_timestamp;
    int64_t timestamp; /* seconds since 1970, UTC */
    bool has_codepage;
    unsigned codepage;
    const char *codepage_place;
    bool microsoft_dialect;
    bool component_per_directory;
    struct layout_text disk_directory;   /* holds {disk} */
    struct layout_text install_dir;      /* with '/'; NULL text unless given */
    struct layout_text feature;          /* NULL text unless given */
    struct layout_text component_seed;   /* a GUID is put in braces and upper case */
    VEC(struct layout_section) sections; /* empty when the file has none */
    struct layout_section default_section;
    VEC(struct layout_source) sources;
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

/* `pattern` with {n} and {disk} filled in. */
char *layout_expand(struct arena *arena, const char *pattern, unsigned n, unsigned disk,
                    struct error *err);

#endif
