/* The one description of the installer's standard tables: their columns, and what each may hold. */
#ifndef TABLES_STANDARD_H
#define TABLES_STANDARD_H

#include "tables/table.h"

/* The tables that cabgen writes to. Some others are known by name only. */
enum standard_table {
    TABLE_FILE,
    TABLE_MEDIA,
    TABLE_HASH,
    TABLE_DIRECTORY,
    TABLE_COMPONENT,
    TABLE_FEATURE,
    TABLE_FEATURE_COMPONENTS,
    TABLE_PATCH_PACKAGE,
    TABLE_PATCH_METADATA,
    TABLE_PATCH_SEQUENCE,
    TABLE_PROPERTY,
    TABLE_UPGRADE,
    TABLE_LAUNCH_CONDITION,
    TABLE_SHORTCUT,
    TABLE_ICON,
    TABLE_ENVIRONMENT,
    TABLE_CREATE_FOLDER,
    TABLE_REMOVE_FILE,
    TABLE_REGISTRY,
    TABLE_FONT,
    TABLE_SERVICE_CONTROL,
    TABLE_CERTIFICATE,
    TABLE_SIGNATURE,
    TABLE_INSTALL_EXECUTE,
    TABLE_INSTALL_UI,
    TABLE_ADMIN_EXECUTE,
    TABLE_ADMIN_UI,
    TABLE_ADVERTISE,
    TABLE_VALIDATION,
};

/* A column as an .idt file declares it, with its cells in _Validation, which may be NULL. */
struct standard_column {
    const char *name, *type;
    const char *category, *least, *most, *refers_to, *set;
};

struct standard {
    const char *name;
    size_t keys; /* the first columns */
    const struct standard_column *columns;
    size_t column_count;
};

#define STANDARD_LARGEST_I4 "2147483647"

const struct standard *standard_of(enum standard_table which);

/* NULL for a table that is not described here. */
const struct standard *standard_named(const char *name);

/* NULL when `table` is NULL or has no such column. */
const struct standard_column *standard_column_named(const struct standard *table, const char *name);

/* A column as a new table gets it. */
struct column standard_column_at(const struct standard *table, size_t index);

#endif
