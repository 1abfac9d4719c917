#include "base/findings.h"

#include <stdarg.h>
#include <stdio.h>

static const struct finding rows[FINDING_KINDS] = {
#define FINDING(kind, name, severity, predicts, remedy)                                            \
    [FIND_##kind] = {FINDING_##severity, name, NULL, NULL, remedy, predicts},
#include "base/findings/all.def"
#undef FINDING
};

struct finding finding_of(enum finding_kind kind)
{
    return rows[kind];
}

PRINTF_LIKE(4, 0)
static void tell_row(struct observer *observer, struct finding row, const char *place,
                     const char *format, va_list args)
{
    char message[ERROR_TEXT_SIZE];
    vsnprintf(message, sizeof message, format, args);
    row.place = place;
    row.message = message;
    observer_tell(observer, &row);
}

void finding_tell(struct observer *observer, enum finding_kind kind, const char *place,
                  const char *format, ...)
{
    va_list args;
    va_start(args, format);
    tell_row(observer, rows[kind], place, format, args);
    va_end(args);
}

void finding_tell_as(struct observer *observer, struct finding row, const char *place,
                     const char *format, ...)
{
    va_list args;
    va_start(args, format);
    tell_row(observer, row, place, format, args);
    va_end(args);
}

struct place_text place_printf(const char *format, ...)
{
    struct place_text place;
    va_list args;
    va_start(args, format);
    vsnprintf(place.text, sizeof place.text, format, args);
    va_end(args);
    return place;
}

void habit_add(struct habit *habit, const char *name)
{
    if (habit->count++ == 0)
        habit->first = name;
}

void habit_tell(const struct habit *habit, struct observer *observer, enum finding_kind kind,
                const char *place, const char *what)
{
    if (habit->count == 1)
        finding_tell(observer, kind, place, "%s %s", habit->first, what);
    else if (habit->count > 1)
        finding_tell(observer, kind, place, "%s %s, and the same goes for %zu more", habit->first,
                     what, habit->count - 1);
}
