#include "base/text.h"

#include <errno.h>
#include <glib.h>
#include <inttypes.h>
#include <string.h>

uint32_t text_next(const char **text)
{
    uint8_t first = (uint8_t)(*text)[0];
    gunichar character = first < 0x80 ? first : g_utf8_get_char_validated(*text, -1);
    if (character >= TEXT_RAW_BYTE) {
        ++*text;
        return TEXT_RAW_BYTE + first;
    }
    *text += first < 0x80 ? 1 : g_unichar_to_utf8(character, NULL);
    return character;
}

void text_add_char(struct buf *out, uint32_t character)
{
    char bytes[6];
    if (character >= TEXT_RAW_BYTE)
        buf_add_u8(out, (uint8_t)(character - TEXT_RAW_BYTE));
    else
        buf_add(out, bytes, (size_t)g_unichar_to_utf8(character, bytes));
}

/* Windows maps a letter only where the mapping can be undone, so dotless i is not I. */
uint32_t text_upper(uint32_t character)
{
    if (character < 0x80)
        return character >= 'a' && character <= 'z' ? character - 'a' + 'A' : character;
    uint32_t upper = g_unichar_toupper(character);
    return g_unichar_tolower(upper) == character ? upper : character;
}

uint32_t text_lower(uint32_t character)
{
    if (character < 0x80)
        return character >= 'A' && character <= 'Z' ? character - 'A' + 'a' : character;
    uint32_t lower = g_unichar_tolower(character);
    return g_unichar_toupper(lower) == character ? lower : character;
}

bool text_is_ascii(const char *text)
{
    return g_str_is_ascii(text);
}

bool text_is_utf8(const char *text)
{
    return g_utf8_validate(text, -1, NULL);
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

/* Full NFC also swaps letters, such as the ohm sign for omega, which would rename the file. */
static void add_composed(struct buf *out, const char *name, size_t size)
{
    char *composed = g_utf8_normalize(name, (gssize)size, G_NORMALIZE_NFC);
    if (g_utf8_strlen(composed, -1) < g_utf8_strlen(name, (gssize)size))
        buf_add_text(out, composed);
    else
        buf_add(out, name, size);
    g_free(composed);
}

char *text_compose(struct arena *arena, const char *text, struct error *err)
{
    if (text_is_ascii(text) || !text_is_utf8(text))
        return arena_text(arena, text, err);
    struct buf out = {0};
    for (size_t size; *text; text += size) {
        size = strcspn(text, "/");
        size += text[size] == '/';
        add_composed(&out, text, size);
    }
    char *copy = buf_ok(&out, err) ? arena_text(arena, buf_text(&out), err) : NULL;
    buf_free(&out);
    return copy;
}

bool text_to_int(const char *text, int64_t *value)
{
    if (!g_ascii_isdigit(text[*text == '-' || *text == '+']))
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
