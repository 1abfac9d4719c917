/* Builds and stages what makecab writes: cabinets, copied files, setup.inf and setup.rpt. */
#ifndef MAKECAB_OUTPUTS_H
#define MAKECAB_OUTPUTS_H

#include "makecab/arguments.h"
#include "makecab/members.h"
#include "makecab/places.h"
#include "makecab/workshop.h"

struct outputs {
    struct workshop *shop;
    struct output_places *places;
    const struct members *members;
    unsigned jobs;
    struct buf *report; /* gets a line for each file that is staged */
};

/* A latest date is the time of the run too, so that its lists can be reproduced. */
struct run_clock {
    int64_t start_ns, latest_date;
};

/* The cabinet of `makecab SOURCE`. */
bool outputs_make_one_file(const struct outputs *outputs, const struct makecab_arguments *arguments,
                           struct error *err);

/* The disks of `makecab /F`, if there is a file, and then their lists. */
bool outputs_make_disks(const struct outputs *outputs, struct error *err);
bool outputs_make_lists(const struct outputs *outputs, const char *version, struct run_clock clock,
                        struct error *err);

#endif
