/*
 * What a rule reads the tables through. An absent table or column reads as one without rows. As
 * with a buf, a failure is remembered and asked for once, and nothing is told after it.
 */
#ifndef VALIDATE_SCAN_H
#define VALIDATE_SCAN_H

#include "base/findings.h"
#include "validate/validate.h"

struct scan {
    const struct tableset *tables;
    const struct model *model;
    enum validate_scope scope;
    const struct validate_summary *summary;
    struct observer *observer;
    struct error *err;
    bool failed;

    struct map table_by_name;
    struct lookup **lookups; /* for each column of each table */
    struct map told;         /* the cells that a finding has named as invalid */
    struct arena arena;
};

/* A column of a table. */
struct field {
    const struct table *table; /* NULL when either is absent */
    size_t column;
    struct lookup *lookup;
};

/* Needs scan_close(), which says whether all went well. */
void scan_open(struct scan *scan, const struct validate_input *input, struct observer *observer,
               struct error *err);
bool scan_close(struct scan *scan);

/* False after a failure, and once the caller wants to stop. */
bool scan_goes_on(struct scan *scan);

/* Zeroed memory that lasts as long as the scan, or NULL. */
void *scan_new(struct scan *scan, size_t count, size_t size);
void scan_put(struct scan *scan, struct map *map, struct hash key, size_t index);

const struct table *scan_table(const struct scan *scan, const char *name);

/* Whether a row that the table lacks is lacking in the product, and not just kept elsewhere. */
bool scan_knows(const struct scan *scan, const char *table);

struct field field_named(const struct scan *scan, const char *table, const char *column);
struct field field_at(const struct scan *scan, const char *table, size_t column);
size_t field_rows(struct field field);

/* NULL and 0 for null, and for the row NO_INDEX. */
const char *field_text(struct field field, size_t row);
int64_t field_int(struct field field, size_t row);

/* The first row that holds the text, which may be NULL, and the next that holds the same. */
size_t field_find(struct scan *scan, struct field field, const char *text);
size_t field_find_part(struct scan *scan, struct field field, const char *text, size_t length);
size_t field_find_next(struct field field, size_t row);

/* Whether one row has both texts. Few rows should have the first. */
bool field_has_pair(struct scan *scan, struct field first, const char *first_text,
                    struct field second, const char *second_text);

/* Whether neither is NULL and the two are equal. */
bool same_text(const char *a, const char *b);

/* A finding about a row, which is named by its table and keys; NO_INDEX names the whole table. */
void scan_tell(struct scan *scan, enum finding_kind kind, const struct table *table, size_t row,
               const char *format, ...) PRINTF_LIKE(5, 6);
void scan_tell_at(struct scan *scan, struct finding finding, const char *place, const char *format,
                  ...) PRINTF_LIKE(4, 5);
struct place_text place_of_table_row(const struct table *table, size_t row);

/* Tells nothing of a cell that is marked, and marks it: one that breaks two rules is told once. */
void scan_tell_cell(struct scan *scan, enum finding_kind kind, struct field field, size_t row,
                    const char *format, ...) PRINTF_LIKE(5, 6);
void scan_mark(struct scan *scan, struct field field, size_t row);

/* The finding, for a fault that is real but that the validator lets pass. */
struct finding without_prediction(enum finding_kind kind);

#endif
