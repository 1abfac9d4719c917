/*
 * The dates of a zip file's entries. libarchive reads a DOS date in the local time zone, and does
 * not say when it did; here it is UTC, so that a zip gives the same cabinets everywhere.
 */
#ifndef SOURCE_ZIPDATES_H
#define SOURCE_ZIPDATES_H

#include "base/blob.h"
#include "base/mem.h"
#include "base/observer.h"

struct zip_date {
    uint64_t offset; /* of the entry's local header */
    int64_t seconds;
};

typedef VEC(struct zip_date) zip_dates;

/* Appends a date for each entry, in the order in which they lie in the file. */
bool zip_read_dates(const struct blob *zip, zip_dates *dates, const struct observer *observer,
                    struct error *err);

#endif
