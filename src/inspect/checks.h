/* The stages of verify. Each tells what it finds, and fails only when it cannot go on. */
#ifndef INSPECT_CHECKS_H
#define INSPECT_CHECKS_H

#include "inspect/subject.h"
#include "meta/meta.h"

/* What a file's packed bytes say. */
struct evidence {
    bool is_read;
    size_t hash_row; /* in MsiFileHash, or NO_INDEX */
    struct file_facts facts;
};

/* The tables alone. */
bool check_tables(const struct subject *subject, struct error *err);

/* The tables against the cabinets' entries and the loose files. */
bool check_members(const struct subject *subject, struct error *err);
bool check_signatures(const struct subject *subject, struct error *err);

/* The cabinets alone, after a survey. */
void check_cabinets(const struct subject *subject);

/* Expands every block, and fills one evidence for each file. */
bool gather_evidence(const struct subject *subject, struct evidence *evidence, struct error *err);
void check_bytes(const struct subject *subject, const struct evidence *evidence);
bool check_source(const struct subject *subject, const struct evidence *evidence,
                  struct error *err);

/* A cell by its column's name; NULL also when the column is absent. */
int64_t cell_int(const struct table *table, size_t row, const char *column, int64_t otherwise);

const struct table *table_named(const struct subject *subject, const char *name);

/* table_index() that leaves the map empty when the table or the column is absent. */
bool index_by(const struct table *table, const char *column, struct map *map, struct error *err);

#endif
