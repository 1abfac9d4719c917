/*
 * What a job did, as text, JSON, HTML or a rule for Make. Each function appends to `out`, with
 * users' text escaped for that form.
 */
#ifndef REPORT_REPORT_H
#define REPORT_REPORT_H

#include "base/observer.h"
#include "outcome/outcome.h"

struct report {
    const char *command;
    const struct finding *findings;
    size_t finding_count;
    size_t ignored; /* findings that the caller had dropped */
    bool is_strict, is_verbose;

    /* Either the job failed, or it has a result of the type that its form expects. */
    const struct error *error;
    const struct report_form *form;
    const void *result;
};

/* How one kind of result is shown. */
struct report_form {
    void (*add_text)(const struct report *report, struct buf *out);
    void (*add_json)(const struct report *report, struct buf *out); /* the parts after `findings` */
};

/* The result is a struct outcome. */
extern const struct report_form report_of_packing, report_of_verify, report_of_list,
    report_of_extract;

/* The result is the layout's text. */
extern const struct report_form report_of_init;

/* Whether the job was done, and its findings do not fail it. */
bool report_is_ok(const struct report *report);

/*
 * The summary for a terminal. Findings are only counted, since they were shown as they came. After
 * a failure it is empty.
 */
bool report_text(const struct report *report, struct buf *out, struct error *err);

/* "NAME passes: 0 errors, 1 warning, 0 notes." as a line. */
void report_add_verdict(const struct report *report, const char *name, struct buf *out);

/* One object and a line end, also after a failure. */
bool report_json(const struct report *report, struct buf *out, struct error *err);

/* A picture of the media, as one page that needs no other file. */
bool report_html(const struct outcome *outcome, struct buf *out, struct error *err);

/* The outputs as targets of the inputs. Make and Ninja both read it. */
bool report_depfile(const struct outcome *outcome, struct buf *out, struct error *err);

/* "error: place: message; remedy [name, predicts error 1334]", without a line end. */
bool report_finding(const struct finding *finding, struct buf *out, struct error *err);

/* The same as makecab words it: "place: ERROR: message; remedy [name]". */
bool report_finding_as_makecab(const struct finding *finding, struct buf *out, struct error *err);

#endif
