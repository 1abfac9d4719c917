/* setup.inf and setup.rpt, from what was made. Their lines end in CRLF. */
#ifndef MAKECAB_INF_H
#define MAKECAB_INF_H

#include "makecab/ddf.h"

/* A line, and the settings that were in force for its disk, cabinet or file. */
struct inf_entry {
    struct inf_line line;
    const struct ddf_settings *settings;
};

struct inf_contents {
    VEC(struct inf_entry) sections[INF_SECTION_COUNT];
    int64_t now; /* in seconds, on the clock that is to be shown */
    const char *version;
};

bool inf_write(const struct ddf *ddf, const struct inf_contents *contents, struct buf *out,
               struct error *err);

/* Whether the variable is a numbered line of a header or the footer that a gap cuts off. */
bool inf_skips_line(const struct ddf *ddf, const char *variable);

struct rpt_figures {
    uint64_t files, bytes_before, bytes_after;
    uint64_t hundredths; /* of a second, that the work took */
};

/* The lines from "Total files" on, which the terminal gets too. */
void rpt_add_figures(const struct rpt_figures *figures, const char *line_end, struct buf *out);

bool rpt_write(const struct rpt_figures *figures, int64_t now, struct buf *out, struct error *err);

#endif
