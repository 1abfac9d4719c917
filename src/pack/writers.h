/* Writes the tables, with one writer for each form of target. */
#ifndef PACK_WRITERS_H
#define PACK_WRITERS_H

#include "pack/delivery.h"

struct writing {
    const struct layout *layout;
    const struct package *input; /* with its tables up to date */
    const struct media *media;
    const struct delivery *delivery;
    struct cache *cache;
    struct outputs *outputs;
    struct observer *observer;
};

bool write_tables(const struct writing *writing, struct error *err);

#endif
