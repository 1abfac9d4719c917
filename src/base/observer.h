/* How a job tells its caller what it finds and how far it is, and learns that it should stop. */
#ifndef BASE_OBSERVER_H
#define BASE_OBSERVER_H

#include "base/error.h"

#include <stddef.h>
#include <stdint.h>

enum severity { FINDING_NOTE, FINDING_WARNING, FINDING_ERROR };

/* The texts are raw: whoever shows them escapes them. */
struct finding {
    enum severity severity;
    const char *name;     /* stable, such as "version-not-raised" */
    const char *place;    /* the file, line, row or cabinet; may be NULL */
    const char *message;  /* what is wrong */
    const char *remedy;   /* what to do; may be NULL */
    const char *predicts; /* the installer error or ICE, such as "1334"; may be NULL */
};

/* Only the job's own thread uses it. Any callback may be NULL. */
struct observer {
    void (*finding)(void *context, const struct finding *finding);
    void (*progress)(void *context, const char *stage, uint64_t done, uint64_t total);
    bool (*cancelled)(void *context);
    /* Asked first. A finding that it drops is neither counted nor passed on. */
    bool (*drops)(void *context, const struct finding *finding);
    void *context;
    bool is_strict;          /* a warning fails the job */
    size_t errors, warnings; /* told so far */
};

void observer_tell(struct observer *observer, const struct finding *finding);

/* Ends a stage that lists all its problems as findings: fails if any error was told. */
bool observer_no_errors(const struct observer *observer, struct error *err);

/* The last question before anything is written: fails if cancelled, or strict and warned. */
bool observer_may_publish(const struct observer *observer, struct error *err);

/* Both fail with ERROR_CANCELLED once the caller wants to stop. `done` and `total` are bytes. */
bool observer_go_on(const struct observer *observer, struct error *err);
bool observer_progress(const struct observer *observer, const char *stage, uint64_t done,
                       uint64_t total, struct error *err);

#endif
