#include "base/text.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <utf8proc.h>

uint32_t text_next(const char **text)
{
    const uint8_t *bytes = (const uint8_t *)(*text)++;
    if (*bytes < 0x80)
        return *bytes;
    utf8proc_int32_t character = 0;
    utf8proc_ssize_t size = utf8proc_iterate(bytes, -1, &character);
    if (size < 0)
        return (uint32_t)TEXT_RAW_BYTE + *bytes;
    *text += size - 1;
    return (uint32_t)character;
}

size_t text_put_char(char out[TEXT_LONGEST_CHAR], uint32_t character)
{
    static const uint8_t first_marks[] = {0x00, 0xC0, 0xE0, 0xF0};
    size_t more = (size_t)(character >= 0x80) + (character >= 0x800) + (character >= 0x10000);
    for (size_t i = more; i; i--, character >>= 6)
        out[i] = (char)(0x80 | (character & 0x3F));
    out[0] = (char)(first_marks[more] | character);
    return more + 1;
}

void text_add_char(struct buf *out, uint32_t character)
{
    char bytes[TEXT_LONGEST_CHAR];
    if (character >= TEXT_RAW_BYTE)
        buf_add_u8(out, (uint8_t)(character - TEXT_RAW_BYTE));
    else
        buf_add(out, bytes, text_put_char(bytes, character));
}

bool text_same(const char *a, const char *b)
{
    return a == b || (a && b && strcmp(a, b) == 0);
}

bool text_is_ascii(const char *text)
{
    while (*text && (uint8_t)*text < 0x80)
        text++;
    return !*text;
}

bool text_is_utf8(const char *text)
{
    while (*text)
        if (text_next(&text) >= TEXT_RAW_BYTE)
            return false;
    return true;
}

bool text_same_caseless(const char *a, const char *b)
{
    while (*a && *b)
        if (text_upper(text_next(&a)) != text_upper(text_next(&b)))
            return false;
    return !*a && !*b;
}

bool text_starts_with(const char *text, const char *start)
{
    return strncmp(text, start, strlen(start)) == 0;
}

bool text_ends_with_caseless(const char *text, const char *end)
{
    size_t length = strlen(text), tail = strlen(end);
    return tail <= length && text_same_caseless(text + length - tail, end);
}

size_t text_utf16_length(const char *text)
{
    size_t length = 0;
    while (*text) {
        uint32_t character = text_next(&text);
        length += character > 0xFFFF && character < TEXT_RAW_BYTE ? 2 : 1;
    }
    return length;
}

size_t text_width(const char *text)
{
    size_t width = 0;
    while (*text) {
        uint32_t character = text_next(&text);
        width += character < 0x80 || character >= TEXT_RAW_BYTE
                     ? 1
                     : (size_t)utf8proc_charwidth((utf8proc_int32_t)character);
    }
    return width;
}

const char *text_base_name(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

void text_use_slashes(char *path)
{
    for (char *at = strchr(path, '\\'); at; at = strchr(at, '\\'))
        *at = '/';
}

bool text_to_int(const char *text, int64_t *value)
{
    char first = text[*text == '-' || *text == '+'];
    if (first < '0' || first > '9')
        return false;
    char *end;
    errno = 0;
    *value = strtoll(text, &end, 10);
    return !*end && errno == 0;
}

/* C1 controls, line separators and the marks that reorder what follows them. */
static bool steers_the_terminal(uint32_t c)
{
    return (c >= 0x80 && c <= 0x9F) || (c >= 0x2028 && c <= 0x202E) || (c >= 0x2066 && c <= 0x2069);
}

void text_add_printable(struct buf *out, const char *text)
{
    while (*text) {
        uint32_t character = text_next(&text);
        if (character < ' ' || character == 0x7F || character >= TEXT_RAW_BYTE)
            buf_printf(out, "\\x%02" PRIX32, character & 0xFF);
        else if (steers_the_terminal(character))
            buf_printf(out, "\\u%04" PRIX32, character);
        else
            text_add_char(out, character);
    }
}
