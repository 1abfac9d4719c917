#include "layout/value.h"

#include "base/calendar.h"
#include "base/codepage.h"
#include "base/text.h"
#include "layout/ini.h"

#include <stdio.h>
#include <string.h>

#define DIGITS "0123456789"
#define GUID_SHAPE "xxxxxxxx-xxxx-xxxx-xxxx-xxxxxxxxxxxx"

enum { LONGEST_WORD = 32 };

static uint32_t folded(char byte)
{
    return text_lower((unsigned char)byte);
}

/* Edits from one to the other, a swap of neighbours being one. Both are under LONGEST_WORD. */
static unsigned distance(const char *a, const char *b)
{
    unsigned cost[LONGEST_WORD][LONGEST_WORD] = {{0}};
    size_t rows = strlen(a), columns = strlen(b);
    for (unsigned i = 0; i <= rows; i++)
        for (unsigned j = 0; j <= columns; j++) {
            unsigned best = i + j;
            if (i && j) {
                best = LESSER(cost[i - 1][j], cost[i][j - 1]) + 1;
                best = LESSER(best, cost[i - 1][j - 1] + (folded(a[i - 1]) != folded(b[j - 1])));
            }
            if (i > 1 && j > 1 && folded(a[i - 1]) == folded(b[j - 2]) &&
                folded(a[i - 2]) == folded(b[j - 1]))
                best = LESSER(best, cost[i - 2][j - 2] + 1);
            cost[i][j] = best;
        }
    return cost[rows][columns];
}

const char *value_nearest(const char *text, const char *const *words)
{
    size_t length = strlen(text);
    const char *nearest = NULL;
    unsigned least = LONGEST_WORD;
    for (; length < LONGEST_WORD && *words; words++) {
        size_t longer = GREATER(length, strlen(*words)), shorter = LESSER(length, strlen(*words));
        unsigned edits = distance(text, *words);
        bool is_shortened = shorter >= 3 && edits == longer - shorter && 2 * shorter >= longer;
        if ((3 * edits <= longer || is_shortened) && edits < least) {
            least = edits;
            nearest = *words;
        }
    }
    return nearest;
}

bool value_choice(const char *key, const char *text, const char *const *words, unsigned *index,
                  struct error *err)
{
    char list[128] = "";
    for (unsigned i = 0; words[i]; i++) {
        if (text_same_caseless(text, words[i])) {
            *index = i;
            return true;
        }
        size_t used = strlen(list);
        const char *joint = words[i + 1] ? ", " : " or ";
        snprintf(list + used, sizeof list - used, "%s%s", i ? joint : "", words[i]);
    }
    return FAIL(err, "%s cannot be \"%.80s\"; use %s", key, text, list);
}

bool value_flag(const char *key, const char *text, bool *flag, struct error *err)
{
    static const char *const words[] = {"no", "yes", "false", "true", "off", "on", "0", "1"};
    for (size_t i = 0; i < COUNT_OF(words); i++)
        if (text_same_caseless(text, words[i])) {
            *flag = i % 2;
            return true;
        }
    return FAIL(err, "%s cannot be \"%.80s\"; use yes or no", key, text);
}

bool value_level(const char *key, const char *text, enum level *level, struct error *err)
{
    static const char *const levels[] = {"none", "fast", "default",  "best",
                                         "zlib", "lzx",  "lzx-best", NULL};
    unsigned index;
    if (!value_choice(key, text, levels, &index, err))
        return false;
    *level = (enum level)(LEVEL_NONE + index);
    return true;
}

/* Reads up to `most` digits, and tells how many there were. */
static unsigned read_digits(const char **text, unsigned most, uint64_t *number)
{
    unsigned count = 0;
    for (*number = 0; count < most && **text >= '0' && **text <= '9'; count++)
        *number = *number * 10 + (unsigned)(*(*text)++ - '0');
    return count;
}

/* 0 for a word that is no unit. */
static uint64_t unit_size(const char *word)
{
    static const char *const units[][3] = {
        {"", "B", "bytes"}, {"K", "KB", "KiB"}, {"M", "MB", "MiB"}, {"G", "GB", "GiB"}};
    for (size_t power = 0; power < COUNT_OF(units); power++)
        for (size_t i = 0; i < COUNT_OF(*units); i++)
            if (text_same_caseless(word, units[power][i]))
                return UINT64_C(1) << 10 * power;
    return 0;
}

