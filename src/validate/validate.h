/* Checks over tables alone, with no cabinet opened. Most follow Microsoft's validator, the ICEs. */
#ifndef VALIDATE_VALIDATE_H
#define VALIDATE_VALIDATE_H

#include "base/observer.h"
#include "tables/model.h"

/* What the tables are meant to hold. Nothing is told for what they are not. */
enum validate_scope {
    VALIDATE_PACKAGE, /* everything */
    VALIDATE_MODULE,  /* no features, media or installing actions */
    VALIDATE_PART,    /* only the tables that are there */
};

/* Properties of the summary as text, each NULL when absent. Dates read "2024/12/31 23:59:58". */
struct validate_summary {
    const char *title, *template, *revision;
    const char *created, *saved, *printed;
    const char *page_count, *word_count;
};

struct validate_input {
    const struct tableset *tables;
    const struct model *model; /* of those tables */
    enum validate_scope scope;
    struct validate_summary summary;
};

/* Tells all that it finds, and fails only when it cannot go on. */
bool validate_tables(const struct validate_input *input, struct observer *observer,
                     struct error *err);

/* Warns where the installer does not expect this embedded cabinet. `name` is without its '#'. */
void validate_embedded_cabinet(const char *name, unsigned disk, const char *place,
                               struct observer *observer);

#endif
