/*
 * What a job did, as text, JSON, HTML or a rule for Make. Each function appends to `out`, with
 * users' text escaped for that form.
 */
#ifndef REPORT_REPORT_H
#define REPORT_REPORT_H

#include "base/observer.h"
#include "outcome/outcome.h"

struct report {
    const char *command;           /* "pack", "patch", "verify", "list", "extract" or "init" */
    const struct outcome *outcome; /* NULL, empty or partial after a failure */
    const struct finding *findings;
    size_t finding_count;
    const struct error *error; /* NULL unless the job failed */
    const char *layout_text;   /* what init made, else NULL */
};

/*
 * The summary for a terminal; `verbose` adds a line for each file. Findings are only counted, since
 * they were shown as they came. After a failure it is empty, and for init it is the layout.
 */
bool report_text(const struct report *report, bool verbose, struct buf *out, struct error *err);

/* One object and a line end, also after a failure. `verbose` lists every file. */
bool report_json(const struct report *report, bool verbose, struct buf *out, struct error *err);

/* A picture of the media, as one page that needs no other file. */
bool report_html(const struct outcome *outcome, struct buf *out, struct error *err);

/* The outputs as targets of the inputs. Make and Ninja both read it. */
bool report_depfile(const struct outcome *outcome, struct buf *out, struct error *err);

/* "error: place: message; remedy [name, predicts error 1334]", without a line end. */
bool report_finding(const struct finding *finding, struct buf *out, struct error *err);

#endif
