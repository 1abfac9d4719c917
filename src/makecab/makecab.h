/* The two commands that make plain cabinets: cabgen's own, and makecab's. */
#ifndef MAKECAB_MAKECAB_H
#define MAKECAB_MAKECAB_H

#include "base/level.h"
#include "base/observer.h"
#include "outcome/outcome.h"

struct cab_request {
    const char *name;         /* of the cabinet; {n} is its number */
    const char *const *paths; /* ends with NULL; @FILE is a list of more */
    enum level level;
    uint64_t max_size; /* 0 for none */
    bool dry_run;
    unsigned jobs; /* 0: one for each CPU */

    /* The last thing that can fail before the cabinets are replaced. */
    bool (*before_commit)(void *context, const struct outcome *outcome, struct error *err);
    void *context;
};

/* `outcome` is filled from zeros, and needs outcome_free() after a failure too. */
bool cab_run(const struct cab_request *request, struct outcome *outcome, struct observer *observer,
             struct error *err);

struct makecab_request {
    const char *const *arguments; /* ends with NULL */
    const char *version;
    unsigned jobs;

    /* Takes what makecab prints, safe for a terminal. It comes last before the commit. */
    bool (*report)(void *context, const char *text, struct error *err);
    void *context;
};

bool makecab_run(const struct makecab_request *request, struct observer *observer,
                 struct error *err);

#endif
