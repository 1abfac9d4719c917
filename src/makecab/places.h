/* Where makecab's outputs go, and what they are called. */
#ifndef MAKECAB_PLACES_H
#define MAKECAB_PLACES_H

#include "makecab/ddf.h"
#include "makecab/delivery.h"
#include "makecab/lookup.h"

struct output_places {
    const struct ddf *ddf;
    struct lookup *lookup;
    struct observer *observer;
    bool has_told_guess;
};

/* The namers of a set; their context is a struct output_places. */
set_namer places_cabinet_name, places_disk_label;

/* Of a cabinet or a copied file, on the disk that was begun at `spot`. */
bool places_on_disk(struct output_places *places, size_t disk, struct set_spot spot,
                    const char *name, struct output_place *place, struct error *err);

/* Of the file that a variable names. The path is NULL if that is "nul". */
bool places_of_variable(struct output_places *places, const char *variable,
                        struct output_place *place, struct error *err);

/* Of the cabinet of `makecab SOURCE`. `directory` and `destination` may be NULL. */
bool places_of_one_file(struct output_places *places, const char *directory,
                        const char *destination, const char *member, struct output_place *place,
                        struct error *err);

/* "nul", the device that Windows has in every directory, or its like elsewhere. */
bool places_is_nothing(const char *path);

#endif
