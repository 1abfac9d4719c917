/* Unicode, ASCII and 1252 are converted here, so that the usual package needs no system's tables.
 */
#include "base/codepage.h"

#include "base/bytes.h"
#include "base/mem.h"
#include "base/os_codepage.h"
#include "base/text.h"

#include <string.h>

enum {
    CODEPAGE_ASCII = 20127,
    FIRST_OWN = 0x80, /* 1252 differs from Latin-1 from here */
    FIRST_HIGH = 0xD800,
    FIRST_LOW = 0xDC00,
    PAST_LOW = 0xE000,
    FIRST_PAIRED = 0x10000,
    WIDEST_CHARACTER = 4,
};

/* A byte that stands for nothing has 0. */
static const uint16_t western[32] = {
    0x20AC, 0,      0x201A, 0x0192, 0x201E, 0x2026, 0x2020, 0x2021, 0x02C6, 0x2030, 0x0160,
    0x2039, 0x0152, 0,      0x017D, 0,      0,      0x2018, 0x2019, 0x201C, 0x201D, 0x2022,
    0x2013, 0x2014, 0x02DC, 0x2122, 0x0161, 0x203A, 0x0153, 0,      0x017E, 0x0178,
};

struct codepage {
    unsigned number;
    struct os_codepage *system; /* NULL for one that is converted here */
};

static bool is_utf16(unsigned number)
{
    return number == CODEPAGE_UTF16LE || number == CODEPAGE_UTF16BE;
}

struct codepage *codepage_open(unsigned number, struct error *err)
{
    struct codepage *codepage = mem_new(1, sizeof *codepage, err);
    if (!codepage)
        return NULL;
    codepage->number = number == CODEPAGE_NEUTRAL ? CODEPAGE_ASCII : number;
    if (codepage->number == CODEPAGE_ASCII || number == CODEPAGE_WESTERN ||
        number == CODEPAGE_UTF8 || is_utf16(number))
        return codepage;
    bool is_known = true;
    codepage->system = os_codepage_open(number, &is_known, err);
    if (codepage->system)
        return codepage;
    if (!is_known)
        error_set(err, ERROR_FAILED, "code page %u is not known; use one such as 1252 or 65001",
                  number);
    free(codepage);
    return NULL;
}

void codepage_free(struct codepage *codepage)
{
    if (codepage && codepage->system)
        os_codepage_free(codepage->system);
    free(codepage);
}

static uint16_t in_order(unsigned number, uint16_t unit)
{
    return number == CODEPAGE_UTF16BE ? __builtin_bswap16(unit) : unit;
}

static size_t take_utf16(unsigned number, const uint8_t *bytes, size_t size, uint32_t *character)
{
    if (size < 2)
        return 0;
    *character = in_order(number, load_le16(bytes));
    if (*character < FIRST_HIGH || *character >= PAST_LOW)
        return 2;
    uint32_t low = size < 4 ? 0 : in_order(number, load_le16(bytes + 2));
    if (*character >= FIRST_LOW || low < FIRST_LOW || low >= PAST_LOW)
        return 0;
    *character = FIRST_PAIRED + ((*character - FIRST_HIGH) << 10) + (low - FIRST_LOW);
    return 4;
}

static size_t take_utf8(const uint8_t *bytes, size_t size, uint32_t *character)
{
    char ended[WIDEST_CHARACTER + 1] = "";
    memcpy(ended, bytes, LESSER(size, WIDEST_CHARACTER));
    const char *after = ended;
    *character = text_next(&after);
    return *character < TEXT_RAW_BYTE ? (size_t)(after - ended) : 0;
}

/* Reads one character, and returns its size, or 0 when the bytes are none. */
static size_t take(unsigned number, const uint8_t *bytes, size_t size, uint32_t *character)
{
    if (is_utf16(number))
        return take_utf16(number, bytes, size, character);
    *character = *bytes;
    if (*bytes < FIRST_OWN)
        return 1;
    if (number == CODEPAGE_UTF8)
        return take_utf8(bytes, size, character);
    if (*bytes < FIRST_OWN + COUNT_OF(western))
        *character = western[*bytes - FIRST_OWN];
    return number == CODEPAGE_WESTERN && *character != 0;
}

