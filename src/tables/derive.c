#include "tables/derive.h"

#include "base/bytes.h"
#include "base/chars.h"
#include "base/text.h"

#include <assert.h>
#include <sha1.h>
#include <stdio.h>

enum {
    NAME_CHARACTERS = 48,
    DIGEST_CHARACTERS = 13, /* of five bits each */
    SHORT_BASE = 8,
    SHORT_EXTENSION = 3,
    SHORT_STEM = 3,         /* characters of the long name, before '~' and four of digest */
    ATTEMPTS_WITH_STEM = 8, /* a crowded directory needs more characters of digest */
};

static const char BASE32[] = "0123456789abcdefghjkmnpqrstvwxyz";

/* cabgen's UUID namespace, {9B0C6A1E-5D37-4F82-A4C9-63E1B7D2F058}. */
static const uint8_t NAMESPACE[16] = {0x9B, 0x0C, 0x6A, 0x1E, 0x5D, 0x37, 0x4F, 0x82,
                                      0xA4, 0xC9, 0x63, 0xE1, 0xB7, 0xD2, 0xF0, 0x58};

static_assert(sizeof(SHA1_CTX) <= sizeof(struct derivation), "a derivation holds a SHA-1 state");

static SHA1_CTX *sha1_of(struct derivation *derivation)
{
    return (SHA1_CTX *)derivation;
}

void derivation_begin(struct derivation *derivation)
{
    SHA1Init(sha1_of(derivation));
    SHA1Update(sha1_of(derivation), NAMESPACE, sizeof NAMESPACE);
}

void derivation_add(struct derivation *derivation, const char *text)
{
    char lower[128];
    size_t used = 0;
    while (*text) {
        used += text_put_char(lower + used, text_lower(text_next(&text)));
        if (used > sizeof lower / 2) {
            SHA1Update(sha1_of(derivation), (const uint8_t *)lower, used);
            used = 0;
        }
    }
    lower[used++] = '\n';
    SHA1Update(sha1_of(derivation), (const uint8_t *)lower, used);
}

static void spell_digest(struct derivation *derivation, char *out, size_t count)
{
    uint8_t digest[SHA1_DIGEST_LENGTH];
    SHA1Final(digest, sha1_of(derivation));
    for (size_t i = 0; i < count; i++)
        out[i] = BASE32[digest[i] % (sizeof BASE32 - 1)];
    out[count] = '\0';
}

static bool is_digit(uint32_t character)
{
    return character >= '0' && character <= '9';
}

static bool is_letter_or_digit(uint32_t character)
{
    return is_digit(character) || (character >= 'A' && character <= 'Z') ||
           (character >= 'a' && character <= 'z');
}

static char ascii_upper(char character)
{
    return (char)(character >= 'a' && character <= 'z' ? character - 'a' + 'A' : character);
}

void derivation_key(struct derivation *derivation, const char *prefix, const char *name,
                    char key[DERIVE_KEY_SIZE])
{
    /* An identifier starts with a letter or an underscore. */
    bool needs_start = !*prefix && (is_digit((uint8_t)*name) || *name == '.');
    const char *start = needs_start ? "_" : prefix;
    char *at = chars_put(key, start, strlen(start));
    for (size_t i = 0; *name && i < NAME_CHARACTERS; i++) {
        uint32_t character = text_next(&name);
        *at++ = (char)(is_letter_or_digit(character) || character == '.' ? character : '_');
    }
    *at++ = '_';
    spell_digest(derivation, at, DIGEST_CHARACTERS);
}

void derive_file_key(const char *path, char key[DERIVE_KEY_SIZE])
{
    struct derivation derivation;
    derivation_begin(&derivation);
    derivation_add(&derivation, path);
    derivation_key(&derivation, "", text_base_name(path), key);
}

