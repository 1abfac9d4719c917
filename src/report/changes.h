/* The reports of diff and of patches. */
#ifndef REPORT_CHANGES_H
#define REPORT_CHANGES_H

#include "outcome/changes.h"
#include "report/report.h"

/* The result is a struct changes. */
extern const struct report_form report_of_diff;

/* The result is a struct patch_outcome. */
extern const struct report_form report_of_patching, report_of_patch_list;

/* The changes as one page that needs no other file. */
bool report_changes_html(const struct changes *changes, const struct finding *findings,
                         size_t finding_count, struct buf *out, struct error *err);

/* ---- What the forms share ---- */

void changes_text(const struct report *report, struct buf *out);
void changes_json(const struct report *report, struct buf *out);

const char *words_of_verb(enum changes_verb verb);

/* "Minor upgrade", and a sentence on how such an update is delivered. */
const char *words_of_update(const struct changes *changes);
const char *words_of_delivery(const struct changes *changes);

/* "new table", "table dropped", "columns changed" or NULL. */
const char *words_of_table(const struct changes_table *table);

/* What tells the two sides apart, in the order to show it. */
struct changes_trait {
    const char *label, *key;    /* for people, and for JSON */
    const char *before, *after; /* or NULL */
};

enum { CHANGES_TRAITS = 8 };

struct changes_trait changes_trait(const struct changes *changes, size_t index);

#endif