static bool parse_size(const char *at, uint64_t *size)
{
    const uint64_t largest = UINT64_C(1) << 50;
    uint64_t whole, part = 0, scale = 1;
    bool is_grouped = false;
    if (!read_digits(&at, 16, &whole))
        return false;
    for (; *at == ',' && strspn(at + 1, DIGITS) == 3 && whole <= largest; is_grouped = true) {
        uint64_t group;
        at++;
        read_digits(&at, 3, &group);
        whole = whole * 1000 + group;
    }
    if (*at == '.') {
        at++;
        for (unsigned places = read_digits(&at, 6, &part); places; places--)
            scale *= 10;
    }
    at = ini_skip_blanks(at);

    /* "1,500M" is a fraction in much of the world, and "40.000" a whole number. */
    uint64_t unit = unit_size(at);
    if (!unit || (unit > 1 ? is_grouped : scale > 1) || whole > largest / unit)
        return false;
    *size = whole * unit + part * unit / scale;
    return true;
}

bool value_size(const char *key, const char *text, uint64_t *size, struct error *err)
{
    static const struct {
        const char *name;
        uint64_t size;
    } media[] = {{"floppy", 1457664}, {"cd", 681574400}, {"dvd", 4700000000}};
    for (size_t i = 0; i < COUNT_OF(media); i++)
        if (text_same_caseless(text, media[i].name)) {
            *size = media[i].size;
            return true;
        }
    return parse_size(text, size) ||
           FAIL(err,
                "%s cannot be \"%.80s\"; write a size such as 700000, 640K, 200M or 1.5G, or "
                "floppy, cd or dvd",
                key, text);
}

/* One of the characters `before`, and then a number of one or two digits. */
static bool read_field(const char **at, const char *before, int *field)
{
    uint64_t number;
    if (!**at || !strchr(before, **at))
        return false;
    const char *digits = *at + 1;
    if (!read_digits(&digits, 2, &number))
        return false;
    *at = digits;
    *field = (int)number;
    return true;
}

static bool parse_time(const char *at, int64_t *seconds)
{
    struct calendar_date given = {0};
    uint64_t year;
    if (read_digits(&at, 4, &year) != 4 || !read_field(&at, "-/", &given.month) ||
        !read_field(&at, "-/", &given.day))
        return false;
    if (read_field(&at, " Tt", &given.hour)) {
        if (!read_field(&at, ":", &given.minute))
            return false;
        read_field(&at, ":", &given.second);
    }
    if (*at && !text_same_caseless(at, "Z") && !text_same_caseless(at, " UTC"))
        return false;
    given.year = (int)year;

    /* February 30 comes back as a day in March. */
    *seconds = calendar_to_unix(given);
    struct calendar_date carried = calendar_from_unix(*seconds);
    return carried.month == given.month && carried.day == given.day && carried.hour == given.hour &&
           carried.minute == given.minute;
}

bool value_time(const char *key, const char *text, int64_t *seconds, struct error *err)
{
    return parse_time(text, seconds) ||
           FAIL(err, "%s cannot be \"%.80s\"; write a date in UTC, such as 2026-01-31 12:00:00",
                key, text);
}

bool value_codepage(const char *key, const char *text, unsigned *number, struct error *err)
{
    int64_t given;
    if (!text_to_int(text, &given) || given < 0 || given > UINT16_MAX ||
        given == CODEPAGE_UTF16LE || given == CODEPAGE_UTF16BE)
        return FAIL(err, "%s cannot be \"%.80s\"; use a number such as 1252, or 65001 for UTF-8",
                    key, text);
    *number = (unsigned)given;
    struct codepage *codepage = codepage_open(*number, err);
    bool is_known = codepage != NULL;
    codepage_free(codepage);
    return is_known;
}

bool value_template(const char *key, char *text, bool may_count, struct error *err)
{
    for (char *at = strpbrk(text, "{}"); at; at = strpbrk(at, "{}")) {
        char name[LONGEST_WORD];
        snprintf(name, sizeof name, "%.*s", (int)LESSER(strcspn(at, "}") + 1, sizeof name), at);
        if (!text_same_caseless(name, "{disk}") && !(may_count && text_same_caseless(name, "{n}")))
            return FAIL(err, "%s cannot hold \"%s\"; use %s", key, name,
                        may_count ? "{n} for the cabinet's number or {disk} for the disk's"
                                  : "{disk} for the disk's number");
        for (size_t i = 0; name[i]; i++)
            *at++ = (char)folded(name[i]);
    }
    return true;
}

bool value_is_guid(const char *text)
{
    bool has_braces = *text == '{';
    text += has_braces;
    for (const char *shape = GUID_SHAPE; *shape; shape++, text++)
        if (!*text || !strchr(*shape == '-' ? "-" : DIGITS "abcdefABCDEF", *text))
            return false;
    return strcmp(text, has_braces ? "}" : "") == 0;
}

char *value_seed(struct arena *arena, const char *text, struct error *err)
{
    if (!value_is_guid(text))
        return arena_text(arena, text, err);
    char *guid = arena_printf(arena, err, "{%.*s}", (int)strlen(GUID_SHAPE), text + (*text == '{'));
    for (char *at = guid; at && *at; at++)
        *at = (char)text_upper((unsigned char)*at);
    return guid;
}
