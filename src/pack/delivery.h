/* Puts the media into the output: each cabinet and each uncompressed file. */
#ifndef PACK_DELIVERY_H
#define PACK_DELIVERY_H

#include "pack/media.h"
#include "pack/outputs.h"

/* What became of one Media row. */
struct delivered_row {
    uint64_t size, loose_size;             /* of its cabinet, and of its uncompressed files */
    const char *path;                      /* of a built cabinet, or of the package that holds it */
    const struct blob *blob;               /* of its cabinet, as the output has it */
    const struct state_cabinet *inherited; /* the cache's record of one that stayed in place */
    bool equals_input;                     /* the input has the same cabinet under the same name */
    bool equals_previous;                  /* the previous output has */
};

/* All zeros is an empty one. Release it with free(rows). */
struct delivery {
    struct delivered_row *rows; /* one for each Media row */
    bool differs_from_input;    /* in a cabinet or an uncompressed file */
};

/* cabinets.c: comes first, and allocates the rows. Embedded cabinets go into the input's db. */
bool deliver_cabinets(struct delivery *delivery, const struct media *media,
                      const struct package *input, struct cache *cache, struct outputs *outputs,
                      struct error *err);

/* loose.c */
bool deliver_loose_files(struct delivery *delivery, const struct media *media,
                         const struct package *input, struct outputs *outputs,
                         struct observer *observer, struct error *err);

#endif
