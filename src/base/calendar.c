#include "base/calendar.h"

enum { MINUTE = 60, HOUR = 60 * MINUTE, DAY = 24 * HOUR, MONTHS = 12, DAYS_IN_400_YEARS = 146097 };
enum { DAYS_BEFORE_1970 = 719468 }; /* from March 1 of the year 0 */

static int64_t divide_down(int64_t number, int64_t divisor)
{
    return number / divisor - (number % divisor < 0);
}

/* The day on which a month begins. Years are taken to start in March, so leap days come last. */
static int64_t first_day(int64_t year, int64_t month)
{
    static const int before[MONTHS] = {0, 31, 61, 92, 122, 153, 184, 214, 245, 275, 306, 337};
    int64_t months = year * MONTHS + month - 3, years = divide_down(months, MONTHS);
    int64_t leap_days = divide_down(years, 4) - divide_down(years, 100) + divide_down(years, 400);
    return years * 365 + leap_days + before[months - years * MONTHS] - DAYS_BEFORE_1970;
}

int64_t calendar_to_unix(struct calendar_date date)
{
    return (first_day(date.year, date.month) + date.day - 1) * DAY + (int64_t)date.hour * HOUR +
           (int64_t)date.minute * MINUTE + date.second;
}

struct calendar_date calendar_from_unix(int64_t seconds)
{
    int64_t day = divide_down(seconds, DAY);
    int time = (int)(seconds - day * DAY);
    /* Months of average length miss by less than one, so start from the one after. */
    int64_t months = 1970 * MONTHS + divide_down(day * 400 * MONTHS, DAYS_IN_400_YEARS) + 1;
    while (first_day(0, months + 1) > day)
        months--;
    int64_t year = divide_down(months, MONTHS);
    return (struct calendar_date){
        .year = (int)year,
        .month = (int)(months - year * MONTHS) + 1,
        .day = (int)(day - first_day(0, months + 1)) + 1,
        .hour = time / HOUR,
        .minute = time % HOUR / MINUTE,
        .second = time % MINUTE,
    };
}