static void put_utf16(unsigned number, uint32_t character, struct buf *out)
{
    if (character >= FIRST_PAIRED) {
        uint32_t high = FIRST_HIGH + ((character - FIRST_PAIRED) >> 10);
        buf_add_le16(out, in_order(number, (uint16_t)high));
        character = FIRST_LOW + (character & 0x3FF);
    }
    buf_add_le16(out, in_order(number, (uint16_t)character));
}

static bool put_western(uint32_t character, struct buf *out)
{
    bool is_held = character >= FIRST_OWN + COUNT_OF(western) && character <= UINT8_MAX;
    for (uint32_t i = 0; !is_held && i < COUNT_OF(western); i++) {
        is_held = western[i] == character;
        if (is_held)
            character = FIRST_OWN + i;
    }
    if (is_held)
        buf_add_u8(out, (uint8_t)character);
    return is_held;
}

/* False when the code page lacks the character. */
static bool put(unsigned number, uint32_t character, struct buf *out)
{
    if (is_utf16(number))
        put_utf16(number, character, out);
    else if (character < FIRST_OWN)
        buf_add_u8(out, (uint8_t)character);
    else if (number == CODEPAGE_UTF8)
        text_add_char(out, character);
    else
        return number == CODEPAGE_WESTERN && put_western(character, out);
    return true;
}

static bool convert(unsigned from, unsigned to, const uint8_t *bytes, size_t size, struct buf *out)
{
    size_t done = 0;
    while (!is_utf16(from) && !is_utf16(to) && done < size && bytes[done] < FIRST_OWN)
        done++;
    buf_add(out, bytes, done);
    while (done < size) {
        uint32_t character = 0;
        size_t taken = take(from, bytes + done, size - done, &character);
        if (taken == 0 || !put(to, character, out))
            return false;
        done += taken;
    }
    return true;
}

bool codepage_decode(struct codepage *codepage, const void *bytes, size_t size, struct buf *out)
{
    return codepage->system ? os_codepage_decode(codepage->system, bytes, size, out)
                            : convert(codepage->number, CODEPAGE_UTF8, bytes, size, out);
}

bool codepage_encode(struct codepage *codepage, const char *text, size_t size, struct buf *out)
{
    return codepage->system
               ? os_codepage_encode(codepage->system, text, size, out)
               : convert(CODEPAGE_UTF8, codepage->number, (const uint8_t *)text, size, out);
}

bool codepage_read_saved(const uint8_t *bytes, size_t size, struct buf *out, bool *is_unicode,
                         struct error *err)
{
    bool marked_le = size >= 2 && memcmp(bytes, "\xFF\xFE", 2) == 0;
    bool marked_be = size >= 2 && memcmp(bytes, "\xFE\xFF", 2) == 0;
    bool little = marked_le || (size >= 2 && bytes[0] && !bytes[1]);
    bool big = marked_be || (size >= 2 && !bytes[0] && bytes[1]);
    if (!little && !big) {
        *is_unicode = size >= 3 && memcmp(bytes, "\xEF\xBB\xBF", 3) == 0;
        buf_add(out, *is_unicode ? bytes + 3 : bytes, *is_unicode ? size - 3 : size);
        return buf_ok(out, err);
    }
    *is_unicode = true;
    struct codepage *utf16 = codepage_open(little ? CODEPAGE_UTF16LE : CODEPAGE_UTF16BE, err);
    if (!utf16)
        return false;
    size_t mark = marked_le || marked_be ? 2 : 0;
    bool valid = codepage_decode(utf16, bytes + mark, size - mark, out);
    codepage_free(utf16);
    return buf_ok(out, err) &&
           (valid || FAIL_DAMAGED(err, "it starts as UTF-16 text but is not; save it as UTF-8"));
}
