/* One release of a product, as all that a comparison needs to know of it. */
#ifndef PATCH_EDITION_H
#define PATCH_EDITION_H

#include "base/findings.h"
#include "db/db.h"
#include "tables/model.h"

/* What is known of a file's bytes. */
struct content {
    bool is_read;
    struct hash hash;
};

enum sameness { BYTES_SAME, BYTES_DIFFER, BYTES_UNKNOWN };

/* Each text is NULL when the tables lack it. */
struct identity {
    const char *name, *manufacturer, *version, *language;
    const char *product_code, *upgrade_code, *package_code;
    const char *template; /* such as "x64;1033" */
};

/* It owns nothing. */
struct edition {
    const char *path;
    struct db *db;
    const struct model *model;
    const struct content *contents; /* one for each of the model's files */
    struct identity identity;
};

struct identity identity_of(struct db *db);

/* From the Template, in which none stands for "Intel". */
struct place_text identity_platform(const struct identity *identity);

/* A side without a Template agrees with any. */
bool same_platform(const struct identity *a, const struct identity *b);

/* Two absent texts are the same too. Case does not count, as in GUIDs and Windows names. */
bool same_name(const char *a, const char *b);

/* The first `fields` numbers of a version, as one number to compare; 0 for what is no version. */
uint64_t version_rank(const char *version, unsigned fields);

/* Windows Installer compares only this many fields of a ProductVersion. */
enum { VERSION_COMPARED_FIELDS = 3, VERSION_ALL_FIELDS = 4 };

enum update_kind {
    UPDATE_KIND_NONE,    /* the platform, tables, files and streams are the same */
    UPDATE_KIND_UNKNOWN, /* neither side has a ProductCode */
    UPDATE_KIND_SMALL,
    UPDATE_KIND_MINOR,
    UPDATE_KIND_MAJOR,
};

/* Of two editions that differ. */
enum update_kind update_kind_of(const struct identity *from, const struct identity *to);

/* NULL when there is none. */
const struct table *edition_table(const struct edition *edition, const char *name);

/* Maps map_key() of a column's values to rows. An absent table or column leaves the map empty. */
bool edition_index(const struct edition *edition, const char *table, const char *column,
                   struct map *map, struct error *err);

/* Where a file is installed: from INSTALLDIR on, if it lies there. */
const char *edition_path(const struct edition *edition, size_t file);

#endif
