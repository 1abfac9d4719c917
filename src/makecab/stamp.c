#include "makecab/stamp.h"

#include "base/calendar.h"
#include "base/mem.h"
#include "base/text.h"
#include "cabfmt/cabfmt.h"

#include <string.h>

enum { FIRST_YEAR = 1980, LAST_YEAR = 2107, SECONDS_A_DAY = 86400, MOST_PARTS = 3 };

static const struct {
    char letter;
    uint16_t bit;
} letters[] = {{'A', CAB_ATTRIBUTE_ARCHIVE},
               {'H', CAB_ATTRIBUTE_HIDDEN},
               {'R', CAB_ATTRIBUTE_READ_ONLY},
               {'S', CAB_ATTRIBUTE_SYSTEM}};

/* Reads numbers of up to four digits with `separator` between them, and returns how many. */
static size_t read_parts(const char **text, char separator, int parts[MOST_PARTS])
{
    for (size_t count = 0;;) {
        size_t digits = strspn(*text, "0123456789");
        if (digits == 0 || digits > 4)
            return 0;
        for (; digits; digits--)
            parts[count] = parts[count] * 10 + (*(*text)++ - '0');
        if (++count == MOST_PARTS || **text != separator)
            return count;
        ++*text;
    }
}

bool stamp_read_date(struct stamp *stamp, const char *text, struct error *err)
{
    const char *rest = text;
    int parts[MOST_PARTS] = {0};
    bool is_iso = strchr(text, '-');
    bool ok = read_parts(&rest, is_iso ? '-' : '/', parts) == MOST_PARTS && !*rest;
    struct calendar_date date = {.year = parts[is_iso ? 0 : 2],
                                 .month = parts[is_iso ? 1 : 0],
                                 .day = parts[is_iso ? 2 : 1]};
    if (!is_iso && date.year < 100)
        date.year += date.year < FIRST_YEAR % 100 ? 2000 : 1900;
    ok = ok && date.year >= FIRST_YEAR && date.year <= LAST_YEAR && date.month >= 1 &&
         date.month <= 12 && calendar_from_unix(calendar_to_unix(date)).day == date.day;
    if (*text && !ok)
        return FAIL(err, "'%s' is no date; write mm/dd/yy or yyyy-mm-dd, from %d to %d", text,
                    FIRST_YEAR, LAST_YEAR);
    stamp->has_date = ok;
    stamp->date = ok ? (uint16_t)(cab_date_from_unix(calendar_to_unix(date)) >> 16) : 0;
    return true;
}

bool stamp_read_time(struct stamp *stamp, const char *text, struct error *err)
{
    const char *rest = text;
    int parts[MOST_PARTS] = {0};
    bool ok = read_parts(&rest, ':', parts) >= 2 && parts[1] < 60 && parts[2] < 60;
    bool is_late = text_same_caseless(rest, "p") || text_same_caseless(rest, "pm");
    bool is_early = text_same_caseless(rest, "a") || text_same_caseless(rest, "am");
    ok = ok && (is_late || is_early ? parts[0] <= 12 : !*rest && parts[0] < 24);
    if (*text && !ok)
        return FAIL(err, "'%s' is no time; write it as 16:05:06 or 04:05:06p", text);
    int hour = is_late || is_early ? parts[0] % 12 + (is_late ? 12 : 0) : parts[0];
    stamp->has_time = ok;
    stamp->time = (uint16_t)cab_date_from_unix(
        calendar_to_unix((struct calendar_date){FIRST_YEAR, 1, 1, hour, parts[1], parts[2]}));
    return true;
}

bool stamp_read_attributes(struct stamp *stamp, const char *text, struct error *err)
{
    uint16_t attributes = 0;
    for (const char *at = text; *at; at++) {
        size_t i = 0;
        while (i < COUNT_OF(letters) && text_upper((uint8_t)*at) != (uint32_t)letters[i].letter)
            i++;
        if (i == COUNT_OF(letters))
            return FAIL(err, "'%s' are no attributes; use the letters A, H, R and S", text);
        attributes |= letters[i].bit;
    }
    stamp->has_attributes = true;
    stamp->attributes = attributes;
    return true;
}

void stamp_apply(const struct stamp *stamp, uint32_t *date, uint16_t *attributes)
{
    if (stamp->has_date)
        *date = (uint32_t)stamp->date << 16 | (*date & UINT16_MAX);
    if (stamp->has_time)
        *date = *date >> 16 << 16 | stamp->time;
    if (stamp->has_attributes)
        *attributes = stamp->attributes;
}

void stamp_add_date(struct buf *out, uint32_t date, bool is_iso)
{
    struct calendar_date at = calendar_from_unix(cab_date_to_unix(date));
    if (is_iso)
        buf_printf(out, "%d-%02d-%02d", at.year, at.month, at.day);
    else
        buf_printf(out, "%02d/%02d/%02d", at.month, at.day, at.year % 100);
}

void stamp_add_time(struct buf *out, uint32_t date)
{
    struct calendar_date at = calendar_from_unix(cab_date_to_unix(date));
    buf_printf(out, "%02d:%02d:%02d%c", (at.hour + 11) % 12 + 1, at.minute, at.second,
               at.hour < 12 ? 'a' : 'p');
}

void stamp_add_attributes(struct buf *out, uint16_t attributes)
{
    for (size_t i = 0; i < COUNT_OF(letters); i++)
        if (attributes & letters[i].bit)
            buf_add(out, &letters[i].letter, 1);
}

void stamp_add_moment(struct buf *out, int64_t seconds)
{
    static const char days[][4] = {"Thu", "Fri", "Sat", "Sun", "Mon", "Tue", "Wed"};
    static const char months[][4] = {"Jan", "Feb", "Mar", "Apr", "May", "Jun",
                                     "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"};
    seconds = GREATER(seconds, 0);
    struct calendar_date at = calendar_from_unix(seconds);
    buf_printf(out, "%s %s %02d %02d:%02d:%02d %d", days[seconds / SECONDS_A_DAY % 7],
               months[at.month - 1], at.day, at.hour, at.minute, at.second, at.year);
}
