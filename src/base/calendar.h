/*
 * Dates in UTC, by arithmetic alone. gmtime_r() and timegm() count leap seconds when TZ names a
 * zone that has them, and end in 2038 where time_t has 32 bits.
 */
#ifndef BASE_CALENDAR_H
#define BASE_CALENDAR_H

#include <stdint.h>

struct calendar_date {
    int year, month, day; /* the month and the day count from 1 */
    int hour, minute, second;
};

/* Seconds since 1970, in days of 86,400. A field out of range carries over into the next. */
int64_t calendar_to_unix(struct calendar_date date);

/* `seconds` must be within a million years of 1970. */
struct calendar_date calendar_from_unix(int64_t seconds);

#endif
