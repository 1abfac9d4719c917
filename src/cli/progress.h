/* The progress bar, on standard error when that is a terminal. All zeros is one not yet shown. */
#ifndef CLI_PROGRESS_H
#define CLI_PROGRESS_H

#include <stdbool.h>
#include <stdint.h>

struct progress {
    char stage[32];
    double stage_start, next_drawing; /* seconds */
    uint64_t done;
    bool is_shown;
};

/* A cabgen_progress_fn, whose context is a struct progress. */
void progress_update(void *context, const char *stage, uint64_t done, uint64_t total);

/* Makes room for other output. */
void progress_erase(struct progress *progress);

#endif
