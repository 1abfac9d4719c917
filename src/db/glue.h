/* libgsf's input and output on top of ours, and a way to keep it from printing. */
#ifndef DB_GLUE_H
#define DB_GLUE_H

#include "db/db.h"

#include <gsf/gsf.h>

/* libgsf moves as little as four bytes at a time, so both directions go through a window. */
enum { GLUE_WINDOW_SIZE = 64 * 1024 };

/* `failure` holds the first error since its kind was last set to ERROR_NONE. */
struct glue_source {
    const struct blob *file;
    struct error failure;
    uint64_t window_start;
    size_t window_size;
    uint8_t window[GLUE_WINDOW_SIZE];
};

/* libgsf ignores most failed writes. So it is told of none, and all after the first are dropped. */
struct glue_target {
    struct db_file file;
    struct error failure;
    uint64_t window_start;
    size_t window_size;
    uint8_t window[GLUE_WINDOW_SIZE];
};

/* Both are released with g_object_unref(). Closing the output empties the window. */
GsfInput *glue_input_new(struct glue_source *source);
GsfOutput *glue_output_new(struct glue_target *target);

/*
 * Between the two, libgsf's warnings about damaged input are dropped. So are those that another
 * thread gives without a domain, so nothing slow and no callback of the host's belongs there.
 */
struct glue_hush {
    guint handlers[3];
};
struct glue_hush glue_hush(void);
void glue_unhush(struct glue_hush hush);

#endif