void derivation_guid(struct derivation *derivation, char guid[DERIVE_GUID_SIZE])
{
    uint8_t digest[SHA1_DIGEST_LENGTH];
    SHA1Final(digest, sha1_of(derivation));
    digest[6] = (digest[6] & 0x0F) | 0x50;
    digest[8] = (digest[8] & 0x3F) | 0x80;
    char *at = guid;
    *at++ = '{';
    for (size_t i = 0; i < sizeof NAMESPACE; i++) {
        if (i == 4 || i == 6 || i == 8 || i == 10)
            *at++ = '-';
        at += snprintf(at, sizeof "FF", "%02X", digest[i]);
    }
    memcpy(at, "}", sizeof "}");
}

void derive_guid(const char *const *parts, size_t count, char guid[DERIVE_GUID_SIZE])
{
    struct derivation derivation;
    derivation_begin(&derivation);
    for (size_t i = 0; i < count; i++)
        derivation_add(&derivation, parts[i]);
    derivation_guid(&derivation, guid);
}

bool derive_is_generated(const char *key, const char *prefix)
{
    const char *last = strrchr(key, '_');
    return text_starts_with(key, prefix) && last && strlen(last + 1) == DIGEST_CHARACTERS &&
           strspn(last + 1, BASE32) == DIGEST_CHARACTERS;
}

bool derive_normal_guid(const char *text, char guid[DERIVE_GUID_SIZE])
{
    bool has_braces = *text == '{';
    if (strlen(text) != DERIVE_GUID_SIZE - (has_braces ? 1U : 3U))
        return false;
    memcpy(guid, "{XXXXXXXX-XXXX-XXXX-XXXX-XXXXXXXXXXXX}", DERIVE_GUID_SIZE);
    for (char *at = has_braces ? guid : guid + 1; *text; at++, text++) {
        if (*at == 'X' ? !strchr("0123456789ABCDEF", ascii_upper(*text)) : *text != *at)
            return false;
        *at = ascii_upper(*text);
    }
    return true;
}

static bool suits_short_name(uint32_t character)
{
    return is_letter_or_digit(character) ||
           (character && character < 0x80 && strchr("!#$%&'()-@^_`{}~", (int)character));
}

static size_t count_short_characters(const char *text)
{
    size_t count = 0;
    while (suits_short_name((uint8_t)text[count]))
        count++;
    return count;
}

bool derive_is_short_name(const char *name)
{
    size_t base = count_short_characters(name);
    if (base == 0 || base > SHORT_BASE || name[base] != '.')
        return base > 0 && base <= SHORT_BASE && name[base] == '\0';
    size_t extension = count_short_characters(name + base + 1);
    return extension > 0 && extension <= SHORT_EXTENSION && name[base + 1 + extension] == '\0';
}

static char *copy_short(char *out, const char *from, const char *end, size_t most)
{
    for (; from != end && *from && most; from++)
        if (is_letter_or_digit((uint8_t)*from)) {
            *out++ = ascii_upper(*from);
            most--;
        }
    return out;
}

/* A digest instead of a counter, so that a short name hardly ever depends on its neighbours. */
void derive_short_name(const char *name, unsigned attempt, char out[DERIVE_SHORT_NAME_SIZE])
{
    const char *dot = strrchr(name + 1, '.');
    char *at = copy_short(out, name, dot, attempt < ATTEMPTS_WITH_STEM ? SHORT_STEM : 0);
    *at++ = '~';

    char number[16];
    snprintf(number, sizeof number, "%u", attempt);
    struct derivation derivation;
    derivation_begin(&derivation);
    derivation_add(&derivation, name);
    derivation_add(&derivation, number);
    spell_digest(&derivation, at, (size_t)(out + SHORT_BASE - at));
    for (; *at; at++)
        *at = ascii_upper(*at);

    char *end = dot ? copy_short(at + 1, dot, NULL, SHORT_EXTENSION) : at + 1;
    *at = end > at + 1 ? '.' : '\0';
    *end = '\0';
}
