/* What a column may hold, from _Validation, or from the standard where there is no such table. */
#ifndef VALIDATE_COLUMN_RULE_H
#define VALIDATE_COLUMN_RULE_H

#include "validate/category.h"
#include "validate/scan.h"

/* _Validation lists at most this many in a cell of its usual width. */
enum { MOST_KEY_TABLES = 128 };

struct column_rule {
    bool is_nullable;
    int64_t least, most; /* the whole range of int64_t where there is none */
    const char *set;     /* values with semicolons between them, or NULL */
    const struct category *category;

    const char *key_tables; /* as written, or NULL */
    struct field keys[MOST_KEY_TABLES];
    size_t key_count;
    bool knows_keys; /* whether a value that is in none of them is a fault */
};

/* False where nothing describes the column. Tells what is wrong with the description itself. */
bool column_rule_read(struct scan *scan, struct field field, struct column_rule *rule);

/* The column's row in _Validation, or NO_INDEX. */
size_t column_rule_row(struct scan *scan, struct field field);

/* A cell of _Validation; NULL for null, and for the row NO_INDEX. */
const char *column_rule_cell(const struct scan *scan, size_t row, const char *column);

/* Fills only the fields of `rule` that tell its keys. */
void column_rule_read_keys(const struct scan *scan, size_t row, struct column_rule *rule);

#endif
