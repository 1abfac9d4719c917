/* The standard tables that cabgen writes to, reached by column name whatever their order. */
#ifndef TABLES_SCHEMA_H
#define TABLES_SCHEMA_H

#include "tables/standard.h"

enum {
    FILE_COL_KEY,
    FILE_COL_COMPONENT,
    FILE_COL_NAME,
    FILE_COL_SIZE,
    FILE_COL_VERSION,
    FILE_COL_LANGUAGE,
    FILE_COL_ATTRIBUTES,
    FILE_COL_SEQUENCE,
};
enum {
    MEDIA_COL_DISK_ID,
    MEDIA_COL_LAST_SEQUENCE,
    MEDIA_COL_PROMPT,
    MEDIA_COL_CABINET,
    MEDIA_COL_LABEL,
    MEDIA_COL_SOURCE,
};
enum { HASH_COL_FILE, HASH_COL_OPTIONS, HASH_COL_FIRST_PART, HASH_PARTS = 4 };
enum { DIRECTORY_COL_KEY, DIRECTORY_COL_PARENT, DIRECTORY_COL_NAME };
enum {
    COMPONENT_COL_KEY,
    COMPONENT_COL_GUID,
    COMPONENT_COL_DIRECTORY,
    COMPONENT_COL_ATTRIBUTES,
    COMPONENT_COL_CONDITION,
    COMPONENT_COL_KEY_PATH,
};
enum { FEATURE_COL_KEY, FEATURE_COL_PARENT };
enum { FEATURE_COMPONENTS_COL_FEATURE, FEATURE_COMPONENTS_COL_COMPONENT };
enum { PATCH_PACKAGE_COL_ID, PATCH_PACKAGE_COL_MEDIA };
enum { PROPERTY_COL_KEY, PROPERTY_COL_VALUE };
enum {
    UPGRADE_COL_CODE,
    UPGRADE_COL_MIN,
    UPGRADE_COL_MAX,
    UPGRADE_COL_LANGUAGE,
    UPGRADE_COL_ATTRIBUTES,
    UPGRADE_COL_REMOVE,
    UPGRADE_COL_PROPERTY,
};
enum { CREATE_FOLDER_COL_DIRECTORY, CREATE_FOLDER_COL_COMPONENT };
enum { FONT_COL_FILE, FONT_COL_TITLE };
enum { ICON_COL_NAME, ICON_COL_DATA };
enum { SHORTCUT_COL_TARGET = 4, SHORTCUT_COL_WORKING_DIRECTORY = 11 };
enum { CERTIFICATE_COL_KEY, CERTIFICATE_COL_DATA };
enum { SIGNATURE_COL_TABLE, SIGNATURE_COL_OBJECT, SIGNATURE_COL_CERTIFICATE, SIGNATURE_COL_HASH };
enum { SEQUENCE_COL_ACTION, SEQUENCE_COL_CONDITION, SEQUENCE_COL_NUMBER };

/* Bits of Upgrade's Attributes. */
enum { UPGRADE_ONLY_DETECT = 2, UPGRADE_MIN_INCLUSIVE = 256, UPGRADE_MAX_INCLUSIVE = 512 };

enum { SCHEMA_MOST_COLUMNS = 12 }; /* of any table in enum standard_table */

struct rows {
    struct table *table; /* NULL when it is absent */
    size_t column[SCHEMA_MOST_COLUMNS];
    size_t column_count;
};

/* Both fail for a table that lacks a standard column. */
bool rows_find(struct rows *rows, const struct tableset *set, enum standard_table which,
               struct error *err);

/* Makes the table if it is absent, with its rows in _Validation if there is one. */
bool rows_need(struct rows *rows, struct tableset *set, enum standard_table which,
               struct error *err);

/*
 * rows_find() for a reader that needs only some columns: bit n of `needed` stands for column n.
 * Any other may be absent, and must not be used.
 */
bool rows_find_some(struct rows *rows, const struct tableset *set, enum standard_table which,
                    unsigned needed, struct error *err);

size_t rows_count(const struct rows *rows);
const char *rows_text(const struct rows *rows, size_t row, size_t column);
int64_t rows_int(const struct rows *rows, size_t row, size_t column);
bool rows_set(const struct rows *rows, size_t row, size_t column, const char *text,
              struct error *err);
bool rows_set_int(const struct rows *rows, size_t row, size_t column, int64_t value,
                  struct error *err);

/* table_index(); an absent table leaves the map empty. */
bool rows_index(const struct rows *rows, size_t column, struct map *map, struct error *err);

/* A cell for each standard column, in the standard order. */
struct row {
    const char *cells[SCHEMA_MOST_COLUMNS];
};

/* The new row is the table's last. */
bool rows_add(const struct rows *rows, struct row row, struct error *err);

/* The highest sequence number that File and Media can hold. */
int64_t schema_sequence_limit(const struct tableset *set);

/* Gives the three sequence columns four bytes, and raises their maximums in _Validation. */
bool schema_widen_sequences(struct tableset *set, struct error *err);

/*
 * Makes _Validation if it is absent, and gives it a row for each column that has none. Of a column
 * that is not standard, the row says only whether it may be null.
 */
bool schema_describe_all(struct tableset *set, struct error *err);

/* The cell in the named column of `table`, which may be NULL; NULL when there is none. */
const char *schema_cell(const struct table *table, size_t row, const char *column);

/* Whether that cell holds exactly `text`. */
bool schema_cell_is(const struct table *table, size_t row, const char *column, const char *text);

bool schema_has_value(const struct table *table, const char *column, const char *text);

/* The value of a row of the Property table, or NULL. */
const char *schema_property(const struct tableset *set, const char *name);

/* By its extension. Such a font holds its own title, so its Font row needs none. */
bool schema_is_outline_font(const char *name);

#endif
