/* The streams and storages that a file will hold. */
#ifndef DB_DRAFT_H
#define DB_DRAFT_H

#include "db/msi.h"

/* Starts as zeros but for `db` and `err`. */
struct draft {
    struct db *db;
    compound_entries entries; /* the result; a transform that was put is an empty storage */
    VEC(struct draft_item) items;
    VEC(uint8_t *) buffers;
    struct arena arena;
    struct error *err;
};

/* Adds the streams of the tables and the strings. */
bool draft_add_database(struct draft *draft);

/* Adds all others and fills `entries`. `guid` is the package code, or NULL to keep it. */
bool draft_finish(struct draft *draft, const char *guid);

void draft_free(struct draft *draft);

#endif
