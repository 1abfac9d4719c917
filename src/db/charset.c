#include "db/charset.h"

#include "base/findings.h"
#include "base/text.h"

#include <string.h>

enum { UNDECODED_BYTE = 0xF700, LONGEST_CHARACTER = 4 };

unsigned charset_effective(unsigned number)
{
    return number == CODEPAGE_NEUTRAL ? CODEPAGE_WESTERN : number;
}

/* Tabs, names and keys are ASCII in every database, which rules out UTF-16 and EBCDIC. */
static bool open_converter(struct charset *charset, unsigned number, struct error *err)
{
    *charset = (struct charset){.number = number, .converter = codepage_open(number, err)};
    if (!charset->converter)
        return false;
    bool keeps_ascii = codepage_encode(charset->converter, "A", 1, &charset->check) &&
                       charset->check.size == 1 && charset->check.data[0] == 'A';
    return buf_ok(&charset->check, err) &&
           (keeps_ascii ||
            FAIL(err, "a package cannot have code page %u; use one such as 1252 or 65001", number));
}

bool charset_open_input(struct charset *charset, unsigned number, struct error *err)
{
    if (open_converter(charset, charset_effective(number), err))
        return true;
    if (err->kind == ERROR_MEMORY)
        return false;
    charset_free(charset);
    bool ok = open_converter(charset, CODEPAGE_NEUTRAL, err);
    charset->number = number;
    return ok;
}

bool charset_open(struct charset *charset, unsigned number, struct error *err)
{
    return open_converter(charset, charset_effective(number), err);
}

void charset_free(struct charset *charset)
{
    codepage_free(charset->converter);
    buf_free(&charset->bytes);
    buf_free(&charset->check);
    *charset = (struct charset){0};
}

static bool decode_whole(struct charset *charset, const uint8_t *bytes, size_t size,
                         struct buf *out)
{
    size_t start = out->size;
    /* iconv lets code points beyond Unicode through. */
    bool exact = codepage_decode(charset->converter, bytes, size, out) &&
                 text_is_utf8(buf_text(out) + start);
    if (!exact)
        buf_cut(out, start);
    return exact;
}

static size_t decode_character(struct charset *charset, const uint8_t *bytes, size_t left,
                               struct buf *out)
{
    if (bytes[0] < 0x80) {
        buf_add_u8(out, bytes[0] ? bytes[0] : CELL_NUL);
        return 1;
    }
    for (size_t size = 1; size <= LESSER(left, LONGEST_CHARACTER) && bytes[size - 1]; size++)
        if (decode_whole(charset, bytes, size, out))
            return size;
    text_add_char(out, (uint32_t)UNDECODED_BYTE + bytes[0]);
    return 1;
}

void charset_decode(struct charset *charset, const uint8_t *bytes, size_t size, struct buf *out)
{
    if (!memchr(bytes, 0, size) && decode_whole(charset, bytes, size, out))
        return;
    for (size_t at = 0; at < size;)
        at += decode_character(charset, bytes + at, size - at, out);
}

bool charset_encode(struct charset *charset, const char *text, struct error *err)
{
    struct buf *bytes = &charset->bytes, *check = &charset->check;
    buf_cut(bytes, 0);
    buf_cut(check, 0);
    if (text_is_ascii(text)) {
        buf_add_text(bytes, text);
        return buf_ok(bytes, err);
    }
    /* Some converters put a look-alike without saying so: 932 has a backslash for a yen sign. */
    bool exact = codepage_encode(charset->converter, text, strlen(text), bytes) &&
                 codepage_decode(charset->converter, bytes->data, bytes->size, check) &&
                 strcmp(buf_text(check), text) == 0;
    return buf_ok(bytes, err) && buf_ok(check, err) &&
           (exact || FAIL(err,
                          "\"%.300s\" cannot be written in code page %u; change the text, or set "
                          "Codepage = 65001",
                          text, charset->number));
}
